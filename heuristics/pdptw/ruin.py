"""Ruin and recreate by adjacent string removal (Christiaens and Vanden Berghe 2020), on paired stops."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray, RandomState
from ...core.jit import inner
from ...core.rng import below, shuffle, uniform
from .insertion import cheapest, insert
from .plan import ABSENT, Network, Plan, cost_of, head, pickup_of, refresh, route_of, unlink


class RuinParams(NamedTuple):
    """How much one step removes, and how it is put back."""

    mean_removed: int = 10
    """Stops in the strings of one step, on average."""
    longest_string: int = 10
    """Stops in one string."""
    split_rate: float = 0.5
    """The chance that a string spares a stretch in its middle."""
    neighbours: int = 200
    """The nearest stops among which further strings start."""
    shuffle_weight: int = 3
    """The odds of putting requests back in a random order, against 1 for each sorted order."""
    blink_rate: float = 0.01
    """The chance that insertion overlooks a place."""


RUIN = RuinParams()


class Workspace(NamedTuple):
    """What one thread needs besides its plans."""

    neighbours: IntArray  # (nodes, up to RUIN.neighbours) stops, nearest first
    orders: FloatArray  # (orders, size + 1) keys by which removed requests are put back
    removed: IntArray  # (size,) pickups
    random: RandomState


def workspace_of(network: Network, random: RandomState) -> Workspace:
    size, stops = network.size, network.stops
    count = min(RUIN.neighbours, 2 * size)
    neighbours = np.zeros((len(stops), count), np.int32)
    for stop, row in enumerate(network.distance[:, 1:]):
        nearest = np.argpartition(row, count - 1)[:count]
        neighbours[stop] = nearest[np.lexsort((nearest, row[nearest]))] + 1
    pickups, deliveries = stops[: size + 1], stops[size:]
    remoteness = network.distance[0, : size + 1] + network.distance[size:, 0]
    width = pickups["late"] - pickups["early"] + deliveries["late"] - deliveries["early"]
    keys = (-pickups["load"], -remoteness, remoteness, width, pickups["early"], -deliveries["late"])
    return Workspace(neighbours, np.array(keys), np.zeros(size, np.int64), random)


@inner
def random_stop(plan: Plan, routes: IntArray, random: RandomState) -> int:
    """A stop on one of `routes`, or 0 if the route drawn is empty."""
    route = routes[below(random, len(routes))]
    visit = plan.visits[plan.visits[head(plan, route)].next]
    for _ in range(below(random, plan.routes[route].stops)):
        visit = plan.visits[visit.next]
    return visit.node + 0


@inner
def ruin(network: Network, plan: Plan, work: Workspace, seed: int, routes: IntArray) -> int:
    """Remove a string from each of a few of `routes` (sorted) near `seed`. Returns the requests removed."""
    longest = min(RUIN.longest_string, 2 * network.size / max(1, plan.totals[0].vehicles))
    strings = int(1 + uniform(work.random) * (4 * RUIN.mean_removed / (1 + longest) - 1))
    count = 0
    for index in range(work.neighbours.shape[1]):
        stop = work.neighbours[seed, index] + 0
        route = route_of(plan, stop)
        if route == ABSENT or plan.routes[route].touched or not _among(routes, route):
            continue
        length = int(1 + uniform(work.random) * min(plan.routes[route].stops, longest))
        count = _remove_string(network, plan, work, stop, length, count)
        refresh(network, plan, route)
        strings -= 1
        if strings == 0 or plan.totals[0].touched == len(routes):
            break
    return count


@inner
def _among(routes: IntArray, route: int) -> bool:
    low, high = 0, len(routes) - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if routes[middle] < route else (low, middle)
    return routes[low] == route


@inner
def _remove_string(network: Network, plan: Plan, work: Workspace, stop: int, length: int, count: int) -> int:
    """Remove the requests of `length` stops around `stop`, at times with a stretch spared between."""
    visits, random = plan.visits, work.random
    spare = plan.routes[route_of(plan, stop)].stops - length
    spared = 1 + below(random, spare) if length > 1 and spare > 0 and uniform(random) < RUIN.split_rate else 0
    spared_from = 1 + below(random, length - 1)
    first = last = visits[stop]
    behind = below(random, length + spared)
    for step in range(length + spared - 1):
        if visits[first.previous].node and (step < behind or not visits[last.next].node):
            first = visits[first.previous]
        else:
            last = visits[last.next]
    before = count
    for step in range(length + spared):
        pickup = pickup_of(network, first.node)
        if not spared_from <= step < spared_from + spared and visits[pickup].route != ABSENT:
            visits[pickup].route, work.removed[count] = ABSENT, pickup
            count += 1
        first = visits[first.next]
    for index in range(before, count):
        unlink(plan, work.removed[index])
        unlink(plan, work.removed[index] + network.size)
    return count


@inner
def reorder(work: Workspace, count: int) -> None:
    """Sort the removed requests by a random one of the keys, or leave them shuffled."""
    removed = work.removed
    shuffle(work.random, removed, count)
    order = below(work.random, len(work.orders) + RUIN.shuffle_weight)
    for index in range(1, count if order < len(work.orders) else 0):
        pickup = removed[index]
        while index and work.orders[order, removed[index - 1]] > work.orders[order, pickup]:
            removed[index] = removed[index - 1]
            index -= 1
        removed[index] = pickup


@inner
def recreate(
    network: Network, plan: Plan, work: Workspace, count: int, routes: IntArray, limit: float, vehicles: int
) -> bool:
    """Put every removed request back, for a `cost_of` under `limit`. Gives up as soon as that fails."""
    reorder(work, count)
    for index in range(count):
        pickup, budget = work.removed[index], limit - cost_of(network, plan, vehicles)
        place = cheapest(
            network, plan, pickup, routes, budget, network.vehicle_cost, RUIN.blink_rate, work.random
        )
        if not place.pickup_after:
            return False
        insert(network, plan, pickup, place)
    return cost_of(network, plan, vehicles) < limit and not plan.totals[0].infeasible
