"""Driving a route as early as it can be driven. Plain Python: the checker rests on it."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from .instance import PdptwInstance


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


def route_distance(instance: PdptwInstance, nodes: Sequence[int]) -> float:
    return sum((float(instance.distance[leg]) for leg in pairwise((0, *nodes, 0))), 0.0) if nodes else 0.0
