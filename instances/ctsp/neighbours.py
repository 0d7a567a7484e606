"""Each node's nearest nodes, in its own cluster and in others, without a matrix."""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.deadline import Deadline
from ...core.jit import inner, kernel
from .graph import Graph, are_twins, edge_lengths, length
from .metrics import EXACT, XRAY1, XRAY2

INTRA = 8
"""Neighbours of a node in its own cluster."""
INTER = 6
"""Neighbours in other clusters."""
_PER_OTHER_CLUSTER = 2
"""So that a node has ways to several clusters, however far the second nearest is."""
_BLOCK = 32
"""Consecutive nodes that are skipped together when all are too far. A region is as many blocks."""
_REGION = _BLOCK * _BLOCK
_NODES_PER_STEP = 200


class _Found(NamedTuple):
    node: IntArray  # (nodes, INTRA + INTER) -1 in empty places
    length: FloatArray  # (nodes, INTRA + INTER)


def nearest_neighbours(graph: Graph, deadline: Deadline) -> IntArray:
    """(nodes, INTRA + INTER): in its cluster, then in others, each nearest first and padded with -1.

    A node's two nearest of all are among them. Rows that the deadline left no time for are empty.
    """
    size = len(graph.cluster)
    found = _Found(np.full((size, INTRA + INTER), -1, np.int64), np.full((size, INTRA + INTER), np.inf))
    blocks, regions = _radii(graph, _BLOCK), _radii(graph, _REGION)
    for first in range(0, size, _NODES_PER_STEP):
        if deadline.expired():
            break
        _search(graph, blocks, regions, first, min(size, first + _NODES_PER_STEP), found)
    ranks = [np.argsort(part, kind="stable") for part in np.hsplit(found.length, [INTRA])]
    return np.take_along_axis(found.node, np.hstack([ranks[0], ranks[1] + INTRA]), axis=1)


def edges_to(neighbours: IntArray) -> IntArray:
    """(count, 2) from each node to each entry of its row."""
    nodes = np.repeat(np.arange(len(neighbours)), neighbours.shape[1])
    return np.column_stack([nodes, neighbours.ravel()])


def _radii(graph: Graph, span: int) -> FloatArray:
    """How far each run of `span` nodes reaches from its middle one, with room for the rounding of lengths.

    Infinite where the triangle inequality cannot be relied on.
    """
    nodes = np.arange(len(graph.cluster))
    middles = np.minimum(nodes // span * span + span // 2, nodes[-1])
    reach = np.maximum.reduceat(edge_lengths(graph, np.column_stack([nodes, middles])), nodes[::span])
    if not len(graph.points) or graph.shape in (XRAY1, XRAY2):
        return np.full(len(reach), np.inf)
    return reach * (1 + 1e-9) + 2.0 * (graph.rounding != EXACT)


@kernel
def _search(
    graph: Graph, blocks: FloatArray, regions: FloatArray, first: int, last: int, found: _Found
) -> None:
    """A node's own block comes first, then the regions outwards. What is wholly too far is skipped."""
    for node in range(first, last):
        _scan_block(graph, found, node, node // _BLOCK)
        for turn in range(len(regions)):
            region = (node // _REGION + (turn // 2 + 1 if turn & 1 else -(turn // 2))) % len(regions)
            if not _within_reach(graph, found, node, region * _REGION, _REGION, regions[region]):
                continue
            for block in range(region * _BLOCK, min(len(blocks), (region + 1) * _BLOCK)):
                if block != node // _BLOCK and _within_reach(
                    graph, found, node, block * _BLOCK, _BLOCK, blocks[block]
                ):
                    _scan_block(graph, found, node, block)


@inner
def _within_reach(graph: Graph, found: _Found, node: int, begin: int, span: int, radius: float) -> bool:
    """Whether the run of nodes from `begin` could hold a nearer neighbour."""
    last = len(graph.cluster) - 1
    own, lowest, highest = (
        graph.cluster[node],
        graph.cluster[begin],
        graph.cluster[min(begin + span - 1, last)],
    )
    reach = found.length[node, _place(graph, found, node, lowest if lowest == highest else -1)]
    if lowest <= own <= highest:
        reach = max(reach, found.length[node, _place(graph, found, node, own)])
    return reach > 0 and (
        radius == math.inf or length(graph, node, min(begin + span // 2, last)) - radius < reach
    )


@inner
def _scan_block(graph: Graph, found: _Found, node: int, block: int) -> None:
    place, cluster = 0, -1
    for other in range(block * _BLOCK, min(len(graph.cluster), (block + 1) * _BLOCK)):
        if graph.cluster[other] != cluster:
            cluster = graph.cluster[other]
            place = _place(graph, found, node, cluster)
        span = length(graph, node, other)
        if span < found.length[node, place] and other != node and not are_twins(graph, node, other):
            found.node[node, place], found.length[node, place] = other, span
            cluster = -1


@inner
def _place(graph: Graph, found: _Found, node: int, cluster: int) -> int:
    """The entry that a nearer node of `cluster` would replace."""
    begin, end = (0, INTRA) if cluster == graph.cluster[node] else (INTRA, INTRA + INTER)
    worst, worst_alike, alike = begin, -1, 0
    for place in range(begin, end):
        if found.length[node, place] > found.length[node, worst]:
            worst = place
        if (
            begin == INTRA
            and found.node[node, place] >= 0
            and graph.cluster[found.node[node, place]] == cluster
        ):
            alike += 1
            if worst_alike < 0 or found.length[node, place] > found.length[node, worst_alike]:
                worst_alike = place
    return worst_alike if alike >= _PER_OTHER_CLUSTER else worst
