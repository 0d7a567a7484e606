"""The two-index MIP of Furtado, Munari and Morabito (2017), in Pyomo. It suits up to a few dozen requests.

`arc[i, j]` says that stop j follows stop i; 0 is the depot. `start` and `carried` follow time and load along
the arcs. `route` passes the number of a route's first stop down the route, and is equal at a pickup and its
delivery. `position` rises along the arcs, which gives precedence and forbids cycles even where travel takes
no time. The model is exact, for any matrices.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ...core.errors import InputError
from ...instances.pdptw.instance import PdptwInstance, PdptwSolution
from ..pyomo_solver import pyomo
from .limits import latest_start, timely_arcs

MOST_REQUESTS = 250


def build_model(instance: PdptwInstance) -> Any:
    """The objective is `distance`, plus `vehicle_cost * vehicles` when the fleet comes first."""
    pyo = pyomo()

    if instance.size > MOST_REQUESTS:
        raise InputError(f"{instance.name}: the compact model takes at most {MOST_REQUESTS} requests.")
    model: Any = pyo.ConcreteModel(instance.name)
    model.stops = pyo.RangeSet(2 * instance.size)
    model.pickups = pyo.RangeSet(instance.size)
    model.arcs = pyo.Set(dimen=2, initialize=_arcs(instance))
    model.inner_arcs = pyo.Set(dimen=2, initialize=[(i, j) for i, j in model.arcs if i and j])
    model.arc = pyo.Var(model.arcs, domain=pyo.Binary)
    _add_flow(pyo, model, instance)
    _add_time_and_load(pyo, model, instance)
    _add_pairing(pyo, model, instance)
    model.distance = pyo.Expression(expr=sum(float(instance.distance[a]) * model.arc[a] for a in model.arcs))
    model.vehicle_cost = pyo.Param(initialize=_vehicle_cost(instance), mutable=True)
    model.objective = pyo.Objective(expr=model.vehicle_cost * model.vehicles + model.distance)
    return model


def solution_of(instance: PdptwInstance, model: Any) -> PdptwSolution:
    """The plan in a solved model's variables."""
    used = [arc for arc in model.arcs if (model.arc[arc].value or 0) > 0.5]
    following, routes = {tail: head for tail, head in used if tail}, []
    for stop in (head for tail, head in used if tail == 0):
        routes.append([])
        while stop:
            routes[-1].append(stop)
            stop = following.pop(stop, 0)
    return instance.solution(routes)


def _arcs(instance: PdptwInstance) -> list[tuple[int, int]]:
    """Those at the depot, and those between stops that the windows allow."""
    size = instance.size
    usable = timely_arcs(instance)
    usable[0], usable[:, 0] = np.arange(2 * size + 1) <= size, np.arange(2 * size + 1) > size
    return [(i, j) for i, j in np.argwhere(usable).tolist() if i != j and (j == 0 or i != j + size)]


def _vehicle_cost(instance: PdptwInstance) -> float:
    """More than any plan's distance. An arc that the windows rule out does not count, however long."""
    distance = np.where(timely_arcs(instance), instance.distance, 0.0)
    return replace(instance, distance=distance).vehicle_cost


def _add_flow(pyo: Any, model: Any, instance: PdptwInstance) -> None:
    nodes = range(len(instance.ids))

    def once(arcs: list[tuple[int, int]]) -> Any:
        used = [model.arc[arc] for arc in arcs if arc in model.arcs]
        return sum(used) == 1 if used else pyo.Constraint.Infeasible

    model.enter_once = pyo.Constraint(model.stops, rule=lambda _, j: once([(i, j) for i in nodes]))
    model.leave_once = pyo.Constraint(model.stops, rule=lambda _, i: once([(i, j) for j in nodes]))
    model.vehicles = pyo.Var(domain=pyo.NonNegativeIntegers, bounds=(0, instance.most_routes))
    model.count_vehicles = pyo.Constraint(expr=model.vehicles == sum(model.arc[0, i] for i in model.pickups))


def _add_time_and_load(pyo: Any, model: Any, instance: PdptwInstance) -> None:
    early, load = instance.early.tolist(), instance.load.tolist()
    durations = instance.service[:, None] + instance.travel
    longest_entry = durations.max(axis=0, where=timely_arcs(instance), initial=0.0)
    horizon = min(instance.horizon, latest_start(instance, longest_entry) + longest_entry[0])
    late = np.maximum(np.minimum(instance.late, horizon), instance.early).tolist()
    capacity = min(instance.capacity, sum(load[: instance.size + 1]))
    model.start = pyo.Var(model.stops, bounds=lambda _, i: (early[i], late[i]))
    model.carried = pyo.Var(model.stops, bounds=(0, capacity))

    def timing(m: Any, i: int, j: int) -> Any:
        duration = min(float(durations[i, j]), 2 * float(horizon) + 1)  # Any longer only worsens the big M.
        slack = max(0.0, late[i] + duration - early[j]) * (1 - m.arc[i, j])
        return (m.start[j] if j else late[0]) >= (m.start[i] if i else early[0]) + duration - slack

    def loading(m: Any, i: int, j: int) -> Any:
        return m.carried[j] >= m.carried[i] + load[j] - max(0.0, capacity + load[j]) * (1 - m.arc[i, j])

    model.timing = pyo.Constraint(model.arcs, rule=timing)
    model.loading = pyo.Constraint(model.inner_arcs, rule=loading)
    model.own_load = pyo.Constraint(model.pickups, rule=lambda m, i: m.carried[i] >= load[i])


def _add_pairing(pyo: Any, model: Any, instance: PdptwInstance) -> None:
    size = instance.size
    model.route = pyo.Var(model.stops, bounds=(1, max(1, size)))
    model.position = pyo.Var(model.stops, bounds=(1, max(1, 2 * size)))

    def same_route(m: Any, i: int, j: int, sign: int) -> Any:
        if j == 0:
            return pyo.Constraint.Skip
        return sign * (m.route[j] - (m.route[i] if i else j)) <= size * (1 - m.arc[i, j])

    def ordering(m: Any, i: int, j: int) -> Any:
        return m.position[j] >= m.position[i] + 1 - 2 * size * (1 - m.arc[i, j])

    model.same_route = pyo.Constraint(model.arcs, [1, -1], rule=same_route)
    model.ordering = pyo.Constraint(model.inner_arcs, rule=ordering)
    model.pairing = pyo.Constraint(model.pickups, rule=lambda m, i: m.route[i] == m.route[i + size])
    model.precedence = pyo.Constraint(
        model.pickups, rule=lambda m, i: m.position[i] + 1 <= m.position[i + size]
    )
