"""Ruin and recreate through plans that are late, at a penalty for time warp (Nagata, Bräysy and Dullaert).

A late vehicle is put back to the closing time, and that step back is its time warp. Without the triangle
inequality two requests may be legal together and neither alone, which no legal insertion can reach.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import IntArray, RandomState
from ...core.jit import inner, kernel
from ...core.rng import uniform
from .insertion import Insertion, insert, nowhere
from .plan import Network, Plan, Plans, Records, accept, copy_plan, cost_of, head, reject
from .ruin import RUIN, Workspace, random_stop, reorder, ruin

WARPED_VISIT = np.dtype(
    [
        ("departure", "f8"),  # the earliest possible, after time warp
        ("warp_before", "f8"),  # up to and including this visit
        ("latest", "f8"),  # the latest arrival that adds nothing to `warp_after`
        ("warp_after", "f8"),  # the least that the rest of the route has
    ]
)


class TimeWarpParams(NamedTuple):
    """The search through late plans. Penalty weights are in typical legs for a typical drive."""

    first_weight: float = 10.0
    """The penalty weight of time warp at the start."""
    least_weight: float = 0.1
    """Its floor."""
    greatest_weight: float = 1e4
    """A search that stays late beyond this is trapped, and goes back to the floor."""
    weight_factor: float = 1.3
    """The weight is multiplied by this while the plan is late, and divided while it is not."""
    steps_per_weight: int = 25
    """Steps between two such updates."""
    late_route_draws: int = 4
    """Further draws for a stop on a late route to ruin around."""
    steps_per_slice: int = 500
    """Steps between two yields, in a repeatable run."""


TIME_WARP = TimeWarpParams()


@kernel
def insert_late(
    network: Network,
    plan: Plan,
    warped: Records,
    pickups: IntArray,
    routes: IntArray,
    penalty_weight: float,
    blink_rate: float,
    random: RandomState,
) -> bool:
    """Insert each pickup where the penalised distance grows least. False if one has no room."""
    for pickup in pickups:
        place = nowhere()
        for route in routes:
            place = _cheapest_in_route(
                network, plan, warped, pickup, route, penalty_weight, place, blink_rate, random
            )
        if not place.pickup_after:
            return False
        insert(network, plan, pickup, place)
    return True


@kernel
def anneal_late(
    network: Network,
    plans: Plans,
    warped: Records,
    work: Workspace,
    routes: IntArray,
    penalty_weight: float,
    temperature: float,
    steps: int,
) -> None:
    """Rework `routes`. Mutates the current, trial and best plans. The best is legal once any was."""
    current, trial, best = plans
    cost = _penalised(network, current, warped, routes, penalty_weight)
    for _ in range(steps):
        count = ruin(network, trial, work, _seed(trial, routes, work.random), routes)
        reorder(work, count)
        if not insert_late(
            network, trial, warped, work.removed[:count], routes, penalty_weight, RUIN.blink_rate, work.random
        ):
            reject(current, trial)
            continue
        vehicles = trial.totals[0].vehicles
        if not trial.totals[0].infeasible and (
            best.totals[0].infeasible or cost_of(network, trial, vehicles) < cost_of(network, best, vehicles)
        ):
            _keep(trial, best)
        trial_cost = _penalised(network, trial, warped, routes, penalty_weight)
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
    for _ in range(TIME_WARP.late_route_draws):
        if not stop or not plan.routes[plan.visits[stop].route].infeasible:
            stop = random_stop(plan, routes, random)
    return stop


@inner
def _penalised(
    network: Network, plan: Plan, warped: Records, routes: IntArray, penalty_weight: float
) -> float:
    cost = 0.0
    for route in routes:
        cost += plan.routes[route].distance
        if plan.routes[route].infeasible:
            cost += penalty_weight * time_warp(network, plan, warped, route)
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
    penalty_weight: float,
    best: Insertion,
    blink_rate: float,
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
        while penalty_weight * warp - plan.routes[route].distance < cost:
            after, rest = visits[onward], warped[onward]
            start = max(departure + network.travel_to[delivery, node], drop.early)
            back = min(start, drop.late) + drop.service + network.travel[delivery, after.node]
            added = warp + max(start - drop.late, 0.0) + max(back - rest.latest, 0.0) + rest.warp_after
            total = spent + network.distance_to[delivery, node] + network.distance[delivery, after.node]
            if total + penalty_weight * added < cost and uniform(random) >= blink_rate:
                cost, pickup_after, delivery_after = total + penalty_weight * added, position, last
            if onward == tail or after.load > room:
                break
            stop = network.stops[after.node]
            start = max(departure + network.travel[node, after.node], stop.early)
            departure, warp = min(start, stop.late) + stop.service, warp + max(start - stop.late, 0.0)
            last, node, spent, onward = onward, after.node, detour - after.leg, after.next
    return Insertion(cost, pickup_after, delivery_after)
