"""A sparse graph with weights on its edges, and minimum cuts in it."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.jit import inner

EPSILON = 1e-6


class Network(NamedTuple):
    """Each edge is two arcs. The arcs from node v are `start[v]:start[v + 1]`."""

    start: IntArray  # (nodes + 1,)
    head: IntArray  # (arcs,)
    edge: IntArray  # (arcs,)
    back: IntArray  # (arcs,) the arc the other way
    weight: FloatArray  # (arcs,)


class Flow(NamedTuple):
    residual: FloatArray  # (arcs,)
    sink: BoolArray  # (nodes,)
    reached: IntArray  # (nodes,) the last search's nodes, in order
    via: IntArray  # (nodes,) the arc that reached the node; -1 between searches


def network_of(size: int, edges: IntArray, weights: FloatArray) -> Network:
    tails = edges.ravel()
    arcs = np.argsort(tails.astype(np.min_scalar_type(size)), kind="stable")
    rank = np.empty_like(arcs)
    rank[arcs] = np.arange(len(arcs))
    return Network(
        starts(np.bincount(tails, minlength=size)),
        tails[arcs ^ 1],
        arcs >> 1,
        rank[arcs ^ 1],
        weights[arcs >> 1],
    )


def starts(sizes: IntArray) -> IntArray:
    """Where each of consecutive runs of these sizes begins, and where the last one ends."""
    return np.concatenate([[0], np.cumsum(sizes)])


def new_flow(network: Network) -> Flow:
    size = len(network.start) - 1
    return Flow(network.weight.copy(), np.zeros(size, np.bool_), np.zeros(size, np.int64), np.full(size, -1))


@inner
def cut_below(network: Network, flow: Flow, source: int, limit: float) -> int:
    """Push flow from `source` to the sinks. If less than `limit` gets through, returns the size of the
    source's side of a minimum cut, which starts `flow.reached`; otherwise 0. Uses up `flow.residual`."""
    while limit > EPSILON:
        count, sink = _search(network, flow, source)
        if sink >= 0:
            amount, node = limit, sink
            while node != source:
                amount = min(amount, float(flow.residual[flow.via[node]]))
                node = network.head[network.back[flow.via[node]]]
            while sink != source:
                flow.residual[flow.via[sink]] -= amount
                flow.residual[network.back[flow.via[sink]]] += amount
                sink = network.head[network.back[flow.via[sink]]]
            limit -= amount
        for index in range(count):
            flow.via[flow.reached[index]] = -1
        if sink < 0:
            return count
    return 0


@inner
def _search(network: Network, flow: Flow, source: int) -> tuple[int, int]:
    """Breadth first. Returns how many nodes it reached, and the first sink or -1."""
    flow.reached[0], flow.via[source] = source, 0
    done, count = 0, 1
    while done < count:
        node = flow.reached[done]
        done += 1
        for arc in range(network.start[node], network.start[node + 1]):
            head = network.head[arc]
            if flow.via[head] < 0 and flow.residual[arc] > EPSILON:
                flow.reached[count], flow.via[head] = head, arc
                count += 1
                if flow.sink[head]:
                    return count, head
    return count, -1
