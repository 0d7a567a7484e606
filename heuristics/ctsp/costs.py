"""Lengths as whole numbers, so that a search's gains add up exactly, and each node's candidate edges."""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.jit import inlined, kernel
from ...instances.ctsp.graph import Graph, crosses, edge_lengths, length

_COST_BITS = 40
CROSSING_PENALTY = 1 << (_COST_BITS + 4)
"""A penalty for an edge between clusters, above the cost of any tour worth having."""
_COARSE = 0.01
"""Costs are scaled anew once the best tour is this share of their ceiling."""


class Costs(NamedTuple):
    graph: Graph
    ceiling: float  # longer edges, which no good tour has, cost as much as this
    scale: float  # a power of two


class Candidates(NamedTuple):
    node: IntArray  # (nodes, width) cheapest first, padded with -1
    cost: IntArray  # (nodes, width)
    score: FloatArray  # (nodes, width) new tours prefer edges with a low score


def costs_of(graph: Graph, tour_length: float) -> Costs:
    """`tour_length` is that of any legal tour."""
    return Costs(
        graph, 2.0 * tour_length, math.ldexp(1.0, min(1000, _COST_BITS - math.frexp(tour_length)[1]))
    )


def rescaled(costs: Costs, tour_length: float) -> Costs:
    """The same costs, unless they were scaled for a tour so much longer that they blur this one's edges."""
    return costs_of(costs.graph, tour_length) if 0 < tour_length < _COARSE * costs.ceiling else costs


@inlined
def cost(costs: Costs, a: int, b: int) -> int:
    return int(min(length(costs.graph, a, b), costs.ceiling) * costs.scale)


@inlined
def penalised_cost(costs: Costs, a: int, b: int) -> int:
    return cost(costs, a, b) + CROSSING_PENALTY * crosses(costs.graph, a, b)


@kernel
def tour_cost(costs: Costs, order: IntArray) -> int:
    total = 0
    for position in range(len(order)):
        total += cost(costs, order[position - 1], order[position])
    return total


def candidates_of(costs: Costs, nodes: IntArray, score: FloatArray | None = None) -> Candidates:
    """From (nodes, width) partners in any order. Without a `score`, short edges are preferred."""
    rows = np.repeat(np.arange(len(nodes)), nodes.shape[1])
    lengths = edge_lengths(costs.graph, np.column_stack([rows, np.maximum(nodes.ravel(), 0)]))
    whole = (np.minimum(lengths, costs.ceiling) * costs.scale).astype(np.int64).reshape(nodes.shape)
    whole[nodes < 0] = CROSSING_PENALTY
    rank = np.argsort(whole, kind="stable")
    columns = (nodes, whole, whole + 1.0 if score is None else score)
    return Candidates(*(np.ascontiguousarray(np.take_along_axis(part, rank, axis=1)) for part in columns))
