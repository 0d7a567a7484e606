"""The Pyomo model over every legal duty, for small timetables."""

import math
from typing import Any

from ...core.deadline import Deadline
from ...core.errors import InputError
from ...instances.crew import CrewInstance, CrewSolution
from ...instances.duties.arrays import duty_data
from ..duties.pyomo_quotas import add_quotas
from ..pyomo_solver import pyomo

MAX_DUTIES = 200_000


def build_model(instance: CrewInstance) -> Any:
    """Choose duties so that each trip is in exactly one.

    Sets: `trips`, `duties` and `trips_of[duty]`. Parameter: `type_of[duty]`; a duty that could be of several
    types is listed once as each. Variable: `chosen[duty]`. Constraints: `cover[trip]`, `type_caps`, and
    `crews` if their number is fixed. Expressions: `duty_count` and `cost`. Where the fewest duties come
    first, `objective` charges each duty more than any plan costs.
    """
    from ..duties.costs import quotas_of
    from ..duties.enumeration import all_duties

    pyo = pyomo()
    data = duty_data(instance.book, instance.pieces, instance.locks)
    columns = all_duties(data, MAX_DUTIES, Deadline())
    if columns is None:
        raise InputError(
            f"{instance.name} has too many legal duties for one model, which holds {MAX_DUTIES:,}. "
            "Take fewer trips, or use `solve`, which generates duties as it needs them."
        )
    duties, costs = columns.lists(), columns.costs.tolist()
    holding: dict[str, list[int]] = {trip.id: [] for trip in instance.trips}
    for duty, trips in enumerate(duties):
        for trip in trips:
            holding[instance.trips[trip].id].append(duty)
    if stranded := [trip for trip, holders in holding.items() if not holders]:
        raise InputError(
            f"No legal duty can hold trip {stranded[0]}, so there is no model. `solve` says why."
        )

    model = pyo.ConcreteModel(instance.name)
    model.trips = pyo.Set(initialize=list(holding))
    model.duties = pyo.Set(initialize=range(len(duties)))
    model.trips_of = pyo.Set(
        model.duties, initialize=lambda _, duty: [instance.trips[trip].id for trip in duties[duty]]
    )
    kinds = columns.kind_of().tolist()
    names = [instance.book.types[kind].name for kind in kinds]
    model.type_of = pyo.Param(model.duties, initialize=dict(enumerate(names)), within=pyo.Any)
    model.chosen = pyo.Var(model.duties, domain=pyo.Binary)
    model.cover = pyo.Constraint(
        model.trips, rule=lambda model, trip: sum(model.chosen[duty] for duty in holding[trip]) == 1
    )
    add_quotas(model, model.chosen, kinds, quotas_of(data))
    model.duty_count = pyo.Expression(expr=sum(model.chosen.values()))
    model.cost = pyo.Expression(expr=sum(cost * model.chosen[duty] for duty, cost in enumerate(costs)))
    if instance.crews is not None:
        model.crews = pyo.Constraint(expr=model.duty_count == instance.crews)
    dearest = sum(max(costs[duty] / len(duties[duty]) for duty in holders) for holders in holding.values())
    per_duty = math.floor(dearest) + 1 if "duties" in instance.objectives else 0
    model.objective = pyo.Objective(expr=per_duty * model.duty_count + model.cost)
    return model


def solution_of(instance: CrewInstance, model: Any) -> CrewSolution:
    """The plan in a solved model."""
    chosen = [duty for duty in model.duties if (model.chosen[duty].value or 0) > 0.5]
    names = [kind.name for kind in instance.book.types]
    duties = ([instance.index[trip] for trip in model.trips_of[duty]] for duty in chosen)
    return instance.solution(duties, [names.index(model.type_of[duty]) for duty in chosen])
