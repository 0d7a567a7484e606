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

_TOLL = 2.0
"""A duty's gain is spread over its nodes this many times."""


@kernel
def roll_out(
    graph: Graph, table: Completion, weights: FloatArray, threshold: float, attempts: int, scratch: Any
) -> tuple[IntArray, IntArray, FloatArray]:
    """Paths as the arrays of `Columns`: their arcs, and their cost less duals. `scratch` is three labels."""
    toll, promise = np.zeros(len(graph.kind)), np.full(len(graph.kind), np.inf)
    for node in range(len(toll)):
        if graph.kind[node] == AT_DEPOT or graph.kind[node] == AT_STOP:
            sign_on(graph, table, node, scratch[0])
            promise[node] = scratch[0].lower_bound
    starts, values = np.zeros(attempts + 1, np.int64), np.empty(attempts)
    arcs, count = np.empty(64 * attempts + len(toll), np.int64), 0
    for _ in range(attempts):
        first = int(promise.argmin())
        if promise[first] == np.inf or starts[count] + len(toll) > len(arcs):
            break
        path = arcs[starts[count] :]
        length, value, tolls = _follow(graph, table, weights, toll, first, scratch, path)
        promise[first] = max(value + tolls, threshold)
        if length:
            for arc in path[:length]:
                rise = _TOLL * max(0.0, threshold - value - tolls) / length
                toll[graph.arcs.tail[arc]] += rise
                promise[graph.arcs.tail[arc]] += rise
            starts[count + 1], values[count] = starts[count] + length, value
            count += 1
    return starts[: count + 1], arcs[: starts[count]], values[:count]


@inlined
def _follow(
    graph: Graph,
    table: Completion,
    weights: FloatArray,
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
            if weights[arc] < np.inf:
                estimate = (
                    extend(graph, table, labels[0], arc, head, float(weights[arc]), labels[1]) + toll[head]
                )
                if estimate < least:
                    node, least, path[depth] = head, estimate, arc
                    labels[2] = labels[1]
        labels[0] = labels[2]
        depth += 1
    return length, best, best_tolls
