"""The greedy construction of Souza, Ribas and Coelho: each trip goes to the bus that it adds least to."""

import numpy as np

from ...core.arrays import IntArray
from ...core.deadline import Deadline
from ...core.jit import kernel
from ...instances.vehicles.arrays import IMPOSSIBLE, BusData, bus_link

_SLICE_TRIPS = 500
"""How many are given out between two looks at the deadline."""


def greedy_blocks(data: BusData, per_vehicle: float, deadline: Deadline | None = None) -> IntArray:
    """For each trip, the bus's next or -1. Trips are taken in order of time.

    May raise Expired, if given a deadline.
    """
    following, last_trips = np.full(len(data.start), -1), np.empty(len(data.start), np.int64)
    buses = 0
    for first in range(0, len(following), _SLICE_TRIPS):
        if deadline:
            deadline.check()
        buses = _extend(data, float(per_vehicle), following, last_trips, buses, first)
    return following


@kernel
def _extend(
    data: BusData, per_vehicle: float, following: IntArray, last_trips: IntArray, buses: int, first: int
) -> int:
    """Give out the slice of trips from `first` on. Returns the number of buses."""
    for trip in range(first, min(first + _SLICE_TRIPS, len(following))):
        chosen, least = buses, per_vehicle + data.pull_out_cost[data.origin[trip]]
        if data.previous_trip[trip] >= 0:
            least = np.inf
        for bus in range(buses):
            way, cost = bus_link(data, last_trips[bus], trip)
            cost -= data.pull_in_cost[data.destination[last_trips[bus]]]
            if way != IMPOSSIBLE and (cost < least or (cost == least and chosen == buses)):
                chosen, least = bus, cost
        if chosen == buses:
            buses += 1
        else:
            following[last_trips[chosen]] = trip
        last_trips[chosen] = trip
    return buses
