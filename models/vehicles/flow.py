"""Optimal blocks, by a min-cost flow on the time-space network.

Each arrival sends a unit of flow to a departure or to the depot, and the depot sends at most one for each
bus. The solver takes whole numbers: costs are scaled and rounded down, which keeps its optimum a lower bound.
Any flow costs that optimum plus its reduced costs, in which the fractions that were dropped are included. So
where rounding lost too much, the flow is solved again for the reduced costs, which allow a finer scale.
"""

import math
import sys
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.deadline import Deadline
from ...core.rounding import tolerance
from ...instances.vehicles.arrays import BusData
from ...instances.vehicles.timelines import Network
from .network import time_space_network
from .network_simplex import LARGEST_PATH, cheapest_flow


class ScalingParams(NamedTuple):
    """How costs become whole numbers.

    Attributes:
        round_factors: Scales that make the usual costs of a second whole.
        cost_error: How far, relatively, the floating-point operations behind an arc's cost may have moved it.
        whole_error: A scaled cost that is relatively this near a whole number is taken for it.
        largest_noise: One that is absolutely further than this is not, however large it is.
        lost_share: The share of the gap's tolerance that rounding down may lose. Above it, we solve again.
        arc_margin: That solve keeps the arcs whose reduced cost is at most this many times the loss. Any
            number from 1 on keeps every optimum.
        spare_nodes: Paths this much longer than the number of nodes still cannot overflow.
    """

    round_factors: tuple[float, ...] = (1.0, 240.0, 60_000.0)
    cost_error: float = 2.0**-50
    whole_error: float = 2.0**-48
    largest_noise: float = 1e-7
    lost_share: float = 0.125
    arc_margin: float = 2.0
    spare_nodes: int = 16


PARAMS = ScalingParams()


class Blocks(NamedTuple):
    following: IntArray  # (trips,) the bus's next trip, or -1
    bound: float
    """No blocks within the same fleet limit cost less. It is these blocks' cost, but for rounding."""


def cheapest_blocks(
    data: BusData, fleet: int, per_vehicle: float, deadline: Deadline, network: Network | None = None
) -> Blocks:
    """The cheapest blocks on at most `fleet` buses, which must be enough. May raise Expired.

    `network` is the data's `time_space_network`, if that is at hand. It is not changed.
    """
    network = network.copy() if network else time_space_network(data, deadline)
    pull_outs, pull_ins = data.pull_out_cost[data.origin] + per_vehicle, data.pull_in_cost[data.destination]
    supplies = _add_depot(network, fleet, pull_outs, pull_ins)
    tails, heads, costs = network.arcs()
    proved = Fraction(0)
    while True:
        scale, scaled = _scaled(costs, len(supplies))
        whole = np.floor(scaled).astype(np.int64)
        flows, reduced = cheapest_flow(tails, heads, whole, supplies, deadline)
        used = flows > 0
        proved += int(whole[used].astype(object) @ flows[used].astype(object)) / Fraction(scale)
        costs = (reduced + (scaled - whole)) / scale
        lost = costs[used] @ flows[used]
        if lost <= PARAMS.lost_share * tolerance(float(proved)):
            return Blocks(_links(network, tails[used], heads[used], flows[used]), _safe(float(proved)))
        # An arc dearer than the whole flow is in no optimum.
        useful = costs <= PARAMS.arc_margin * lost
        tails, heads, costs = tails[useful], heads[useful], costs[useful]


def blocks_and_duals(
    network: Network, costs: FloatArray, pull_outs: FloatArray, pull_ins: FloatArray, deadline: Deadline
) -> tuple[IntArray, FloatArray]:
    """Each trip's next on the cheapest blocks, and what it is worth to have a bus at its start.

    `costs` replace those of the network's arcs, and the other two are for starting and ending a block with
    each trip. Rounding is not accounted for, so nothing here is a bound. May raise Expired.
    """
    network, trips = network.copy(), network.trips
    supplies = _add_depot(network, trips + 1, pull_outs, pull_ins)
    tails, heads, ends = network.arcs()
    scale, scaled = _scaled(np.append(costs, ends[len(costs) :]), len(supplies))
    flows, reduced = cheapest_flow(tails, heads, np.floor(scaled).astype(np.int64), supplies, deadline)
    used, duals = flows > 0, np.zeros(trips)
    first = np.flatnonzero(network.data.previous_trip < 0)
    duals[first] = pull_outs[first] - reduced[len(costs) :][: len(first)] / scale
    return _links(network, tails[used], heads[used], flows[used]), duals


def _add_depot(network: Network, fleet: int, pull_outs: FloatArray, pull_ins: FloatArray) -> IntArray:
    """Add the arcs that start and end blocks, in that order. Returns every node's supply."""
    data, trips, source, sink = network.data, np.arange(network.trips), network.nodes, network.nodes + 1
    first, last = trips[data.previous_trip < 0], trips[data.next_trip < 0]
    network.add(np.full_like(first, source), len(trips) + first, pull_outs[first])
    network.add(last, np.full_like(last, sink), pull_ins[last])
    network.add(np.array([source]), np.array([sink]), 0.0)
    supplies = np.zeros(network.nodes + 2, np.int64)
    supplies[trips], supplies[len(trips) + trips], supplies[source], supplies[sink] = 1, -1, fleet, -fleet
    return supplies


def _scaled(costs: FloatArray, nodes: int) -> tuple[float, FloatArray]:
    """A scale, and the costs in it.

    A small factor that makes every cost whole keeps ties as ties. Otherwise it is the largest safe power of
    two, which multiplies without error.
    """
    largest = LARGEST_PATH / (nodes + PARAMS.spare_nodes) / (costs.max() or 1.0)
    for factor in PARAMS.round_factors:
        scaled = costs * factor
        noise = np.minimum(PARAMS.whole_error * scaled, PARAMS.largest_noise)
        if factor <= largest and (np.abs(scaled - np.rint(scaled)) <= noise).all():
            return factor, np.rint(scaled)
    scale = 2.0 ** math.floor(math.log2(min(largest, sys.float_info.max / 2)))
    return scale, costs * scale


def _safe(bound: float) -> float:
    """Less the error of the costs themselves, where that is large enough to close a gap that is open."""
    error = PARAMS.cost_error * bound
    return bound - error if error > tolerance(bound) else bound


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
