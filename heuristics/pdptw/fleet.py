"""Cutting the fleet: a route is dissolved, and its requests must find room on the others.

Both searches count how often each request has been left out, and would rather leave out an easy one.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import IntArray
from ...core.jit import inner, kernel
from ...core.rng import below
from .insertion import cheapest, cheapest_in_route, insert, nowhere
from .plan import ABSENT, Network, Plan, accept, reject, remove, route_of
from .ruin import RUIN, Workspace, random_stop, recreate, reorder, ruin


class FleetParams(NamedTuple):
    """How the two searches share the work of removing a vehicle."""

    ejection_rate: float = 0.4
    """The share of the slices of work that go to guided ejection search."""
    longest_for_ejection: int = 10
    """Requests on a route, above which trying ejections takes longer than it saves."""
    perturbations: int = 2
    """Steps of ruin and recreate after each ejection."""
    survival_noise: float = 2.0
    """The shortest routes are dissolved, once each length is multiplied by up to this."""
    reinsertions_per_slice: int = 1000
    """Steps between two yields, in a repeatable run."""
    ejections_per_slice: int = 100
    """The same for ejections."""


FLEET = FleetParams()


class EjectionPool(NamedTuple):
    """The requests that are on no route."""

    pickups: IntArray  # (size,) a stack
    height: IntArray  # (1,)
    absences: IntArray  # (size + 1,) by pickup


def pool_of(network: Network, plan: Plan) -> EjectionPool:
    absent = np.flatnonzero(plan.visits["route"][1 : network.size + 1] == ABSENT) + 1
    return EjectionPool(
        np.resize(absent, network.size), np.array([len(absent)]), np.ones(network.size + 1, np.int64)
    )


@kernel
def reinsert(
    network: Network,
    current: Plan,
    trial: Plan,
    work: Workspace,
    pool: EjectionPool,
    routes: IntArray,
    steps: int,
) -> int:
    """Ruin and recreate, keeping a result that leaves out fewer requests or less often absent ones.

    Returns the steps taken, which are fewer than `steps` once the pool is empty.
    """
    for step in range(steps):
        absent = pool.height[0]
        if absent == 0:
            return step
        count, weight = ruin(network, trial, work, random_stop(trial, routes, work.random), routes), 0
        for index in range(absent):
            work.removed[count + index] = pool.pickups[index]
            weight += pool.absences[pool.pickups[index]]
        reorder(work, count + absent)
        left = 0
        for index in range(count + absent):
            pickup = work.removed[index]
            place = cheapest(network, trial, pickup, routes, math.inf, 0.0, RUIN.blink_rate, work.random)
            if place.pickup_after:
                insert(network, trial, pickup, place)
            else:
                work.removed[left] = pickup
                left, weight = left + 1, weight - pool.absences[pickup]
                if left > absent and weight < 0:
                    break
        if (left < absent or weight >= 0) and not trial.totals[0].infeasible:
            accept(current, trial)
            pool.height[0] = left
            for index in range(left):
                pool.pickups[index] = work.removed[index]
        else:
            reject(current, trial)
        for index in range(pool.height[0]):
            pool.absences[pool.pickups[index]] += 1
    return steps


@kernel
def eject(
    network: Network,
    current: Plan,
    trial: Plan,
    work: Workspace,
    pool: EjectionPool,
    routes: IntArray,
    steps: int,
) -> int:
    """Guided ejection search (Nagata and Kobayashi 2010), with random perturbation. Returns the steps."""
    for step in range(steps):
        if pool.height[0] == 0:
            return step
        pool.height[0] -= 1
        pickup = int(pool.pickups[pool.height[0]])
        place = cheapest(network, trial, pickup, routes, math.inf, 0.0, RUIN.blink_rate, work.random)
        if place.pickup_after:
            insert(network, trial, pickup, place)
            if not trial.totals[0].infeasible:
                accept(current, trial)
                continue
            reject(current, trial)
        pool.absences[pickup] += 1
        first, second = _easiest_ejection(network, current, trial, work, pool, pickup)
        if first:
            _replace(network, trial, work, pickup, first, second)
            accept(current, trial)
            _push(pool, first, pool.height[0])
        if second:
            _push(pool, second, pool.height[0])
        if not first:
            _push(pool, pickup, below(work.random, pool.height[0]))
        for _ in range(FLEET.perturbations):
            count = ruin(network, trial, work, random_stop(trial, routes, work.random), routes)
            if recreate(network, trial, work, count, routes, math.inf, len(routes)):
                accept(current, trial)
            else:
                reject(current, trial)
    return steps


@inner
def _push(pool: EjectionPool, pickup: int, position: int) -> None:
    """Put a request into the stack. The one that was at `position` goes on top."""
    pool.pickups[pool.height[0]] = pool.pickups[position]
    pool.pickups[position] = pickup
    pool.height[0] += 1


@inner
def _easiest_ejection(
    network: Network, current: Plan, trial: Plan, work: Workspace, pool: EjectionPool, pickup: int
) -> tuple[int, int]:
    """The least absent request or two whose removal makes room for `pickup`. 0 stands for none."""
    absences, visits, size = pool.absences, current.visits, network.size
    least, chosen = math.inf, (0, 0)
    offset = below(work.random, size)
    # A first pass over single requests leaves few pairs worth trying in the second.
    for index in range(2 * size):
        first, pairs = 1 + (index + offset) % size, index >= size
        if visits[first].route == ABSENT or absences[first] + pairs >= least:
            continue
        second = _next_pickup(network, current, first) if pairs else 0
        while second or not pairs:
            weight = absences[first] + pairs * absences[second]
            if weight < least:
                if _replace(network, trial, work, pickup, first, second):
                    least, chosen = weight, (first, second)
                reject(current, trial)
            second, pairs = _next_pickup(network, current, second) if pairs else 0, True
    return chosen


@inner
def _next_pickup(network: Network, plan: Plan, stop: int) -> int:
    """0 at the end of the route."""
    visit = plan.visits[plan.visits[stop].next]
    while visit.node > network.size:
        visit = plan.visits[visit.next]
    return visit.node + 0


@inner
def _replace(network: Network, plan: Plan, work: Workspace, pickup: int, first: int, second: int) -> bool:
    route = route_of(plan, first)
    remove(network, plan, first)
    if second:
        remove(network, plan, second)
    place = cheapest_in_route(network, plan, pickup, route, nowhere(), 0.0, work.random)
    if place.pickup_after:
        insert(network, plan, pickup, place)
    return place.pickup_after != 0 and not plan.totals[0].infeasible
