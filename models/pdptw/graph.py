"""The arcs and times that a legal route can use. The stronger bounds start from here.

Nothing assumes the triangle inequality: where other stops may lie between two, the time between them is the
least over all paths. Limits are widened as `limits.py` says.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.jit import kernel
from ...instances.pdptw.instance import PdptwInstance
from .limits import timeline_of, timely_arcs, widened_capacity

_WORK_PER_STEP = 200_000_000
"""Entries that Floyd-Warshall updates between two yields."""


class Graph(NamedTuple):
    """Times run from the start of one service to the start of the next, and the depot opens at 0."""

    size: int
    capacity: float
    load: FloatArray  # (nodes,)
    early: FloatArray  # (nodes,) narrowed by precedence and by the depot's hours
    late: FloatArray
    duration: FloatArray  # (nodes, nodes) going directly
    quickest: FloatArray  # (nodes, nodes) by any way
    arcs: BoolArray  # (nodes, nodes)
    compatible: BoolArray  # (size, size) whether two requests can share a vehicle


def graph_of(instance: PdptwInstance, longest_arc: float = np.inf) -> Generator[None, None, Graph]:
    """Without arcs longer than `longest_arc`. It yields now and then: shortest paths take cubic time."""
    usable = timely_arcs(instance) & (instance.distance <= longest_arc)
    early, late, duration = timeline_of(instance, usable)
    quickest, nodes = duration.copy(), len(early)
    pivots = max(1, _WORK_PER_STEP // nodes**2)
    for first in range(1, nodes, pivots):
        if first > 1:
            yield
        _shorten(quickest, early, late, first, min(nodes, first + pivots))
    _narrow(early, late, quickest)
    capacity, unknown = widened_capacity(instance), np.zeros((0, 0), bool)
    return _with_arcs(
        Graph(instance.size, capacity, instance.load, early, late, duration, quickest, usable, unknown)
    )


@kernel
def _shorten(quickest: FloatArray, early: FloatArray, late: FloatArray, first: int, last: int) -> None:
    """Floyd-Warshall over the pivots `first` to `last`, through stops that can be reached in time."""
    for via in range(first, last):
        onward = quickest[via].copy()
        for origin in range(len(early)):
            row, reach = quickest[origin], quickest[origin, via]
            if early[origin] + reach <= late[via]:
                for end in range(len(row)):
                    row[end] = min(row[end], reach + onward[end])


def _narrow(early: FloatArray, late: FloatArray, quickest: FloatArray) -> None:
    pickups = np.arange(1, len(early) // 2 + 1)
    deliveries = pickups + len(pickups)
    ride = quickest[pickups, deliveries]
    early[pickups] = np.maximum(early[pickups], quickest[0, pickups])
    early[deliveries] = np.maximum(early[deliveries], early[pickups] + ride)
    late[deliveries] = np.minimum(late[deliveries], late[0] - quickest[deliveries, 0])
    late[pickups] = np.minimum(late[pickups], late[deliveries] - ride)


def _with_arcs(graph: Graph) -> Graph:
    """An arc between two requests needs an order of their four stops in which it can occur."""
    size = graph.size
    pickups, deliveries = slice(1, size + 1), slice(size + 1, None)
    first, second = np.arange(1, size + 1)[:, None], np.arange(1, size + 1)[None, :]
    together = graph.load[first] + graph.load[second] <= graph.capacity
    crossed = together & _on_time(graph, first, second, first + size, second + size)
    nested = together & _on_time(graph, first, second, second + size, first + size)
    in_turn = _on_time(graph, first, first + size, second, second + size)
    alone = np.eye(size, dtype=bool)
    arcs = np.zeros(graph.duration.shape, bool)
    arcs[0, pickups] = arcs[deliveries, 0] = True
    arcs[pickups, pickups] = (crossed | nested) & ~alone
    arcs[pickups, deliveries] = crossed.T | alone
    arcs[deliveries, pickups] = in_turn & ~alone
    arcs[deliveries, deliveries] = (crossed | nested.T) & ~alone
    arcs &= graph.arcs & (np.maximum(graph.early[:, None] + graph.duration, graph.early) <= graph.late)
    compatible = crossed | nested | in_turn
    return graph._replace(arcs=arcs, compatible=compatible | compatible.T | alone)


def _on_time(graph: Graph, first: IntArray, *others: IntArray) -> BoolArray:
    """Whether the stops can be served in this order. The arguments broadcast."""
    start, fits = graph.early[first], np.ones((graph.size, graph.size), bool)
    for previous, stop in zip((first, *others), others, strict=False):
        start = np.maximum(start + graph.quickest[previous, stop], graph.early[stop])
        fits &= start <= graph.late[stop]
    return fits
