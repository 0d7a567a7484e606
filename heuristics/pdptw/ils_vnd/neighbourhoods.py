"""The six neighbourhoods of Gonçalves, Souza and Silva. A move is a neighbourhood and two numbers."""

from enum import IntEnum
from typing import NamedTuple

from ....core.arrays import RandomState
from ....core.jit import inner, kernel
from ..insertion import cheapest_in_route, insert, nowhere
from ..plan import Network, Plan, accept, cost_of, head, link, refresh, reject, remove, route_of, unlink


class Move(IntEnum):
    """In the order of the paper's VND."""

    SWAP_REQUESTS = 0  # two requests of different routes take each other's places
    SWAP_PICKUP = 1  # a pickup and another stop of its route do
    SHRINK_ROUTE = 2  # the shortest route gives away the requests that it can
    SWAP_DELIVERY = 3
    RELOCATE = 4  # a request goes to its cheapest place on another route
    ELIMINATE_ROUTE = 5  # a route gives away all its requests


class Candidate(NamedTuple):
    """A move's change in cost, and its two numbers."""

    change: float
    pickup: int
    other: int


@kernel
def best_move(
    network: Network, current: Plan, trial: Plan, move: int, first: int, last: int, random: RandomState
) -> Candidate:
    """The best move of the pickups `first` to `last`. Its change is 0 if none improves."""
    vehicles, distance = current.totals[0].vehicles, current.totals[0].distance
    best = Candidate(0.0, 0, 0)
    for pickup in range(first, last):
        for other in range(partners(network, current, move)):
            legal = _make(network, trial, move, pickup, other, random)
            if legal and cost_of(network, trial, vehicles) - distance < best.change:
                best = Candidate(cost_of(network, trial, vehicles) - distance, pickup, other)
            if trial.totals[0].touched:
                reject(current, trial)
    return best


@kernel
def make_move(
    network: Network, current: Plan, trial: Plan, move: int, pickup: int, other: int, random: RandomState
) -> bool:
    """Apply a move to both plans, if it is legal."""
    legal = _make(network, trial, move, pickup, other, random)
    if legal:
        accept(current, trial)
    else:
        reject(current, trial)
    return legal


@inner
def partners(network: Network, plan: Plan, move: int) -> int:
    """The range of a move's second number: a pickup, a stop, a route, or nothing."""
    if move == Move.SWAP_REQUESTS:
        return network.size + 1
    if move in (Move.SWAP_PICKUP.value, Move.SWAP_DELIVERY.value):
        return len(network.stops)
    return len(plan.routes) if move == Move.RELOCATE else 1


@inner
def _make(network: Network, plan: Plan, move: int, pickup: int, other: int, random: RandomState) -> bool:
    route = route_of(plan, pickup)
    if move == Move.SWAP_REQUESTS:
        made = other > pickup and _swap_requests(network, plan, pickup, other)
    elif move == Move.SWAP_PICKUP:
        made = _swap_stops(network, plan, pickup, other)
    elif move == Move.SWAP_DELIVERY:
        made = _swap_stops(network, plan, pickup + network.size, other)
    elif move == Move.RELOCATE:
        made = _relocate(network, plan, pickup, range(other, other + 1), random)
    else:
        # A route is named by its first pickup, so that it is tried once.
        made = plan.visits[pickup].previous == head(plan, route) and _give_away(
            network, plan, route, move, random
        )
    return made and not plan.totals[0].infeasible


@inner
def _exchange(plan: Plan, first: int, second: int) -> None:
    if plan.visits[second].next == first:
        first, second = second, first
    after_first, after_second = plan.visits[first].previous + 0, plan.visits[second].previous + 0
    unlink(plan, first)
    unlink(plan, second)
    link(plan, second, after_first)
    link(plan, first, second if after_second == first else after_second)


@inner
def _swap_requests(network: Network, plan: Plan, first: int, second: int) -> bool:
    if route_of(plan, first) == route_of(plan, second):
        return False
    _exchange(plan, first, second)
    _exchange(plan, first + network.size, second + network.size)
    refresh(network, plan, route_of(plan, first))
    refresh(network, plan, route_of(plan, second))
    return True


@inner
def _swap_stops(network: Network, plan: Plan, stop: int, other: int) -> bool:
    if stop == other or route_of(plan, stop) != route_of(plan, other):
        return False
    _exchange(plan, stop, other)
    refresh(network, plan, route_of(plan, stop))
    return _in_order(network, plan, stop) and _in_order(network, plan, other)


@inner
def _in_order(network: Network, plan: Plan, stop: int) -> bool:
    """Whether the stop's request is picked up before it is delivered."""
    delivery = stop + network.size * (stop <= network.size)
    visit = plan.visits[delivery - network.size]
    while visit.node and visit.node != delivery:
        visit = plan.visits[visit.next]
    return visit.node == delivery


@inner
def _relocate(network: Network, plan: Plan, pickup: int, routes: range, random: RandomState) -> bool:
    """Move a request to its cheapest place on another of `routes` that is in use."""
    place = nowhere()
    for route in routes:
        if route != route_of(plan, pickup) and plan.routes[route].stops:
            place = cheapest_in_route(network, plan, pickup, route, place, 0.0, random)
    if place.pickup_after:
        remove(network, plan, pickup)
        insert(network, plan, pickup, place)
    return place.pickup_after != 0


@inner
def _give_away(network: Network, plan: Plan, route: int, move: int, random: RandomState) -> bool:
    for other in range(len(plan.routes) if move == Move.SHRINK_ROUTE else 0):
        if 0 < plan.routes[other].stops < plan.routes[route].stops:
            return False
    kept = plan.visits[head(plan, route)]
    while plan.visits[kept.next].node:
        stop = kept.next + 0
        if stop > network.size or not _relocate(network, plan, stop, range(len(plan.routes)), random):
            if move == Move.ELIMINATE_ROUTE:
                return False
            kept = plan.visits[stop]
    return True
