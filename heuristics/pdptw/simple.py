"""A first plan within the fleet limit, in a moment and with nothing compiled."""

import math
from typing import NamedTuple

import numpy as np

from ...instances.pdptw.instance import Nodes, PdptwInstance
from ...instances.pdptw.schedule import illegal_prefix, schedule

_MOST_POSITIONS = 200_000
"""How many `_Inserter` tries before it gives up."""


def simple_routes(instance: PdptwInstance) -> list[Nodes] | None:
    """Legal routes that serve every request. None if two greedy methods fail, which proves nothing."""
    pickups, deliveries = np.split(instance.late[1:], 2)
    order = (
        1 + np.lexsort((instance.early[1 : instance.size + 1], np.minimum(pickups, deliveries)))
    ).tolist()
    routes = _one_at_a_time(instance, order) or _Inserter(instance).routes(order)
    return routes if routes and not any(illegal_prefix(instance, nodes) for nodes in routes) else None


def _one_at_a_time(instance: PdptwInstance, pickups: list[int]) -> list[Nodes] | None:
    """Each request goes straight to its delivery, at the end of the nearest route that has time for it."""
    early, late, service, travel = instance.early, instance.late, instance.service, instance.travel
    ends, departures = np.zeros(instance.most_routes, np.int64), np.full(instance.most_routes, early[0])
    routes: list[list[int]] = []
    for pickup in pickups:
        delivery, tried = pickup + instance.size, slice(len(routes) + 1)
        loaded = np.maximum(departures[tried] + travel[ends[tried], pickup], early[pickup])
        unloaded = np.maximum(loaded + service[pickup] + travel[pickup, delivery], early[delivery])
        back = unloaded + service[delivery] + travel[delivery, 0]
        (fitting,) = np.nonzero((loaded <= late[pickup]) & (unloaded <= late[delivery]) & (back <= late[0]))
        if not len(fitting):
            return None
        in_use = fitting[fitting < len(routes)]
        route = in_use[instance.distance[ends[in_use], pickup].argmin()] if len(in_use) else len(routes)
        if route == len(routes):
            routes.append([])
        routes[route] += (pickup, delivery)
        ends[route], departures[route] = delivery, unloaded[route] + service[delivery]
    return [tuple(nodes) for nodes in routes]


class _Leg(NamedTuple):
    tail: int
    head: int
    departure: float
    load: float
    latest: float
    """The latest arrival at the head that keeps the rest of the route on time."""


class _Inserter:
    """Cheapest insertion. A request with no place waits until the others are in."""

    def __init__(self, instance: PdptwInstance) -> None:
        self._instance, self._positions = instance, 0
        self._early, self._late, self._service = (
            array.tolist() for array in (instance.early, instance.late, instance.service)
        )
        self._routes: list[Nodes] = []
        self._legs: list[list[_Leg]] = []

    def routes(self, pickups: list[int]) -> list[Nodes] | None:
        while pickups:
            waiting = [
                pickup for pickup in pickups if self._positions > _MOST_POSITIONS or not self._insert(pickup)
            ]
            if len(waiting) == len(pickups):
                return None
            pickups = waiting
        return self._routes

    def _insert(self, pickup: int) -> bool:
        places = [(*self._cheapest(legs, pickup), route) for route, legs in enumerate(self._legs)]
        cost, first, second, route = min(places, default=(math.inf, 0, 0, 0))
        if math.isinf(cost):
            route, (cost, first, second) = len(self._routes), self._cheapest(self._legs_of(()), pickup)
            if math.isinf(cost) or route == self._instance.most_routes:
                return False
            self._routes.append(())
            self._legs.append([])
        old, delivery = self._routes[route], pickup + self._instance.size
        self._routes[route] = (*old[:first], pickup, *old[first:second], delivery, *old[second:])
        self._legs[route] = self._legs_of(self._routes[route])
        return True

    def _legs_of(self, nodes: Nodes) -> list[_Leg]:
        self._positions += len(nodes)
        legs, head, latest = [], 0, self._late[0]
        for tail, _, _, departure, load in reversed(schedule(self._instance, nodes)[:-1]):
            legs.append(_Leg(tail, head, departure, load, latest))
            latest -= self._instance.travel.item(tail, head) + self._service[tail]
            head, latest = tail, min(latest, self._late[tail])
        return [_Leg(0, head, self._early[0], 0.0, latest), *reversed(legs)]

    def _cheapest(self, legs: list[_Leg], pickup: int) -> tuple[float, int, int]:
        """The least added distance, infinite if there is no place, and the two legs that take the stops."""
        instance, early, late, service = self._instance, self._early, self._late, self._service
        travel, distance, delivery = instance.travel.item, instance.distance.item, pickup + instance.size
        room, best = instance.capacity - instance.load.item(pickup), (math.inf, 0, 0)
        for first, leg in enumerate(legs):
            self._positions += 1
            node, start = pickup, max(leg.departure + travel(leg.tail, pickup), early[pickup])
            detour = distance(leg.tail, pickup) + distance(pickup, leg.head) - distance(leg.tail, leg.head)
            for second in range(first, len(legs)):
                _, head, _, load, latest = legs[second]
                if start > late[node] or load > room:
                    break
                self._positions += 1
                departure = start + service[node]
                unloaded = max(departure + travel(node, delivery), early[delivery])
                if (
                    unloaded <= late[delivery]
                    and unloaded + service[delivery] + travel(delivery, head) <= latest
                ):
                    added = distance(node, delivery) + distance(delivery, head) - distance(node, head)
                    best = min(best, (detour + added, first, second))
                node, start = head, max(departure + travel(node, head), early[head])
        return best
