"""The minimum fleet, by a maximum flow that ends with its deadline.

OR-Tools' solver cannot be interrupted, so it gets only the networks that it solves in a moment. Larger ones
are solved here, in rounds and about half as fast: first-in first-out push-relabel, with global relabelling.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import IntArray
from ...core.deadline import Deadline
from ...core.jit import inner, kernel
from ...instances.vehicles.arrays import BusData
from ...instances.vehicles.timelines import Order, fleet_network, fleet_of, rising_order


class MaxFlowParams(NamedTuple):
    """Which solver finds the maximum flow, and how.

    Attributes:
        max_uninterrupted_arcs: The largest network that OR-Tools gets.
        steps_per_arc: Push-relabel relabels globally, and looks at the deadline, after this much discharging.
    """

    max_uninterrupted_arcs: int = 600_000
    steps_per_arc: float = 0.1


PARAMS = MaxFlowParams()


class _Preflow(NamedTuple):
    """Each arc and its reverse, in order of their tails. The sink is the last node."""

    first_arc: IntArray  # (nodes + 1,)
    head: IntArray  # (arcs,) int32
    reverse: IntArray  # (arcs,) int32
    residual: IntArray  # (arcs,) int32
    excess: IntArray  # (nodes,)
    label: IntArray  # (nodes,) at most the distance to the sink; `nodes` where there is no path
    current_arc: IntArray  # (nodes,)
    queue: IntArray  # (nodes,) scratch


def fewest_blocks(data: BusData, deadline: Deadline, order: Order | None = None) -> int:
    """Their numbers rise, unless another `order` is given. May raise Expired."""
    network = fleet_network(data, order or rising_order(data), deadline)
    if network.arc_count <= PARAMS.max_uninterrupted_arcs:
        return fleet_of(network)
    (tails, heads, _), trips, nodes = network.arcs(), network.trips, network.nodes + 1
    capacities = np.append(np.full(len(tails), trips), np.ones(trips))
    tails, heads = np.append(tails, trips + np.arange(trips)), np.append(heads, np.full(trips, nodes - 1))
    starts = np.append(tails, heads)
    by_tail = np.argsort(starts, kind="stable")
    position = np.empty(len(starts), np.int32)
    position[by_tail] = np.arange(len(starts))
    flow = _Preflow(
        np.append(0, np.cumsum(np.bincount(starts, minlength=nodes))),
        np.append(heads, tails).astype(np.int32)[by_tail],
        np.roll(position, len(tails))[by_tail],
        np.append(capacities, np.zeros(len(tails))).astype(np.int32)[by_tail],
        (np.arange(nodes) < trips).astype(np.int64),
        *np.zeros((3, nodes), np.int64),
    )
    while not _push_round(flow, int(PARAMS.steps_per_arc * len(starts)) + 1):
        deadline.check()
    return trips - int(flow.excess[-1])


@kernel
def _push_round(flow: _Preflow, budget: int) -> bool:
    """Recompute the labels, and discharge for about `budget` steps. True once the flow is a maximum."""
    _relabel_all(flow)
    nodes, front, waiting = len(flow.label), 0, 0
    for node in range(nodes - 1):
        if flow.excess[node] > 0 and flow.label[node] < nodes:
            flow.queue[waiting], waiting = node, waiting + 1
    while waiting > 0 and budget > 0:
        node, front, waiting = flow.queue[front], (front + 1) % nodes, waiting - 1
        first, last = flow.first_arc[node], flow.first_arc[node + 1]
        while flow.excess[node] > 0 and flow.label[node] < nodes:
            arc, budget = flow.current_arc[node], budget - 1
            if arc == last:
                lowest = nodes
                for other in range(first, last):
                    if flow.residual[other] > 0:
                        lowest = min(lowest, flow.label[flow.head[other]] + 1)
                flow.label[node], flow.current_arc[node] = lowest, first
            elif flow.residual[arc] > 0 and flow.label[flow.head[arc]] + 1 == flow.label[node]:
                head, amount = flow.head[arc], min(flow.excess[node], flow.residual[arc])
                if flow.excess[head] == 0 and head != nodes - 1:
                    flow.queue[(front + waiting) % nodes], waiting = head, waiting + 1
                flow.residual[arc] -= amount
                flow.residual[flow.reverse[arc]] += amount
                flow.excess[node] -= amount
                flow.excess[head] += amount
            else:
                flow.current_arc[node] += 1
    return waiting == 0


@inner
def _relabel_all(flow: _Preflow) -> None:
    """A breadth-first search back from the sink."""
    nodes = len(flow.label)
    for node in range(nodes):
        flow.label[node], flow.current_arc[node] = nodes, flow.first_arc[node]
    flow.label[nodes - 1], flow.queue[0], done, found = 0, nodes - 1, 0, 1
    while done < found:
        node, done = flow.queue[done], done + 1
        for arc in range(flow.first_arc[node], flow.first_arc[node + 1]):
            tail = flow.head[arc]
            if flow.label[tail] == nodes and flow.residual[flow.reverse[arc]] > 0:
                flow.label[tail], flow.queue[found], found = flow.label[node] + 1, tail, found + 1
