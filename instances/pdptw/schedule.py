"""Driving a route as early as it can be driven. Plain Python: the checker rests on it."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from .instance import Nodes, PdptwInstance


class Visit(NamedTuple):
    node: int
    arrival: float
    start: float
    departure: float
    load: float
    """On board after the stop."""


def schedule(instance: PdptwInstance, nodes: Sequence[int]) -> list[Visit]:
    """A visit for each node, and a last one for the return to the depot."""
    visits = []
    departure, load = float(instance.early[0]), 0.0
    for previous, node in pairwise((0, *nodes, 0)):
        arrival = departure + float(instance.travel[previous, node])
        start = max(arrival, float(instance.early[node]))
        departure = start + float(instance.service[node])
        load += float(instance.load[node])
        visits.append(Visit(node, arrival, start, departure, load))
    return visits


def is_late(instance: PdptwInstance, visit: Visit) -> bool:
    return visit.start - instance.late.item(visit.node) > instance.time_tolerance.item(visit.node)


def is_overloaded(instance: PdptwInstance, visit: Visit) -> bool:
    return visit.load - instance.capacity > instance.load_tolerance and instance.load.item(visit.node) > 0


def illegal_prefix(instance: PdptwInstance, nodes: Sequence[int]) -> Nodes:
    """The route from the depot up to its first late or overloaded visit. Empty if it has none."""
    for position, visit in enumerate(schedule(instance, nodes)):
        if is_late(instance, visit) or is_overloaded(instance, visit):
            return (0, *nodes, 0)[: position + 2]
    return ()


def late_when_alone(instance: PdptwInstance) -> list[int]:
    """The pickups of the requests that a vehicle of their own serves late. A detour may yet be quicker."""
    return [
        pickup
        for pickup in range(1, instance.size + 1)
        if any(is_late(instance, visit) for visit in schedule(instance, (pickup, pickup + instance.size)))
    ]


def total_distance(instance: PdptwInstance, routes: Iterable[Sequence[int]]) -> float:
    """Rounded only once, so that a huge leg loses none of the others and their order does not matter."""
    return math.fsum(
        instance.distance.item(leg) for nodes in routes if nodes for leg in pairwise((0, *nodes, 0))
    )


def route_distance(instance: PdptwInstance, nodes: Sequence[int]) -> float:
    return total_distance(instance, [nodes])
