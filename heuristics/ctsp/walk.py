"""A random nearest-neighbour tour that finishes each cluster before it leaves."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import IntArray, RandomState
from ...core.jit import inner, kernel
from ...core.rng import below, uniform
from ...instances.ctsp.graph import has_twins
from .costs import Candidates, Costs, cost
from .params import LIN_KERNIGHAN


class _Unvisited(NamedTuple):
    nodes: IntArray  # (nodes,) each cluster's range, with its unvisited nodes first
    place: IntArray  # (nodes,) the inverse of `nodes`
    remaining: IntArray  # (clusters,)


def random_walk(costs: Costs, near: Candidates, rng: RandomState) -> IntArray:
    nodes = np.arange(len(near.node))
    order = np.empty_like(nodes)
    _walk(costs, near, rng, _Unvisited(nodes, nodes.copy(), np.diff(costs.graph.first_node)), order)
    return order


@kernel
def _walk(costs: Costs, near: Candidates, rng: RandomState, left: _Unvisited, order: IntArray) -> None:
    graph = costs.graph
    node = below(rng, len(order))
    for position in range(len(order)):
        order[position], cluster = node, graph.cluster[node]
        left.remaining[cluster] -= 1
        last = graph.first_node[cluster] + left.remaining[cluster]
        moved, place = left.nodes[last], left.place[node]
        left.nodes[place], left.place[moved], left.place[node] = moved, place, len(order)
        if has_twins(graph) and position % 2 == 0:
            node ^= 1
        else:
            choice = _best_candidate(costs, near, rng, left, node)
            node = choice if choice >= 0 else _nearest_unvisited(costs, left, node)


@inner
def _best_candidate(costs: Costs, near: Candidates, rng: RandomState, left: _Unvisited, node: int) -> int:
    cluster = costs.graph.cluster
    best, least = -1, np.inf
    for rank in range(near.node.shape[1]):
        other = near.node[node, rank]
        if other < 0 or left.place[other] == len(cluster):
            continue
        if cluster[other] == cluster[node] or left.remaining[cluster[node]] == 0:
            score = near.score[node, rank] * (1.0 + LIN_KERNIGHAN.walk_noise * uniform(rng))
            if score < least:
                best, least = other, score
    return best


@inner
def _nearest_unvisited(costs: Costs, left: _Unvisited, node: int) -> int:
    graph, own = costs.graph, costs.graph.cluster[node]
    best, least = -1, 0
    first, last = (own, own + 1) if left.remaining[own] else (0, len(left.remaining))
    for cluster in range(first, last):
        for place in range(graph.first_node[cluster], graph.first_node[cluster] + left.remaining[cluster]):
            span = cost(costs, node, left.nodes[place])
            if best < 0 or span < least:
                best, least = left.nodes[place], span
    return best
