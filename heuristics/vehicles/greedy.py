"""The greedy construction of Souza, Ribas and Coelho: each trip goes to the bus that it adds least to."""

import numpy as np

from ...core.arrays import IntArray
from ...core.jit import kernel
from ...instances.vehicles.arrays import IMPOSSIBLE, BusData, bus_link


@kernel
def greedy_blocks(data: BusData, per_vehicle: float) -> IntArray:
    """For each trip, the bus's next or -1. Trips are taken in order of time."""
    following, last_trips = np.full(len(data.start), -1), np.empty(len(data.start), np.int64)
    buses = 0
    for trip in range(len(following)):
        chosen, least = buses, per_vehicle + data.pull_out_cost[data.origin[trip]]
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
    return following
