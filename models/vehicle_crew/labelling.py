"""Labels on the network of duties. Their limits, costs and dominance are those of crew pricing.

Each node keeps its `width` most promising labels. A dropped label's lower bound is at most the reduced cost
of any duty that it could have become, so the least of them keeps the Lagrangian bound valid.
"""

from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray, Record, new_record, record_type
from ...core.jit import inlined, kernel
from ..crew.labels import LABEL, Label, begin, closed_reduced_cost, insert, settle
from .completion import Completion, completion_bound
from .graph import AT_DEPOT, AT_STOP, LEAVING, Graph
from .params import PRICING

EVERY_LABEL = 0
"""The width that keeps all labels, dominated or not, so as to list every path."""
_DROPPED = record_type(lower_bound=float)
_SPARE = 4
"""Labels beyond the capacity, for scratch and for one that is about to be dropped."""


class Labelling(NamedTuple):
    labels: Any  # (capacity,) of LABEL, with nodes for trips. The last is scratch
    first: IntArray  # (nodes + 1,) where each node's labels start
    reduced_cost: FloatArray  # (capacity,) of the duty that ends with the label; infinite if none may
    dropped: Record  # the least `lower_bound` of a label that did not fit
    threshold: float
    width: int


def new_labelling(graph: Graph, threshold: float, width: int, capacity: int | None = None) -> Labelling:
    nodes = len(graph.kind)
    capacity = PRICING.max_labels if capacity is None else capacity
    capacity = min(capacity, nodes * width or capacity) + _SPARE
    arrays = (np.empty(capacity, LABEL), np.zeros(nodes + 1, np.int64), np.empty(capacity))
    dropped = new_record(_DROPPED)
    dropped.lower_bound = np.inf
    return Labelling(*arrays, dropped, float(threshold), width)


@kernel
def label_nodes(
    graph: Graph, table: Completion, reduced_costs: FloatArray, state: Labelling, node: int, budget: int
) -> int:
    """Label the nodes from `node` on, for about `budget` steps. Returns the first that is still to do."""
    labels, data, arcs = state.labels, graph.nodes, graph.arcs
    fresh, day_end = labels[-1], data.end[-1]
    while node < len(graph.kind) and budget > 0:
        base = top = state.first[node]
        room = min(len(labels) - _SPARE - base, state.width or len(labels))
        cutoff, dropped = state.threshold, state.dropped.lower_bound
        if graph.kind[node] == AT_DEPOT or graph.kind[node] == AT_STOP:
            start = labels[top]
            sign_on(graph, table, node, start)
            settle(data, start, day_end)
            top += start.lower_bound < cutoff and room > 0
            dropped = dropped if room > 0 else min(dropped, start.lower_bound)
        for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
            if reduced_costs[arc] == np.inf:
                continue
            for parent in range(state.first[arcs.tail[arc]], state.first[arcs.tail[arc] + 1]):
                budget -= 1
                lower_bound = extend(graph, table, labels[parent], arc, node, reduced_costs[arc], fresh)
                if lower_bound >= cutoff:
                    dropped = min(dropped, lower_bound)
                    continue
                fresh.parent = parent
                settle(data, fresh, day_end)
                if state.width == EVERY_LABEL:
                    labels[top], top = fresh, top + 1
                else:
                    budget -= top - base
                    top = insert(data, labels, base, top, fresh)
                if top - base > room:
                    top -= 1
                    cutoff = labels[top].lower_bound
                    dropped = min(dropped, cutoff)
        for position in range(base, top):
            state.reduced_cost[position] = (
                closed_reduced_cost(data, labels[position]) if graph.kind[node] == LEAVING else np.inf
            )
        state.dropped.lower_bound, state.first[node + 1] = dropped, top
        node += 1
    return node


@inlined
def sign_on(graph: Graph, table: Completion, node: int, label: Label) -> None:
    begin(graph.nodes, node, label)
    label.trip, label.parent = node, -1
    label.lower_bound = completion_bound(graph, table, node, label.work, label.work, 0, 0)


@inlined
def extend(
    graph: Graph, table: Completion, label: Label, arc: int, head: int, reduced_cost: float, out: Label
) -> float:
    """Put in `out` the resources of `label` after the arc. Returns its lower bound: infinite past a limit."""
    limits, arcs = graph.nodes.limits, graph.arcs
    driving, splits = label.driving + arcs.driving[arc], label.splits + arcs.splits[arc]
    work, stretch_left = (
        label.work + arcs.driving[arc] + arcs.waiting[arc],
        label.stretch_left - arcs.driving[arc],
    )
    spread = graph.nodes.end[head] - label.start + limits.signing
    if spread > limits.max_spread or work > limits.max_work:
        return np.inf
    if splits > limits.max_splits or stretch_left < 0 or driving > limits.max_driving:
        return np.inf
    out.reduced_cost, out.start, out.trip = label.reduced_cost + reduced_cost, label.start, head
    out.work, out.driving, out.splits = work, driving, splits
    out.stretch_left = limits.max_stretch if arcs.rests[arc] else stretch_left
    out.needs_break = label.needs_break and not arcs.rests[arc]
    out.lower_bound = out.reduced_cost + completion_bound(graph, table, head, spread, work, driving, splits)
    return out.lower_bound


@kernel
def trace(graph: Graph, state: Labelling, ends: IntArray) -> tuple[IntArray, IntArray]:
    """The arcs of the paths that end with these labels, one path after another, and where each starts."""
    labels, starts = state.labels, np.zeros(len(ends) + 1, np.int64)
    for path in range(len(ends)):
        position, starts[path + 1] = ends[path], starts[path]
        while labels[position].parent >= 0:
            position = labels[position].parent
            starts[path + 1] += 1
    arcs = np.empty(starts[-1], np.int64)
    for path in range(len(ends)):
        position = ends[path]
        for entry in range(starts[path + 1] - 1, starts[path] - 1, -1):
            arc, position = graph.first_arc[labels[position].trip], labels[position].parent
            while graph.arcs.tail[arc] != labels[position].trip:
                arc += 1
            arcs[entry] = arc
    return starts, arcs
