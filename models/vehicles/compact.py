"""The connection model in Pyomo: the flow in readable form, for small timetables and extra constraints.

Each trip has one predecessor (a trip, or a pull-out) and one successor (a trip, or a pull-in). A bus weighs
more in the objective than any plan's cost, so the optimum has the fewest vehicles, then the least cost.
Trips of no length at one moment could follow each other in a cycle, which the constraints of Miller, Tucker
and Zemlin forbid.
"""

from itertools import combinations, permutations
from typing import Any

from ...core.errors import InputError
from ...instances.vehicles import VehicleInstance, VehicleSolution
from ...instances.vehicles.arrays import IMPOSSIBLE, BusData, bus_data, bus_link, chains, successors
from ..pyomo_solver import pyomo
from .simultaneous import open_groups

MAX_TRIPS = 1_000


def build_model(instance: VehicleInstance) -> Any:
    """Variables `link[i, j]`, `first[i]` and `last[i]` by trip id; expressions `vehicles` and `cost`."""
    pyo = pyomo()
    if len(instance.trips) > MAX_TRIPS:
        raise InputError(
            f"The Pyomo model takes at most {MAX_TRIPS:,} trips, and there are {len(instance.trips):,}. "
            "Choose some with --routes. `solve` has no such limit."
        )
    model: Any = pyo.ConcreteModel(instance.name)
    ceiling = add_blocks(model, instance, bus_data(instance), "cost")
    model.objective = pyo.Objective(expr=(ceiling + 1) * model.vehicles + model.cost)
    return model


def add_blocks(model: Any, instance: VehicleInstance, data: BusData, cost_name: str) -> float:
    """Add the blocks' variables, constraints and expressions. Returns a cost that no blocks exceed."""
    pyo = pyomo()
    ids = [trip.id for trip in instance.trips]
    pull_out = dict(zip(ids, data.pull_out_cost[data.origin].tolist(), strict=True))
    pull_in = dict(zip(ids, data.pull_in_cost[data.destination].tolist(), strict=True))
    dearest, costs = dict(pull_in), {}
    entering: dict[str, list[Any]] = {trip: [] for trip in ids}
    leaving: dict[str, list[Any]] = {trip: [] for trip in ids}
    groups = [] if instance.fixed_order else open_groups(data)
    tied = {pair: len(group) for group in groups for pair in permutations(group.tolist(), 2)}
    for before, after in sorted({*combinations(range(len(ids)), 2), *tied}):
        way, cost = bus_link(data, before, after)
        if way != IMPOSSIBLE:
            costs[link := (ids[before], ids[after])] = float(cost)
            leaving[link[0]].append(link)
            entering[link[1]].append(link)
            dearest[link[0]] = max(dearest[link[0]], float(cost))

    model.trips = pyo.Set(initialize=ids)
    model.links = pyo.Set(initialize=list(costs), dimen=2)
    model.link = pyo.Var(model.links, domain=pyo.Binary)
    model.first = pyo.Var(model.trips, domain=pyo.Binary)
    model.last = pyo.Var(model.trips, domain=pyo.Binary)
    model.one_predecessor = pyo.Constraint(
        model.trips, rule=lambda m, trip: m.first[trip] + sum(m.link[link] for link in entering[trip]) == 1
    )
    model.one_successor = pyo.Constraint(
        model.trips, rule=lambda m, trip: m.last[trip] + sum(m.link[link] for link in leaving[trip]) == 1
    )
    for before, after in instance.next_trips.items():
        model.last[before].setub(0)
        model.first[after].setub(0)
    if tied:
        _forbid_cycles(model, {(ids[before], ids[after]): size for (before, after), size in tied.items()})
    model.vehicles = pyo.Expression(expr=pyo.quicksum(model.first.values()))
    pulls = sum(pull_out[trip] * model.first[trip] + pull_in[trip] * model.last[trip] for trip in ids)
    links = sum(cost * model.link[link] for link, cost in costs.items())
    model.add_component(cost_name, pyo.Expression(expr=pulls + links))
    return sum(dearest.values()) + sum(pull_out.values())


def _forbid_cycles(model: Any, sizes: dict[tuple[str, str], int]) -> None:
    """`sizes` has each pair of simultaneous trips, with the number of trips at their moment."""
    pyo = pyomo()
    model.position = pyo.Var(sorted({before for before, _ in sizes}), domain=pyo.NonNegativeReals)
    model.no_cycle = pyo.Constraint(
        [link for link in sizes if link in model.links],
        rule=lambda m, before, after: (
            m.position[after] >= m.position[before] + 1 - sizes[before, after] * (1 - m.link[before, after])
        ),
    )


def solution_of(instance: VehicleInstance, model: Any) -> VehicleSolution:
    """The blocks of a solved model."""
    used = [link for link, variable in model.link.items() if (variable.value or 0) > 0.5]
    pairs = [[instance.index[trip] for trip in link] for link in used]
    return instance.solution(chains(successors(pairs, len(instance.trips))))
