"""Every link that a bus could make, and where it leaves the driver of the first trip."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.jit import kernel
from ...instances.vehicle_crew.arrays import JointData, piece_end
from ...instances.vehicles.arrays import IMPOSSIBLE, bus_link


class LinkTable(NamedTuple):
    """Each field is (trips, trips), by first and second trip."""

    way: IntArray
    cost: FloatArray
    time: IntArray
    """When the first trip's piece ends."""
    place: IntArray
    """Where it ends. Places with the same connections, like a station's bays, have one number."""


def link_table(data: JointData) -> LinkTable:
    shape = (len(data.relief), len(data.relief))
    table = LinkTable(
        np.zeros(shape, np.int64), np.zeros(shape), np.zeros(shape, np.int64), np.zeros(shape, np.int64)
    )
    _fill(data, table)
    special = np.arange(data.aboard + 1)[:, None] == [data.depot, data.aboard]
    alike = np.hstack([data.duty.least_gap, data.duty.apart, special])
    _, sample, which = np.unique(alike, axis=0, return_index=True, return_inverse=True)
    return table._replace(place=sample[which.ravel()][table.place])


@kernel
def _fill(data: JointData, table: LinkTable) -> None:
    for before in range(len(data.relief)):
        for after in range(before + 1, len(data.relief)):
            way, cost = bus_link(data.bus, before, after)
            if way != IMPOSSIBLE and (len(data.kept) == 0 or data.kept[before] == after):
                table.way[before, after], table.cost[before, after] = way, cost
                table.time[before, after], table.place[before, after] = piece_end(data, before, after, way)
