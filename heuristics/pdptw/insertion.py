"""The cheapest place for a request. Each pair of positions is checked in constant time."""

import math
from typing import NamedTuple

from ...core.arrays import IntArray, RandomState
from ...core.jit import inlined, inner, kernel
from ...core.rng import uniform
from .plan import Network, Plan, head, link, refresh, remove, route_of


class Insertion(NamedTuple):
    """The visits that the pickup and the delivery would follow. `pickup_after` is 0 if there is no place."""

    cost: float
    pickup_after: int
    delivery_after: int


@inlined
def nowhere(budget: float = math.inf) -> Insertion:
    """A start for the search: only places cheaper than `budget` will count."""
    return Insertion(budget, 0, 0)


@inner
def cheapest_in_route(
    network: Network,
    plan: Plan,
    pickup: int,
    route: int,
    best: Insertion,
    blink_rate: float,
    random: RandomState,
) -> Insertion:
    """A legal place cheaper than `best`, or `best`. Each is overlooked at the `blink_rate`.

    The early exits assume the triangle inequality: without it they miss places, but allow no illegal one.
    """
    visits, delivery = plan.visits, pickup + network.size
    load, drop = network.stops[pickup], network.stops[delivery]
    room, tail = network.capacity - load.load, head(plan, route) + 1
    cost, pickup_after, delivery_after = best
    following = tail - 1
    while following != tail:
        position, before = following, visits[following]
        following = before.next
        after = visits[following]
        if before.departure > load.late:
            break
        if after.latest < load.early or before.load > room:
            continue
        reach = network.distance_to[pickup, before.node] - before.leg
        detour = reach + network.distance[pickup, after.node]
        start = max(before.departure + network.travel_to[pickup, before.node], load.early)
        if detour >= cost or start > load.late:
            continue
        # Walk the delivery down the route, carrying the delay that the pickup causes.
        last, node, departure = pickup, pickup, start + load.service
        spent, drive, onward = reach, network.travel[pickup, after.node], following
        while departure <= drop.late:
            total = spent + network.distance_to[delivery, node] + network.distance[delivery, after.node]
            if total < cost:
                start = max(departure + network.travel_to[delivery, node], drop.early)
                back = start + drop.service + network.travel[delivery, after.node]
                if start <= drop.late and back <= after.latest and uniform(random) >= blink_rate:
                    cost, pickup_after, delivery_after = total, position, last
            if onward == tail or departure + drive > after.latest or after.load > room:
                break
            last, node, onward = onward, after.node, after.next
            departure = max(departure + drive + network.stops[node].service, after.departure)
            spent, drive, after = detour - after.leg, after.drive, visits[onward]
    return Insertion(cost, pickup_after, delivery_after)


@inner
def cheapest(
    network: Network,
    plan: Plan,
    pickup: int,
    routes: IntArray,
    budget: float,
    vehicle_cost: float,
    blink_rate: float,
    random: RandomState,
) -> Insertion:
    """The cheapest place on any of `routes`, under `budget`. Using an empty one costs `vehicle_cost`."""
    best, empty = nowhere(budget), -1
    for route in routes:
        if plan.routes[route].stops:
            best = cheapest_in_route(network, plan, pickup, route, best, blink_rate, random)
        else:
            empty = route
    if empty >= 0 and vehicle_cost < best.cost:
        alone = cheapest_in_route(
            network, plan, pickup, empty, nowhere(best.cost - vehicle_cost), 0.0, random
        )
        if alone.pickup_after:
            return alone
    return best


@inner
def insert(network: Network, plan: Plan, pickup: int, place: Insertion) -> None:
    link(plan, pickup, place.pickup_after)
    link(plan, pickup + network.size, place.delivery_after)
    refresh(network, plan, route_of(plan, pickup))


@kernel
def insert_all(
    network: Network,
    plan: Plan,
    pickups: IntArray,
    routes: IntArray,
    vehicle_cost: float,
    random: RandomState,
) -> None:
    """Insert each of `pickups` in turn at its cheapest place, if it has one."""
    for pickup in pickups:
        place = cheapest(network, plan, pickup, routes, math.inf, vehicle_cost, 0.0, random)
        if place.pickup_after:
            insert(network, plan, pickup, place)
            # Among huge times, the slack that was summed backwards can be out by more than the tolerance.
            if plan.totals[0].infeasible:
                remove(network, plan, pickup)
