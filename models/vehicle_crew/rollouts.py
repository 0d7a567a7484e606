"""Many different duties from one completion table.

The best duties under one set of duals share the same few trips. These follow the table greedily, and each
makes its own trips dearer for the next.
"""

from typing import Any

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.jit import inlined, kernel
from ..crew.labels import closed_reduced_cost
from .completion import Completion
from .graph import AT_DEPOT, AT_STOP, LEAVING, Graph
from .labelling import extend, sign_on
from .params import PRICING


@kernel
def roll_out(
    graph: Graph, table: Completion, reduced_costs: FloatArray, threshold: float, attempts: int, scratch: Any
) -> tuple[IntArray, IntArray, FloatArray]:
    """Paths as the arrays of `Columns`: their arcs, and their reduced costs. `scratch` is three labels."""
    toll, start_bound = np.zeros(len(graph.kind)), np.full(len(graph.kind), np.inf)
    for node in range(len(toll)):
        if graph.kind[node] == AT_DEPOT or graph.kind[node] == AT_STOP:
            sign_on(graph, table, node, scratch[0])
            start_bound[node] = scratch[0].lower_bound
    starts, values = np.zeros(attempts + 1, np.int64), np.empty(attempts)
    arcs, count = np.empty(PRICING.arcs_per_rollout * attempts + len(toll), np.int64), 0
    for _ in range(attempts):
        first = int(start_bound.argmin())
        if start_bound[first] == np.inf or starts[count] + len(toll) > len(arcs):
            break
        path = arcs[starts[count] :]
        length, value, tolls = _follow(graph, table, reduced_costs, toll, first, scratch, path)
        start_bound[first] = max(value + tolls, threshold)
        if length:
            for arc in path[:length]:
                rise = PRICING.rollout_toll * max(0.0, threshold - value - tolls) / length
                toll[graph.arcs.tail[arc]] += rise
                start_bound[graph.arcs.tail[arc]] += rise
            starts[count + 1], values[count] = starts[count] + length, value
            count += 1
    return starts[: count + 1], arcs[: starts[count]], values[:count]


@inlined
def _follow(
    graph: Graph,
    table: Completion,
    reduced_costs: FloatArray,
    toll: FloatArray,
    node: int,
    labels: Any,
    path: IntArray,
) -> tuple[int, float, float]:
    """Always take the most promising arc. Returns the length, value and tolls of the best duty on the way."""
    sign_on(graph, table, node, labels[0])
    length, best, best_tolls, depth, tolls = 0, np.inf, 0.0, 0, 0.0
    while node >= 0:
        tolls += toll[node]
        value = closed_reduced_cost(graph.nodes, labels[0]) if graph.kind[node] == LEAVING else np.inf
        if value + tolls < best + best_tolls:
            length, best, best_tolls = depth, value, tolls
        here, node, least = node, -1, best + best_tolls - tolls
        for entry in range(graph.first_onward[here], graph.first_onward[here + 1]):
            arc, head = graph.onward[entry, 0], graph.onward[entry, 1]
            if reduced_costs[arc] < np.inf:
                lower_bound = (
                    extend(graph, table, labels[0], arc, head, float(reduced_costs[arc]), labels[1])
                    + toll[head]
                )
                if lower_bound < least:
                    node, least, path[depth] = head, lower_bound, arc
                    labels[2] = labels[1]
        labels[0] = labels[2]
        depth += 1
    return length, best, best_tolls
