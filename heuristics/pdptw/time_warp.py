"""Ruin and recreate through plans that are late, at a penalty for time warp (Nagata, Bräysy and Dullaert).

A late vehicle is put back to the closing time, and that step back is its time warp. Without the triangle
inequality two requests may be legal together and neither alone, which no legal insertion can reach.
"""

import math

import numpy as np

from ...core.arrays import IntArray, RandomState
from ...core.jit import inner, kernel
from ...core.rng import uniform
from .insertion import Insertion, insert, nowhere
from .plan import Network, Plan, Records, accept, copy_plan, cost_of, head, reject
from .ruin import BLINK, Workspace, random_stop, reorder, ruin

WARPED_VISIT = np.dtype(
    [
        ("departure", "f8"),  # the earliest possible, after time warp
        ("warp_before", "f8"),  # up to and including this visit
        ("latest", "f8"),  # the latest arrival that adds nothing to `warp_after`
        ("warp_after", "f8"),  # the least that the rest of the route has
    ]
)
_DRAWS_FOR_A_LATE_ROUTE = 4


@kernel
def insert_late(
    network: Network,
    plan: Plan,
    warped: Records,
    pickups: IntArray,
    routes: IntArray,
    weight: float,
    blink: float,
    random: RandomState,
) -> bool:
    """Insert each pickup where distance plus `weight` times warp grows least. False if one has no room."""
    for pickup in pickups:
        place = nowhere()
        for route in routes:
            place = _cheapest_in_route(network, plan, warped, pickup, route, weight, place, blink, random)
        if not place.pickup_after:
            return False
        insert(network, plan, pickup, place)
    return True


@kernel
def anneal_late(
    network: Network,
    plans: tuple[Plan, Plan, Plan],
    warped: Records,
    work: Workspace,
    routes: IntArray,
    weight: float,
    temperature: float,
    steps: int,
) -> None:
    """Rework `routes`. Mutates the current, trial and best plans. The best is legal once any was."""
    current, trial, best = plans
    cost = _penalised(network, current, warped, routes, weight)
    for _ in range(steps):
        count = ruin(network, trial, work, _seed(trial, routes, work.random), routes)
        reorder(work, count)
        if not insert_late(network, trial, warped, work.removed[:count], routes, weight, BLINK, work.random):
            reject(current, trial)
            continue
        vehicles = trial.totals[0].vehicles
        if not trial.totals[0].broken and (
            best.totals[0].broken or cost_of(network, trial, vehicles) < cost_of(network, best, vehicles)
        ):
            _keep(trial, best)
        trial_cost = _penalised(network, trial, warped, routes, weight)
        if trial_cost <= cost - temperature * math.log(1 - uniform(work.random)):
            accept(current, trial)
            cost = trial_cost
        else:
            reject(current, trial)


@inner
def _keep(trial: Plan, best: Plan) -> None:
    copy_plan(trial, best)
    for route in range(len(best.routes)):
        best.routes[route].touched = 0
    best.totals[0].touched = 0


@inner
def _seed(plan: Plan, routes: IntArray, random: RandomState) -> int:
    """A random stop, more likely one on a late route."""
    stop = random_stop(plan, routes, random)
    for _ in range(_DRAWS_FOR_A_LATE_ROUTE):
        if not stop or not plan.routes[plan.visits[stop].route].broken:
            stop = random_stop(plan, routes, random)
    return stop


@inner
def _penalised(network: Network, plan: Plan, warped: Records, routes: IntArray, weight: float) -> float:
    cost = 0.0
    for route in routes:
        cost += plan.routes[route].distance
        if plan.routes[route].broken:
            cost += weight * time_warp(network, plan, warped, route)
    return cost


@inner
def time_warp(network: Network, plan: Plan, warped: Records, route: int) -> float:
    """The route's total. Renews its visits in `warped`."""
    visits, first = plan.visits, head(plan, route)
    position, departure, warp = first, network.stops[0].early, 0.0
    while position != first + 1:
        warped[position].departure, warped[position].warp_before = departure, warp
        drive, position = visits[position].drive, visits[position].next
        stop = network.stops[visits[position].node]
        start = max(departure + drive, stop.early)
        departure, warp = min(start, stop.late) + stop.service, warp + max(start - stop.late, 0.0)
    latest, warp_after = network.stops[0].late, 0.0
    while position != first:
        warped[position].latest, warped[position].warp_after = latest, warp_after
        position = visits[position].previous
        stop = network.stops[visits[position].node]
        latest -= visits[position].drive + stop.service
        latest, warp_after = (
            min(max(latest, stop.early), stop.late),
            warp_after + max(stop.early - latest, 0.0),
        )
    return warp if plan.routes[route].stops else 0.0


@inner
def _cheapest_in_route(
    network: Network,
    plan: Plan,
    warped: Records,
    pickup: int,
    route: int,
    weight: float,
    best: Insertion,
    blink: float,
    random: RandomState,
) -> Insertion:
    """A place within the capacity that is cheaper than `best`, or `best`."""
    visits, delivery = plan.visits, pickup + network.size
    load, drop = network.stops[pickup], network.stops[delivery]
    room, tail = network.capacity - load.load, head(plan, route) + 1
    old_warp = time_warp(network, plan, warped, route)
    cost, pickup_after, delivery_after = best
    following = tail - 1
    while following != tail:
        position, before = following, visits[following]
        following = before.next
        if before.load > room:
            continue
        start = max(warped[position].departure + network.travel_to[pickup, before.node], load.early)
        warp = warped[position].warp_before + max(start - load.late, 0.0) - old_warp
        reach = network.distance_to[pickup, before.node] - before.leg
        detour = reach + network.distance[pickup, visits[following].node]
        # Walk the delivery down the route, carrying the delay and the time warp that the pickup causes.
        last, node, departure, spent, onward = (
            pickup,
            pickup,
            min(start, load.late) + load.service,
            reach,
            following,
        )
        while weight * warp - plan.routes[route].distance < cost:
            after, rest = visits[onward], warped[onward]
            start = max(departure + network.travel_to[delivery, node], drop.early)
            back = min(start, drop.late) + drop.service + network.travel[delivery, after.node]
            added = warp + max(start - drop.late, 0.0) + max(back - rest.latest, 0.0) + rest.warp_after
            total = spent + network.distance_to[delivery, node] + network.distance[delivery, after.node]
            if total + weight * added < cost and uniform(random) >= blink:
                cost, pickup_after, delivery_after = total + weight * added, position, last
            if onward == tail or after.load > room:
                break
            stop = network.stops[after.node]
            start = max(departure + network.travel[node, after.node], stop.early)
            departure, warp = min(start, stop.late) + stop.service, warp + max(start - stop.late, 0.0)
            last, node, spent, onward = onward, after.node, detour - after.leg, after.next
    return Insertion(cost, pickup_after, delivery_after)
