"""Optimal blocks, by a min-cost flow on the time-space network.

Each arrival sends a unit of flow to a departure or to the depot, and the depot sends at most one for each
bus. The solver takes whole numbers: costs are scaled and rounded down, which keeps its optimum a lower bound.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.deadline import Deadline
from ...instances.vehicles.arrays import BusData
from ...instances.vehicles.timelines import Network
from .network import time_space_network
from .network_simplex import LARGEST_PATH, cheapest_flow


class Blocks(NamedTuple):
    following: IntArray  # (trips,) the bus's next trip, or -1
    bound: float
    """No blocks within the same fleet limit cost less. It is these blocks' cost, but for rounding."""


def cheapest_blocks(data: BusData, fleet: int, per_vehicle: float, deadline: Deadline) -> Blocks:
    """The cheapest blocks on at most `fleet` buses, which must be enough. May raise Expired."""
    network = time_space_network(data)
    trips, source, sink = np.arange(network.trips), network.nodes, network.nodes + 1
    network.add(
        np.full_like(trips, source), len(trips) + trips, data.pull_out_cost[data.origin] + per_vehicle
    )
    network.add(trips, np.full_like(trips, sink), data.pull_in_cost[data.destination])
    network.add(np.array([source]), np.array([sink]), 0.0)
    supplies = np.zeros(network.nodes + 2, np.int64)
    supplies[trips], supplies[len(trips) + trips], supplies[source], supplies[sink] = 1, -1, fleet, -fleet
    tails, heads, costs = network.arcs()
    while True:
        scale = _scale(costs, len(supplies))
        whole = np.floor(costs * scale * (1 + 1e-14)).astype(np.int64)
        flows = cheapest_flow(tails, heads, whole, supplies, deadline)
        used = flows > 0
        bound = float(whole[used].astype(object) @ flows[used].astype(object)) / scale
        cost = costs[used] @ flows[used]
        useful = costs <= cost
        if cost - bound <= 1e-10 * cost or useful.all():
            return Blocks(_links(network, tails[used], heads[used], flows[used]), bound)
        # An arc dearer than a whole plan is in no optimum, and without it the scale can be finer.
        tails, heads, costs = tails[useful], heads[useful], costs[useful]


def _scale(costs: FloatArray, nodes: int) -> float:
    """A small factor that makes every cost whole, so that ties stay ties; else the largest safe."""
    dearest = costs.max()
    largest = LARGEST_PATH / (nodes + 16) / (dearest or 1.0)
    for factor in (1.0, 240.0, 60_000.0):
        scaled = costs * factor
        if factor <= largest and np.allclose(scaled, np.rint(scaled), rtol=5e-15, atol=0):
            return factor
    return largest


def _links(network: Network, tails: IntArray, heads: IntArray, flows: IntArray) -> IntArray:
    """Follow each arrival's unit of flow. The first bus to arrive takes the first departure it can."""
    onward: dict[int, list[int]] = {}
    for tail, head, flow in zip(tails.tolist(), heads.tolist(), flows.tolist(), strict=True):
        onward.setdefault(tail, []).extend([head] * flow)
    for node, choices in onward.items():
        choices.sort(key=lambda head, waits=node + 1: head != waits)
    following = np.full(network.trips, -1, np.int64)
    for trip in np.argsort(network.data.end, kind="stable").tolist():
        node = trip
        while node in onward:
            node = onward[node].pop()
        if node < 2 * network.trips:
            following[trip] = node - network.trips
    return following
