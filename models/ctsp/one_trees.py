"""The lightest 1-tree that respects clusters, as Jongens and Volgenant's does, over all edges.

A legal tour less one edge that leaves the first cluster is a spanning tree that spans each cluster by itself.
So the lightest such tree, plus the lightest edge that leaves the first cluster, is a bound; and it stays one
with a multiplier on each node's degree and on each cluster's, both of which are 2 in every tour.
With a single cluster, the first node takes the first cluster's part.
"""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.jit import inlined, inner, kernel
from ...instances.ctsp.graph import Graph, are_twins, crosses, length
from .params import HELD_KARP
from .pricing import SUMMATION_ERROR

_TWINS, _INSIDE, _CROSSING, _NO_EDGE = range(4)
"""An edge of a lower tier is taken before any of a higher one, whatever they weigh."""


class Multipliers(NamedTuple):
    node: FloatArray  # (nodes,) added to each edge at the node
    cluster: FloatArray  # (clusters,) added to each edge that leaves the cluster


class _Fringe(NamedTuple):
    """Prim's algorithm: the nodes not yet in the tree come first. All are (nodes,)."""

    node: IntArray
    parent: IntArray
    tier: IntArray
    weight: FloatArray


def lightest_tree(
    graph: Graph, ceiling: float, multipliers: Multipliers
) -> Generator[None, None, tuple[IntArray, float]]:
    """The edges of the lightest tree in the complete graph, and the Lagrangian bound."""
    size = len(graph.cluster)
    fringe = _Fringe(
        np.arange(size)[::-1].copy(), np.zeros(size, np.int64), np.full(size, _NO_EDGE), np.zeros(size)
    )
    left, closing = size - 1, math.inf
    while left:
        stop = max(0, left - max(1, HELD_KARP.pairs_per_step // left))
        closing = min(closing, _prim(graph, ceiling, multipliers, fringe, left, stop))
        if left := stop:
            yield
    terms = np.concatenate(
        [fringe.weight[:-1], [closing], -2.0 * multipliers.node, -2.0 * multipliers.cluster]
    )
    bound = float(terms.sum() - SUMMATION_ERROR * np.abs(terms).sum())
    return np.column_stack([fringe.node, fringe.parent])[:-1], bound


@kernel
def _prim(
    graph: Graph, ceiling: float, multipliers: Multipliers, fringe: _Fringe, left: int, stop: int
) -> float:
    """Grow the tree from `left` nodes outside it down to `stop`. Returns the lightest closing edge seen."""
    closing = math.inf
    for outside in range(left, stop, -1):
        best, lightest = _update_fringe(graph, ceiling, multipliers, fringe, outside)
        newest, last = fringe.node[outside], outside - 1
        if newest == 0 or (graph.cluster[newest] == 0 and len(multipliers.cluster) > 1):
            closing = min(closing, lightest)
        for column in (fringe.node, fringe.parent, fringe.tier):
            column[best], column[last] = column[last], column[best]
        fringe.weight[best], fringe.weight[last] = fringe.weight[last], fringe.weight[best]
    return closing


@inner
def _update_fringe(
    graph: Graph, ceiling: float, multipliers: Multipliers, fringe: _Fringe, outside: int
) -> tuple[int, float]:
    """Offer each node outside the tree its edge to the newest inside.

    Returns who joins next, and the lightest of these edges that leave the cluster; any, if there is only one.
    """
    newest, closing_tier = fringe.node[outside], _INSIDE if len(multipliers.cluster) == 1 else _CROSSING
    at_node, at_cluster = float(multipliers.node[newest]), float(multipliers.cluster[graph.cluster[newest]])
    best, best_tier, best_weight, lightest = 0, _NO_EDGE, math.inf, math.inf
    for index in range(outside):
        node = int(fringe.node[index])
        weight = min(length(graph, newest, node), ceiling) + at_node + multipliers.node[node]
        tier = _TWINS if are_twins(graph, newest, node) else _INSIDE
        if crosses(graph, newest, node):
            tier, weight = _CROSSING, weight + at_cluster + float(multipliers.cluster[graph.cluster[node]])
        if weight < lightest and tier == closing_tier:
            lightest = weight
        if _before(tier, weight, fringe.tier[index], fringe.weight[index]):
            fringe.tier[index], fringe.weight[index], fringe.parent[index] = tier, weight, newest
        if _before(fringe.tier[index], fringe.weight[index], best_tier, best_weight):
            best, best_tier, best_weight = index, fringe.tier[index], fringe.weight[index]
    return best, lightest


@inlined
def _before(tier: int, weight: float, other_tier: int, other_weight: float) -> bool:
    return tier < other_tier or (tier == other_tier and weight < other_weight)
