"""The buses' side of the coupled LP: the cheapest blocks that pay given tolls."""

from typing import NamedTuple

import numpy as np

from ....core.arrays import FloatArray, IntArray
from ....core.deadline import Deadline
from ....instances.vehicle_crew.arrays import JointData
from ...vehicles.flow import blocks_and_duals
from ...vehicles.network import depot_network
from .tolls import BusDuals, Tolls, cheapest_onward, direct_costs, flat_tolls


class FlowParams(NamedTuple):
    """The flow has every return to the depot, but only the direct links that its last duals liked best.

    Attributes:
        links: How many each trip adds in a pass.
        passes: The most times that it is solved.
    """

    links: int = 24
    passes: int = 4


PARAMS = FlowParams()


class Usage(NamedTuple):
    """A fractional flow of buses."""

    keys: IntArray  # of direct links, rising: the first trip times the number of trips, plus the second
    links: FloatArray
    pull_outs: FloatArray  # (trips,)
    pull_ins: FloatArray  # (trips,)


class Flow(NamedTuple):
    following: IntArray  # (trips,) the bus's next trip, or -1
    duals: BusDuals
    """No link at all gains under these, nor does starting or ending a block. So their sum is a bound."""
    keys: IntArray
    """The direct links that were tried, as in `Usage`."""


class Buses:
    """Every method may raise Expired."""

    def __init__(self, data: JointData, deadline: Deadline) -> None:
        self._data, self._deadline, self._trips = data, deadline, len(data.relief)
        self._returns = depot_network(data.bus, deadline)

    def best(self, tolls: Tolls, leaving: FloatArray, rate: float = 0.0) -> Flow:
        """It starts from the duals `leaving`. A second of any escort costs `rate` more."""
        leaving, keys = np.minimum(leaving, self._starting(tolls)), np.zeros(0, np.int64)
        following, met = self._data.bus.next_trip, list[BusDuals]()
        for done in range(PARAMS.passes + 1):
            least, liked = cheapest_onward(self._data, tolls, leaving, PARAMS.links, rate, self._deadline)
            met.append(BusDuals(np.minimum(least, self._ending(tolls)), leaving))
            known, keys = len(keys), np.union1d(keys, liked)
            if done == PARAMS.passes or (done and len(keys) == known):
                break
            following, leaving = self._flow(tolls, keys, direct_costs(self._data, tolls, keys, rate))
        return Flow(following, max(met, key=lambda duals: np.sum(duals)), keys)

    def nearest(self, usage: Usage, leaving: FloatArray, rate: float, pull: float) -> IntArray:
        """Blocks that pay `rate` for each second of a driver, and `pull` for each link that `usage` lacks."""
        tolls = flat_tolls(self._data, rate)
        keys = np.union1d(self.best(tolls, leaving, rate).keys, usage.keys)
        costs = direct_costs(self._data, tolls, keys, rate) + pull
        costs[np.searchsorted(keys, usage.keys)] -= pull * usage.links.clip(max=1)
        tolls.pull_out[:] += pull / 2 * (1 - usage.pull_outs).clip(0)
        tolls.pull_in[:] += pull / 2 * (1 - usage.pull_ins).clip(0)
        return self._flow(tolls, keys[costs < np.inf], costs[costs < np.inf].clip(0))[0]

    def _flow(self, tolls: Tolls, keys: IntArray, costs: FloatArray) -> tuple[IntArray, FloatArray]:
        network, trips, bus = self._returns.copy(), self._trips, self._data.bus
        tails, heads, returning = network.arcs()
        by_node = np.concatenate([tolls.pull_in, tolls.pull_out, np.zeros(network.nodes - 2 * trips)])
        # A stated link is in every flow, so its cost does not matter.
        stated, (before, after) = np.flatnonzero(bus.next_trip >= 0), np.divmod(keys, trips)
        network.add(np.append(before, stated), trips + np.append(after, bus.next_trip[stated]), 0.0)
        costs = np.concatenate([returning + by_node[tails] + by_node[heads], costs, np.zeros(len(stated))])
        return blocks_and_duals(network, costs, self._starting(tolls), self._ending(tolls), self._deadline)

    def _starting(self, tolls: Tolls) -> FloatArray:
        bus = self._data.bus
        costs = self._data.new_bus + bus.pull_out_cost[bus.origin] + tolls.pull_out
        return np.where(bus.previous_trip < 0, costs, np.inf)

    def _ending(self, tolls: Tolls) -> FloatArray:
        bus = self._data.bus
        return np.where(bus.next_trip < 0, bus.pull_in_cost[bus.destination] + tolls.pull_in, np.inf)
