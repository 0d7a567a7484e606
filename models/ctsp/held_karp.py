"""The Held-Karp bound: subgradient ascent on the Lagrangian multipliers of `one_trees`.

The ascent works on a sparse graph, whose trees prove nothing. Every bound comes from a tree over all edges.
"""

import math
from collections.abc import Generator

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.jit import inlined, kernel
from ...instances.ctsp.best_tour import TourIncumbent, best_length
from ...instances.ctsp.graph import Graph, distinct_edges, edge_lengths, has_twins, tour_edges, twin_edges
from ...instances.ctsp.neighbours import edges_to
from .one_trees import Multipliers, lightest_tree
from .params import HELD_KARP


def neighbour_bound(graph: Graph, neighbours: IntArray) -> float:
    """Half the sum of each node's two shortest edges, one of which is to its twin if it has one."""
    edges = edges_to(neighbours)
    lengths = np.where(edges[:, 1] < 0, np.inf, edge_lengths(graph, np.maximum(edges, 0)))
    shortest = np.sort(lengths.reshape(neighbours.shape))[:, : 2 - has_twins(graph)]
    return float(shortest[np.isfinite(shortest)].sum()) / 2


def held_karp(graph: Graph, edges: IntArray, incumbent: TourIncumbent) -> Generator[None, None, IntArray]:
    """Raise the bound, working on `edges` and those that full trees add. Returns the edges of late trees."""
    size, ceiling = len(graph.cluster), 2.0 * best_length(incumbent)
    vector, used = np.zeros(size + len(graph.first_node)), edges
    edges = distinct_edges(edges, tour_edges(np.arange(size)))
    for iterations, first_step_size in HELD_KARP.rounds:
        vector, used = yield from _SparseTrees(graph, edges, ceiling).ascend(
            vector, iterations, first_step_size
        )
        tree, bound = yield from lightest_tree(graph, ceiling, Multipliers(vector[:size], vector[size:-1]))
        incumbent.raise_bound("length", bound, "Held-Karp 1-trees")
        edges = distinct_edges(edges, tree)
    return used


class _SparseTrees:
    """One vector holds the nodes' multipliers, then the clusters', then a zero for edges inside a cluster."""

    def __init__(self, graph: Graph, edges: IntArray, ceiling: float) -> None:
        self._size, clusters, ends = len(graph.cluster), len(graph.first_node) - 1, graph.cluster[edges]
        crossing, twins = ends[:, 0] != ends[:, 1], twin_edges(graph, edges)
        self._edges = edges
        self._lengths = np.minimum(edge_lengths(graph, edges), ceiling)
        self._tiers = [np.flatnonzero(tier) for tier in (twins, ~twins & ~crossing, crossing)]
        self._entries = np.column_stack([edges, self._size + np.where(crossing[:, None], ends, clusters)])
        closing = crossing & (ends[:, 0] == 0) if clusters > 1 else ~twins & (edges[:, 0] == 0)
        self._closing = np.flatnonzero(closing)
        self._movable = np.arange(self._size + clusters + 1) < self._size + clusters * (clusters > 1)

    def ascend(
        self, vector: FloatArray, iterations: int, first_step_size: float
    ) -> Generator[None, None, tuple[FloatArray, IntArray]]:
        """Step sizes shrink geometrically. Returns the best multipliers, and the later trees' edges."""
        best, best_value, direction = vector, -math.inf, np.zeros(len(vector))
        reach, used = self._reach(self._tree(vector)[0]), np.zeros(len(self._edges), np.bool_)
        for turn, step_size in enumerate(
            np.geomspace(first_step_size, HELD_KARP.last_step_size, iterations), 1
        ):
            tree, value = self._tree(vector)
            if value > best_value:
                best, best_value = vector, value
            direction += (1 - HELD_KARP.momentum) * (self._totals(tree) - 2.0 - direction)
            vector = vector + step_size * reach * direction
            used[tree] |= 2 * turn > iterations
            if turn % max(1, HELD_KARP.edges_per_step // len(used)) == 0:
                yield
        return best, self._edges[used]

    def _tree(self, vector: FloatArray) -> tuple[IntArray, float]:
        weights = _weights(self._lengths, self._entries, vector)
        ranked = np.concatenate([tier[np.argsort(weights[tier])] for tier in self._tiers])
        closing = self._closing[weights[self._closing].argmin()]
        tree = np.append(_kruskal(self._edges, ranked, np.arange(self._size)), closing)
        return tree, float(weights[tree].sum() - 2.0 * vector.sum())

    def _totals(self, tree: IntArray, amounts: FloatArray | None = None) -> FloatArray:
        """For each multiplier, the sum of `amounts` over the tree's edges that it acts on, or their count."""
        each = None if amounts is None else np.repeat(amounts, 4)
        return np.bincount(self._entries[tree].ravel(), each, len(self._movable))

    def _reach(self, tree: IntArray) -> FloatArray:
        """The unit of each multiplier's steps: between its own edges' mean length and the tree's."""
        lengths = self._lengths[tree]
        nearby = self._totals(tree, lengths) / np.maximum(self._totals(tree), 1)
        return self._movable * (nearby + lengths.mean()) / 2


@kernel
def _weights(lengths: FloatArray, entries: IntArray, vector: FloatArray) -> FloatArray:
    weights = np.empty(len(lengths))
    for edge in range(len(lengths)):
        weights[edge] = lengths[edge]
        for end in range(4):
            weights[edge] += vector[entries[edge, end]]
    return weights


@kernel
def _kruskal(edges: IntArray, ranked: IntArray, leader: IntArray) -> IntArray:
    """The spanning tree that takes edges in the order of `ranked`, which it overwrites."""
    count = 0
    for edge in ranked:
        a, b = _find(leader, edges[edge, 0]), _find(leader, edges[edge, 1])
        if a != b:
            leader[a], ranked[count] = b, edge
            count += 1
    return ranked[:count]


@inlined
def _find(leader: IntArray, node: int) -> int:
    while leader[node] != node:
        leader[node] = leader[leader[node]]
        node = leader[node]
    return node
