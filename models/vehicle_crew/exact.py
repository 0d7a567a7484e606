"""The exact model in Pyomo, for small timetables.

Blocks are the connection model of `vehicles`. Each duty that some blocks would allow has a variable. A trip's
piece starts and ends as the links into and out of it say, so for each way to start or end, the duties that
assume it are chosen exactly when such a link is. A driver's next trip is on the same bus if a unit of flow
can follow the chosen links from one to the other; otherwise it is a change of vehicle.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...core.deadline import Deadline
from ...core.errors import InputError
from ...instances.vehicle_crew import VehicleCrewInstance, VehicleCrewSolution
from ...instances.vehicle_crew.arrays import JointData, joint_data
from ...instances.vehicles.arrays import DIRECT
from ..colgen.columns import Columns
from ..duties.costs import quotas_of
from ..duties.pyomo_quotas import add_quotas
from ..pyomo_solver import pyomo
from ..vehicles import compact
from .duties import ListedDuty, list_duties
from .network import Network, joint_network
from .pricing import JointPricing

MAX_TRIPS = 60
MAX_DUTIES = 60_000


def build_model(instance: VehicleCrewInstance) -> Any:
    """The components of the `vehicles` model; variables `duty[d]`, whose trip ids are `duty_trips[d]` and
    whose type is `type_of[d]`; expressions `duties`, `vehicle_cost`, `crew_cost` and `cost`."""
    if 0 < len(instance.trips) <= MAX_TRIPS:
        data = joint_data(instance)
        pricing = JointPricing(joint_network(data))
        if (paths := all_paths(pricing, MAX_DUTIES, Deadline())) is not None:
            return model_over(instance, data, pricing.network, paths)
    raise InputError(
        f"The exact model lists every duty, which it can for 1 to about 15 trips, and there are "
        f"{len(instance.trips):,}. Take fewer. `solve` has no such limit."
    )


def all_paths(pricing: JointPricing, most: int, deadline: Deadline) -> Columns | None:
    network = pricing.network
    return pricing.paths(
        np.zeros(len(network.rows.trip)), np.full(len(network.duty.types), math.inf), most, deadline
    )


def model_over(instance: VehicleCrewInstance, data: JointData, network: Network, paths: Columns) -> Any:
    """The model with only the duties along these paths of the network."""
    pyo, ids, duties = pyomo(), [trip.id for trip in instance.trips], list_duties(data, network, paths)
    model: Any = pyo.ConcreteModel(instance.name)
    compact.add_blocks(model, instance.vehicles, data.bus, "running_cost")
    model.duty = pyo.Var(range(len(duties)), domain=pyo.Binary)
    trips = {number: tuple(ids[trip] for trip in duty.trips) for number, duty in enumerate(duties)}
    types = {number: instance.book.types[duty.type].name for number, duty in enumerate(duties)}
    model.duty_trips = pyo.Param(range(len(duties)), initialize=trips, within=pyo.Any)
    model.type_of = pyo.Param(range(len(duties)), initialize=types, within=pyo.Any)
    add_quotas(model, model.duty, [duty.type for duty in duties], quotas_of(data.duty))
    _tie_duties_to_links(model, ids, network, duties)
    _follow_drivers(model, ids, data, duties)
    links = network.links[(network.links["way"] != DIRECT) & (network.links["after"] >= 0)]
    returns = sum(model.link[ids[link["before"]], ids[link["after"]]] for link in links)
    _add_costs(model, ids, data, duties, returns)
    return model


def _add_costs(
    model: Any, ids: list[str], data: JointData, duties: Sequence[ListedDuty], returns: Any
) -> None:
    pyo, costs = pyomo(), data.costs
    splits = sum(model.duty[number] for number, duty in enumerate(duties) if duty.has_split)
    model.excess_split_blocks = pyo.Var(domain=pyo.NonNegativeReals)
    model.excess_split_duties = pyo.Var(domain=pyo.NonNegativeReals)
    model.split_block_cap = pyo.Constraint(expr=returns - model.excess_split_blocks <= costs.block_cap)
    model.split_duty_cap = pyo.Constraint(expr=splits - model.excess_split_duties <= costs.duty_cap)
    model.duties = pyo.Expression(expr=pyo.quicksum(model.duty.values()))
    model.vehicle_cost = pyo.Expression(
        expr=model.running_cost
        + sum(price * model.first[trip] for trip, price in zip(ids, data.new_bus.tolist(), strict=True))
        + costs.excess_block * model.excess_split_blocks
    )
    model.crew_cost = pyo.Expression(
        expr=sum(duty.cost * model.duty[number] for number, duty in enumerate(duties))
        + float(data.duty.types["cost_vehicle_change"][0]) * pyo.quicksum(model.vehicle_change.values())
        + costs.excess_duty * model.excess_split_duties
    )
    model.cost = pyo.Expression(expr=model.vehicle_cost + costs.crew_weight * model.crew_cost)
    model.objective = pyo.Objective(expr=model.cost)


def _tie_duties_to_links(model: Any, ids: list[str], network: Network, duties: Sequence[ListedDuty]) -> None:
    """Each sum holds the duties that have one piece of the network, less the links that make that piece."""
    pyo, sums = pyomo(), [[] for _ in network.kind]
    for number, duty in enumerate(duties):
        for piece in duty.path:
            sums[piece].append(model.duty[number])
    for name, piece, pull_out in zip(ids, network.piece_of_trip, network.piece_of_pull_out, strict=True):
        # Every trip has one link out, so this is 1 in a form that is never constant.
        sums[piece] += [-model.last[name], *(-model.link[link] for link in model.links if link[0] == name)]
        if pull_out >= 0:
            sums[pull_out].append(-model.first[name])
    for link, piece in zip(network.links, network.piece_of_link, strict=True):
        before, after = link["before"], link["after"]
        chosen = model.last[ids[before]] if after < 0 else model.link[ids[before], ids[after]]
        if piece != network.piece_of_trip[before]:
            sums[piece].append(-chosen)
        if after >= 0 and link["way"] != DIRECT and network.piece_of_pull_out[after] >= 0:
            sums[network.piece_of_pull_out[after]].append(-chosen)
    model.duties_fit_blocks = pyo.Constraint(range(len(sums)), rule=lambda _, piece: sum(sums[piece]) == 0)


def _follow_drivers(model: Any, ids: list[str], data: JointData, duties: Sequence[ListedDuty]) -> None:
    """Add the changes of vehicle, and the connections that allow none."""
    pyo, priced = pyomo(), data.duty.types["cost_vehicle_change"][0] > 0
    pairs: dict[tuple[str, str], list[Any]] = defaultdict(list)
    hurried: dict[tuple[str, str], list[Any]] = defaultdict(list)
    for number, duty in enumerate(duties):
        for link in sorted(duty.open_links if priced else duty.same_bus):
            pair = ids[duty.trips[link]], ids[duty.trips[link + 1]]
            pairs[pair].append(model.duty[number])
            hurried[pair] += [model.duty[number]] * (link in duty.same_bus)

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


def solution_of(instance: VehicleCrewInstance, model: Any) -> VehicleCrewSolution:
    """The plan of a solved model."""
    blocks = instance.vehicles.indices(compact.solution_of(instance.vehicles, model).blocks)
    chosen = [model.duty_trips[duty] for duty, variable in model.duty.items() if (variable.value or 0) > 0.5]
    return instance.solution(blocks, [[instance.vehicles.index[trip] for trip in duty] for duty in chosen])
