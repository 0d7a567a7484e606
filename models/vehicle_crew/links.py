"""Every link that a bus could make, and how it ends the piece of the first trip."""

import numpy as np

from ...core.arrays import BoolArray, RecordArray
from ...core.jit import kernel
from ...instances.vehicle_crew.arrays import JointData, piece_end
from ...instances.vehicles.arrays import IMPOSSIBLE, SETTLED, VIA_DEPOT, BusData, bus_link

MAX_FREE_TRIPS = 1_500
LINK = np.dtype(
    [
        ("cost", "f8"),
        *((name, "i4") for name in ("before", "after", "way", "end", "place", "release", "follower")),
        *((name, "?") for name in ("tied", "seamless")),
    ],
    align=True,
)
"""`after` is -1 for the pull-in that ends a block. The fields from `end` on are those of an `Ending`."""


class TooLarge(Exception):
    """The integrated LP would have too many links or pieces."""


def open_starts(bus: BusData) -> BoolArray:
    """The trips for which it is still to be chosen where their bus comes from."""
    return (bus.previous_trip < 0) & (bus.mode != SETTLED)


def open_ends(bus: BusData) -> BoolArray:
    """The same for where it goes."""
    return (bus.next_trip < 0) & (bus.mode != SETTLED)


def all_links(data: JointData) -> RecordArray:
    """An array of `LINK`. The first `trips` are each trip's settled link, or else its pull-in."""
    bus = data.bus
    arriving, leaving = np.flatnonzero(open_ends(bus)), np.flatnonzero(open_starts(bus))
    if len(arriving) > MAX_FREE_TRIPS:
        raise TooLarge
    before, after = np.nonzero(
        (arriving[:, None] < leaving) & (bus.end[arriving, None] <= bus.start[leaving])
    )
    links = np.zeros(len(bus.start) + len(before), LINK)
    links["before"] = np.append(np.arange(len(bus.start)), arriving[before])
    links["after"] = np.append(bus.next_trip, leaving[after])
    _fill(data, links)
    return links[links["way"] != IMPOSSIBLE]


@kernel
def _fill(data: JointData, links: RecordArray) -> None:
    for link in links:
        before, after = link.before + 0, link.after + 0
        way, link.cost = VIA_DEPOT, data.bus.pull_in_cost[data.bus.destination[before]]
        if after >= 0:
            way, link.cost = bus_link(data.bus, before, after)
        link.way, ending = way, piece_end(data, before, after, way)
        link.end, link.place, link.release, link.follower, link.tied, link.seamless = ending
