"""What the two labelling algorithms share: parameters, arc lists, neighbourhoods, and tracing routes."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.jit import kernel
from ..colgen.columns import Columns
from .graph import Graph

Records: TypeAlias = Any
"""A structured array. Kernels read its fields as attributes."""
SLICES = 128
"""The horizon is cut into this many slices of time."""
_ROUNDED_DOWN = 1 - 1e-9
"""Keeps a rounding error from adding a tick to an arc."""
_ARC = np.dtype([("cost", "f8"), ("duration", "f8"), ("node", "u4"), ("ticks", "i4")])


class PricingParams(NamedTuple):
    """The effort and the memory of pricing."""

    ng_size: int = 8
    """Stops in an ng-neighbourhood. A label has one byte for them."""
    smallest_ng_size: int = 3
    """Neighbourhoods lose two stops whenever the labels overflow, while they are larger than this."""
    completion_entries: int = 3_500_000
    """The size of the table of completion bounds. It limits `ng_size` on large instances."""
    relaxed_labels_per_node: int = 10_000
    """The room of relaxed pricing."""
    most_relaxed_labels: int = 6_000_000
    """The limit on that room."""
    narrowest_beam: int = 16
    """Labels that exact pricing extends in each slice of time, at least."""
    widest_beam: int = 16_384
    """The same, at most. It is divided where a label's sets take many words."""
    greedy_beam: int = 64
    """The beam of the warm start, which has no completion bounds."""
    enough_routes: int = 10
    """The beam narrows when it finds this many routes."""
    narrowing: float = 0.75
    """The beam's factor then."""
    widening: int = 2
    """Its factor when it finds fewer. It is squared when there is none."""
    candidates_per_label: int = 6
    """Extensions that may wait in a slice, for each place in the beam."""
    spare_slices: int = 32
    """Room for this many more full beams, since short arcs stay within a slice."""
    spare_labels_per_request: int = 64
    """More such room, which matters for a narrow beam."""
    routes_per_node: int = 200
    """The cheapest routes that are considered for the master."""


PRICING = PricingParams()


class LabellingParams(NamedTuple):
    """What is compiled into the labelling kernels."""

    work: int = 4_000_000
    """Arcs tried before a kernel returns to Python."""
    work_per_candidate: int = 20
    """What sorting a candidate and making its label count as, in arcs."""
    kept_share: float = 0.75
    """The most of a full slice's candidates that survive thinning."""
    routes_per_stop: int = 3
    """A route goes to the master if one of its stops is on fewer of the cheaper routes."""
    traced_stops_per_node: int = 1000
    """Room for the stops of those routes."""


LABELLING = LabellingParams()


class Arcs(NamedTuple):
    """The arcs at node `i` are `arcs[starts[i]:starts[i + 1]]`."""

    starts: IntArray
    arcs: Records  # of _ARC; `node` is the other end


def arcs_of(costs: FloatArray, duration: FloatArray, ticks_per_unit: float) -> Arcs:
    """The finite entries of `costs`, by row."""
    tails, heads = np.nonzero(np.isfinite(costs))
    arcs = np.zeros(len(tails), _ARC)
    arcs["node"], arcs["cost"], arcs["duration"] = heads, costs[tails, heads], duration[tails, heads]
    arcs["ticks"] = arcs["duration"] * ticks_per_unit * _ROUNDED_DOWN
    return Arcs(np.searchsorted(tails, np.arange(len(costs) + 1)), arcs)


def neighbourhoods(graph: Graph) -> IntArray:
    """(nodes, up to `ng_size`) the nearest stops that could come both before and after each. 0 pads a row."""
    nodes = len(graph.early)
    count = min(
        PRICING.ng_size, nodes - 1, max(1, int(np.log2(PRICING.completion_entries / (nodes * SLICES))))
    )
    precedes = graph.early[:, None] + graph.quickest <= graph.late
    round_trip = np.where(precedes & precedes.T, graph.quickest + graph.quickest.T, np.inf)
    round_trip[:, 0] = round_trip[0] = np.inf
    np.fill_diagonal(round_trip, np.inf)
    nearest = np.argsort(round_trip, axis=1, kind="stable")[:, :count]
    return np.where(np.isfinite(np.take_along_axis(round_trip, nearest, axis=1)), nearest, 0).astype(
        np.uint32
    )


class Priced(NamedTuple):
    least_reduced_cost: float
    """No legal route's is lower."""
    complete: bool
    """Whether no label was dropped."""
    routes: Columns
    """Their rows are their nodes, and their costs are reduced costs. The cheapest is first."""


def varied_routes(labels: Records, ends: IntArray, costs: FloatArray, nodes: int) -> Columns:
    """Some of the paths that end at the labels `ends`, each from its end back."""
    order = np.argsort(costs, kind="stable")[: PRICING.routes_per_node * nodes]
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
    paths, count = np.zeros(LABELLING.traced_stops_per_node * nodes, np.int32), 0
    for index in range(len(ends)):
        label, filled, wanted = ends[index], starts[count], False
        while label > 0 and filled < len(paths):
            paths[filled] = stops[label]
            wanted |= uses[stops[label]] < LABELLING.routes_per_stop
            label, filled = parents[label], filled + 1
        if wanted and label <= 0:
            for entry in range(starts[count], filled):
                uses[paths[entry]] += 1
            chosen[count], starts[count + 1] = index, filled
            count += 1
    return starts[: count + 1], paths[: starts[count]].copy(), chosen[:count]
