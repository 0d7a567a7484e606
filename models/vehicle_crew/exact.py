"""The exact model in Pyomo, for small timetables.

Blocks are the connection model of `vehicles`. Each duty that some blocks would allow has a variable. A trip's
piece starts and ends as the links into and out of it say, so for each way to start or end, the duties that
assume it are chosen exactly when such a link is. A driver's next trip is on the same bus if a unit of flow
can follow the chosen links from one to the other; otherwise it is a change of vehicle.
"""

import math
from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np

from ...core.deadline import Deadline
from ...core.errors import InputError
from ...instances.vehicle_crew import VehicleCrewInstance, VehicleCrewSolution
from ...instances.vehicle_crew.arrays import JointData, joint_data
from ...instances.vehicles.arrays import DIRECT, VIA_DEPOT
from ..pyomo_solver import pyomo
from ..vehicles import compact
from .arcs import duty_graph
from .duties import Listed, ending, list_duties
from .graph import row_count
from .links import LinkTable, link_table
from .pricing import JointPricer

MAX_TRIPS = 60
MAX_LABELS = 200_000
"""Partial duties, of which about a third are whole ones."""


def build_model(instance: VehicleCrewInstance) -> Any:
    """The components of the `vehicles` model; variables `duty[d]`, whose trip ids are `duty_trips[d]`;
    expressions `duties`, `vehicle_cost`, `crew_cost` and `cost`."""
    model = None
    if 0 < len(instance.trips) <= MAX_TRIPS:
        data = joint_data(instance)
        pricer = JointPricer(*duty_graph(data))
        pricer.set_duals(np.zeros(row_count(data)))
        model = model_within(instance, data, pricer, math.inf, MAX_LABELS, Deadline())
    if model is None:
        raise InputError(
            f"The exact model lists every duty, which it can for 1 to about 15 trips, and there are "
            f"{len(instance.trips):,}. Take fewer. `solve` has no such limit."
        )
    return model


def model_within(
    instance: VehicleCrewInstance,
    data: JointData,
    pricer: JointPricer,
    threshold: float,
    labels: int,
    deadline: Deadline,
) -> Any:
    """The model with only the duties whose reduced cost, under the pricer's duals, is below `threshold`.

    None if listing them takes more `labels`, or longer than the deadline.
    """
    pyo = pyomo()
    if (found := pricer.paths(threshold, labels, deadline)) is None:
        return None
    links = link_table(data)
    listed = list_duties(data, links, pricer.graph, *found)
    ids, duties = [trip.id for trip in instance.trips], listed.duties.lists()
    model: Any = pyo.ConcreteModel(instance.name)
    compact.add_blocks(model, instance.vehicles, data.bus, "running_cost")
    model.duty = pyo.Var(range(len(duties)), domain=pyo.Binary)
    trips = {
        number: tuple(ids[listed.pieces[piece].trip] for piece in duty) for number, duty in enumerate(duties)
    }
    model.duty_trips = pyo.Param(range(len(duties)), initialize=trips, within=pyo.Any)
    _tie_duties_to_links(model, ids, data, links, listed)
    splits = _follow_drivers(model, ids, data, listed)
    returns = [model.link[ids[one], ids[other]] for one, other in np.argwhere(links.way == VIA_DEPOT)]
    _add_costs(model, data, listed, sum(returns), splits)
    return model


def _add_costs(model: Any, data: JointData, listed: Listed, returns: Any, splits: Any) -> None:
    pyo = pyomo()
    costs = data.costs
    model.excess_split_blocks = pyo.Var(domain=pyo.NonNegativeReals)
    model.excess_split_duties = pyo.Var(domain=pyo.NonNegativeReals)
    model.split_block_cap = pyo.Constraint(expr=returns - model.excess_split_blocks <= costs.block_cap)
    model.split_duty_cap = pyo.Constraint(expr=splits - model.excess_split_duties <= costs.duty_cap)
    model.duties = pyo.Expression(expr=pyo.quicksum(model.duty.values()))
    model.vehicle_cost = pyo.Expression(
        expr=model.running_cost
        + costs.per_vehicle * model.vehicles
        + costs.excess_block * model.excess_split_blocks
    )
    model.crew_cost = pyo.Expression(
        expr=sum(cost * model.duty[duty] for duty, cost in enumerate(listed.duties.costs.tolist()))
        + data.duty.weights.vehicle_change * pyo.quicksum(model.vehicle_change.values())
        + costs.excess_duty * model.excess_split_duties
    )
    model.cost = pyo.Expression(expr=model.vehicle_cost + costs.crew_weight * model.crew_cost)
    model.objective = pyo.Objective(expr=model.cost)


def _tie_duties_to_links(
    model: Any, ids: list[str], data: JointData, links: LinkTable, listed: Listed
) -> None:
    """Each sum holds the duties that assume one start or end of a piece, less the links that make it."""
    pyo = pyomo()
    sums: dict[tuple[int, ...], list[Any]] = defaultdict(list)
    for number, duty in enumerate(listed.duties.lists()):
        for trip, pulls_out, *end in (listed.pieces[piece] for piece in duty):
            sums[trip, *end].append(model.duty[number])
            sums[trip, pulls_out].append(model.duty[number])
    for trip, name in enumerate(ids):
        sums[trip, *ending(data, links, trip, -1)].append(-model.last[name])
        sums[trip, True].append(-model.first[name])
    for before, after in np.argwhere(links.way).tolist():
        link = model.link[ids[before], ids[after]]
        sums[before, *ending(data, links, before, after)].append(-link)
        sums[after, bool(links.way[before, after] != DIRECT)].append(-link)
    terms = list(sums.values())
    model.duties_fit_blocks = pyo.Constraint(range(len(terms)), rule=lambda _, row: sum(terms[row]) == 0)
    if len(data.kept):
        kept = {(ids[before], ids[after]) for before, after in np.argwhere(links.way)}
        model.keep_blocks = pyo.Constraint(
            model.links, rule=lambda m, *link: m.link[link] == int(link in kept)
        )


def _follow_drivers(model: Any, ids: list[str], data: JointData, listed: Listed) -> Any:
    """Add the changes of vehicle, and the connections that allow none. Returns the number of split duties."""
    pyo = pyomo()
    limits, pieces, splits = data.duty.limits, listed.pieces, 0
    pairs: dict[tuple[str, str], list[Any]] = defaultdict(list)
    hurried: dict[tuple[str, str], list[Any]] = defaultdict(list)
    for number, duty in enumerate(listed.duties.lists()):
        gaps = [listed.data.start[after] - pieces[before].end for before, after in pairwise(duty)]
        splits += model.duty[number] if max(gaps, default=0) >= limits.min_split else 0
        for (before, after), gap in zip(pairwise(duty), gaps, strict=True):
            pair = ids[pieces[before].trip], ids[pieces[after].trip]
            moving = data.duty.least_gap[listed.data.destination[before], listed.data.origin[after]]
            needs_same_bus = gap < max(limits.vehicle_change, moving)
            if needs_same_bus or data.duty.weights.vehicle_change > 0:
                pairs[pair].append(model.duty[number])
                hurried[pair] += [model.duty[number]] * int(needs_same_bus)

    order = {trip: position for position, trip in enumerate(ids)}
    sources = sorted({source for source, _ in pairs})
    steps = [(source, *link) for source in sources for link in model.links if order[link[0]] >= order[source]]
    model.same_bus = pyo.Var(steps, domain=pyo.NonNegativeReals)
    arriving, leaving = defaultdict(list), defaultdict(list)
    for source, before, after in steps:
        leaving[source, before].append(model.same_bus[source, before, after])
        arriving[source, after].append(model.same_bus[source, before, after])
    model.same_bus_on_links = pyo.Constraint(
        steps, rule=lambda m, *step: m.same_bus[step] <= m.link[step[1:]]
    )
    model.same_bus_flows = pyo.Constraint(
        [key for key in leaving if key[0] != key[1]],
        rule=lambda _, *key: sum(leaving[key]) <= sum(arriving[key]),
    )
    model.vehicle_change = pyo.Var(list(pairs), domain=pyo.NonNegativeReals)
    model.count_changes = pyo.Constraint(
        list(pairs), rule=lambda m, *pair: sum(pairs[pair]) <= sum(arriving[pair]) + m.vehicle_change[pair]
    )
    model.time_to_change = pyo.Constraint(
        [pair for pair in pairs if hurried[pair]],
        rule=lambda _, *pair: sum(hurried[pair]) <= sum(arriving[pair]),
    )
    return splits


def solution_of(instance: VehicleCrewInstance, model: Any) -> VehicleCrewSolution:
    """The plan of a solved model."""
    blocks = instance.vehicles.indices(compact.solution_of(instance.vehicles, model).blocks)
    chosen = [model.duty_trips[duty] for duty, variable in model.duty.items() if (variable.value or 0) > 0.5]
    return instance.solution(blocks, [[instance.vehicles.index[trip] for trip in duty] for duty in chosen])
