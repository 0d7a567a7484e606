"""What the two labelling algorithms share: arc lists, neighbourhoods, and reading routes off labels."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.jit import kernel
from ..columns import Columns
from .graph import Graph

Records: TypeAlias = Any
"""A structured array. Kernels read its fields as attributes."""
SLICES = 128
"""The horizon is cut into this many slices of time."""
_TABLE_ENTRIES = 3_500_000
_ARC = np.dtype([("cost", "f8"), ("duration", "f8"), ("node", "u4"), ("ticks", "i4")])

_MEMORY = 8


class Arcs(NamedTuple):
    """The arcs at node `i` are `arcs[starts[i]:starts[i + 1]]`."""

    starts: IntArray
    arcs: Records  # of _ARC; `node` is the other end


def arcs_of(costs: FloatArray, duration: FloatArray, ticks_per_unit: float) -> Arcs:
    """The finite entries of `costs`, by row."""
    tails, heads = np.nonzero(np.isfinite(costs))
    arcs = np.zeros(len(tails), _ARC)
    arcs["node"], arcs["cost"], arcs["duration"] = heads, costs[tails, heads], duration[tails, heads]
    arcs["ticks"] = arcs["duration"] * ticks_per_unit * (1 - 1e-9)
    return Arcs(np.searchsorted(tails, np.arange(len(costs) + 1)), arcs)


def neighbourhoods(graph: Graph) -> IntArray:
    """(nodes, up to 8): for each stop, the nearest that could come both before and after it. 0 pads a row."""
    nodes = len(graph.early)
    count = min(_MEMORY, nodes - 1, max(1, int(np.log2(_TABLE_ENTRIES / (nodes * SLICES)))))
    precedes = graph.early[:, None] + graph.quickest <= graph.late
    round_trip = np.where(precedes & precedes.T, graph.quickest + graph.quickest.T, np.inf)
    round_trip[:, 0] = round_trip[0] = np.inf
    np.fill_diagonal(round_trip, np.inf)
    nearest = np.argsort(round_trip, axis=1, kind="stable")[:, :count]
    return np.where(np.isfinite(np.take_along_axis(round_trip, nearest, axis=1)), nearest, 0).astype(
        np.uint32
    )


class Priced(NamedTuple):
    least: float
    """No legal route costs less, net of the prizes."""
    complete: bool
    """Whether no label was dropped."""
    routes: Columns
    """Their rows are their nodes, and their costs are net of the prizes. The cheapest is first."""


def varied_routes(labels: Records, ends: IntArray, costs: FloatArray, nodes: int) -> Columns:
    """Some of the paths that end at the labels `ends`, each from its end back."""
    order = np.argsort(costs, kind="stable")[: 200 * nodes]
    parents, stops = labels["parent"], labels["node"]
    starts, paths, chosen = _trace(parents, stops, ends[order].astype(np.int64), nodes)
    return Columns(starts, paths, costs[order[chosen]])


@kernel
def _trace(
    parents: IntArray, stops: IntArray, ends: IntArray, nodes: int
) -> tuple[IntArray, IntArray, IntArray]:
    """Keep a path if it is among the first through one of its stops: near copies teach a master little."""
    uses = np.zeros(nodes, np.int64)
    starts, chosen = np.zeros(len(ends) + 1, np.int64), np.zeros(len(ends), np.int64)
    paths, count = np.zeros(1000 * nodes, np.int32), 0
    for index in range(len(ends)):
        label, filled, wanted = ends[index], starts[count], False
        while label > 0 and filled < len(paths):
            paths[filled] = stops[label]
            wanted |= uses[stops[label]] < 3
            label, filled = parents[label], filled + 1
        if wanted and label <= 0:
            for entry in range(starts[count], filled):
                uses[paths[entry]] += 1
            chosen[count], starts[count + 1] = index, filled
            count += 1
    return starts[: count + 1], paths[: starts[count]].copy(), chosen[:count]
