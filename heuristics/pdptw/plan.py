"""A plan under search: routes as linked lists whose stops know their slack.

A move is made on a *trial* plan, which records the routes that it touches. `accept` and `reject` then copy
just those routes to or from the *current* plan.
"""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.jit import inlined, inner, kernel
from ...instances.pdptw.instance import Nodes, PdptwInstance

Records: TypeAlias = Any
"""A structured array. Kernels read its fields as attributes."""
ABSENT = -1
_CANCELLATION = 1e3
"""Taking out a route this many times longer than the rest loses digits, so the total is summed afresh."""
_BAND = 64
"""Comparing so many columns at a time keeps them in the cache, which is several times faster."""

_STOP = np.dtype([("early", "f8"), ("late", "f8"), ("service", "f8"), ("load", "f8")])
_VISIT = np.dtype(
    [
        ("next", "u4"),
        ("previous", "u4"),
        ("node", "u4"),  # its row of the matrices: 0 at either end of a route
        ("route", "i4"),
        ("departure", "f8"),  # the earliest possible
        ("latest", "f8"),  # the latest start of service that keeps the rest of the route on time
        ("load", "f8"),  # on board on leaving
        ("leg", "f8"),  # distance to the next visit
        ("drive", "f8"),  # time to the next visit
    ]
)
_ROUTE = np.dtype([("distance", "f8"), ("stops", "i4"), ("infeasible", "i2"), ("touched", "i2")])
_TOTALS = np.dtype([("distance", "f8"), ("vehicles", "i8"), ("infeasible", "i8"), ("touched", "i8")])


class Network(NamedTuple):
    size: int  # requests
    capacity: float
    vehicle_cost: float
    stops: Records  # (nodes,) of _STOP
    distance: FloatArray  # (nodes, nodes)
    travel: FloatArray
    distance_to: FloatArray  # the transposes, so that trying one stop everywhere reads a single row
    travel_to: FloatArray


class Plan(NamedTuple):
    visits: Records  # of _VISIT: the nodes, then the head and the tail of each route
    routes: Records  # (slots,) of _ROUTE; a slot may be empty
    totals: Records  # (1,) of _TOTALS
    touched: IntArray  # (slots,) the routes changed since the last `accept` or `reject`

    @property
    def vehicles(self) -> int:
        return int(np.count_nonzero(self.routes["stops"]))

    @property
    def distance(self) -> float:
        return float(self.routes["distance"].sum())

    @property
    def legal(self) -> bool:
        """Whether every route is on time and within the capacity."""
        return not self.totals["infeasible"][0]

    def copy(self) -> "Plan":
        return Plan(*(array.copy() for array in self))

    def lists(self) -> list[Nodes]:
        """The routes in use."""
        following, routes = self.visits["next"].tolist(), []
        for first in range(len(following) - 2 * len(self.routes), len(following), 2):
            nodes, visit = [], following[first]
            while visit != first + 1:
                nodes.append(visit)
                visit = following[visit]
            routes.append(tuple(nodes))
        return [route for route in routes if route]


class Plans(NamedTuple):
    """What annealing works on."""

    current: Plan
    trial: Plan
    best: Plan

    @classmethod
    def starting_at(cls, plan: Plan) -> "Plans":
        return cls(plan, plan.copy(), plan.copy())


def network_of(instance: PdptwInstance) -> Network:
    stops = np.zeros(len(instance.ids), _STOP)
    stops["early"], stops["service"], stops["load"] = instance.early, instance.service, instance.load
    stops["late"] = np.minimum(instance.late, instance.horizon) + instance.time_tolerance / 2
    distance_to = _transposed(instance.distance)
    travel_to = distance_to if instance.travel is instance.distance else _transposed(instance.travel)
    capacity = instance.capacity + instance.load_tolerance / 2
    matrices = (instance.distance, instance.travel, distance_to, travel_to)
    return Network(instance.size, capacity, instance.vehicle_cost, stops, *matrices)


def _transposed(matrix: FloatArray) -> FloatArray:
    bands = (slice(first, first + _BAND) for first in range(0, len(matrix), _BAND))
    symmetric = all(
        np.array_equal(matrix[band.start :, band], matrix[band, band.start :].T) for band in bands
    )
    return matrix if symmetric else np.ascontiguousarray(matrix.T)


def plan_of(network: Network, routes: Sequence[Iterable[int]], slots: int) -> Plan:
    """A plan with room for `slots` routes. Requests on none of `routes` are absent."""
    nodes = len(network.stops)
    visits = np.zeros(nodes + 2 * slots, _VISIT)
    visits["node"][:nodes], visits["route"] = np.arange(nodes), ABSENT
    padded = chain(routes, [()] * (slots - len(routes)))
    linked = [(nodes + 2 * slot, *route, nodes + 2 * slot + 1) for slot, route in enumerate(padded)]
    order = np.fromiter(chain(*linked), np.int64)
    visits["next"][order[:-1]], visits["previous"][order[1:]] = order[1:], order[:-1]
    visits["route"][order] = np.repeat(np.arange(slots), [len(route) for route in linked])
    plan = Plan(visits, np.zeros(slots, _ROUTE), np.zeros(1, _TOTALS), np.zeros(slots, np.int64))
    _refresh_all(network, plan)
    return plan


@kernel
def _refresh_all(network: Network, plan: Plan) -> None:
    for route in range(len(plan.routes)):
        refresh(network, plan, route)
    forget_touched(plan)


@inlined
def head(plan: Plan, route: int) -> int:
    """The visit at which a route leaves the depot. The one after it in `visits` is the route's tail."""
    return len(plan.visits) - 2 * (len(plan.routes) - route)


@inlined
def route_of(plan: Plan, stop: int) -> Any:
    """Widened, so that the functions that take a route are compiled once."""
    return np.int64(plan.visits[stop].route)


@inlined
def pickup_of(network: Network, stop: int) -> int:
    return stop - network.size * (stop > network.size)


@inlined
def cost_of(network: Network, plan: Plan, vehicles: int) -> float:
    """Distance, and the cost of vehicles beyond `vehicles`: counting them all would cost precision."""
    return plan.totals[0].distance + network.vehicle_cost * (plan.totals[0].vehicles - vehicles)


@inlined
def link(plan: Plan, stop: int, after: int) -> None:
    visit, before = plan.visits[stop], plan.visits[after]
    visit.previous, visit.next, visit.route = after, before.next, before.route
    plan.visits[before.next].previous = stop
    before.next = stop


@inlined
def unlink(plan: Plan, stop: int) -> None:
    visit = plan.visits[stop]
    plan.visits[visit.previous].next = visit.next
    plan.visits[visit.next].previous = visit.previous
    visit.route = ABSENT


@inner
def remove(network: Network, plan: Plan, pickup: int) -> None:
    """Take a request out. Without the triangle inequality this can break its route."""
    route = route_of(plan, pickup)
    unlink(plan, pickup)
    unlink(plan, pickup + network.size)
    refresh(network, plan, route)


@inner
def refresh(network: Network, plan: Plan, route: int) -> None:
    """Recompute a route's times, loads and totals after its links changed."""
    visits, first = plan.visits, head(plan, route)
    visit = visits[first]
    visit.departure = network.stops[0].early
    distance, stops, infeasible = 0.0, -1, False
    while stops < 0 or visit.node:
        after = visits[visit.next]
        stop = network.stops[after.node]
        visit.leg = network.distance[visit.node, after.node]
        visit.drive = network.travel[visit.node, after.node]
        start = max(visit.departure + visit.drive, stop.early)
        after.departure, after.load = start + stop.service, visit.load + stop.load
        infeasible |= (start > stop.late) | (after.load > network.capacity)
        distance, stops, visit = distance + visit.leg, stops + 1, after
    visit.latest = latest = network.stops[0].late
    for _ in range(stops):
        visit = visits[visit.previous]
        stop = network.stops[visit.node]
        visit.latest = latest = min(stop.late, latest - visit.drive - stop.service)
    if stops == 0:
        distance, infeasible, visits[first].leg = 0.0, False, 0.0
    _record(plan, route, float(distance), stops, infeasible)


@inlined
def _record(plan: Plan, route: int, distance: float, stops: int, infeasible: bool) -> None:
    state, totals = plan.routes[route], plan.totals[0]
    totals.distance += distance - state.distance
    totals.vehicles += min(stops, 1) - min(state.stops, 1)
    totals.infeasible += int(infeasible) - state.infeasible
    cancelled = state.distance > _CANCELLATION * totals.distance
    state.distance, state.stops, state.infeasible = distance, stops, infeasible
    if cancelled:
        totals.distance = 0.0
        for other in range(len(plan.routes)):
            totals.distance += plan.routes[other].distance
    if not state.touched:
        state.touched, plan.touched[totals.touched] = 1, route
        totals.touched += 1


@inlined
def forget_touched(plan: Plan) -> None:
    for index in range(plan.totals[0].touched):
        plan.routes[plan.touched[index]].touched = 0
    plan.totals[0].touched = 0


@inlined
def accept(current: Plan, trial: Plan) -> None:
    _copy_touched(trial, trial, current)


@inlined
def reject(current: Plan, trial: Plan) -> None:
    _copy_touched(trial, current, trial)


@inner
def _copy_touched(trial: Plan, source: Plan, target: Plan) -> None:
    count = trial.totals[0].touched
    forget_touched(trial)
    for index in range(count):
        visit = target.visits[target.visits[head(target, trial.touched[index])].next]
        while visit.node:
            visit.route = ABSENT
            visit = target.visits[visit.next]
    for index in range(count):
        route = trial.touched[index]
        stop = head(source, route)
        for _ in range(source.routes[route].stops + 2):
            target.visits[stop] = source.visits[stop]
            stop = source.visits[stop].next
        target.routes[route] = source.routes[route]
    target.totals[0] = source.totals[0]


@inner
def copy_plan(source: Plan, target: Plan) -> None:
    for stop in range(len(source.visits)):
        target.visits[stop] = source.visits[stop]
    for route in range(len(source.routes)):
        target.routes[route] = source.routes[route]
    target.totals[0] = source.totals[0]
