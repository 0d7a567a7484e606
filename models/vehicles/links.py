"""Links from trip to trip, listed one by one."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.errors import InputError
from ...core.jit import kernel
from ...instances.clock import NEVER
from ...instances.vehicles.arrays import DIRECT, IMPOSSIBLE, SETTLED, BusData, bus_link

MAX_LINKS = 20_000_000


class Links(NamedTuple):
    """In order of `before`, then `after`."""

    before: IntArray
    after: IntArray
    cost: FloatArray


def depot_lag(data: BusData) -> IntArray:
    """(stops, stops) The gap from which a bus may go from one stop to another by way of the depot.

    Under `max_wait` it is the gap from which the bus must.
    """
    lag = data.pull_in[:, None] + data.min_stay + data.pull_out
    if data.max_wait == NEVER:
        return lag
    return np.maximum(lag, np.where(data.deadhead == NEVER, 0, data.deadhead + data.max_wait + 1))


def short_links(data: BusData, onward: IntArray) -> Links:
    """Every link to a trip from `onward` on, but those that are stated or that the depot's timelines hold.

    The latter are the returns that have a gap of `depot_lag` or more.
    """
    lag = depot_lag(data)
    horizon = np.full(len(lag), NEVER) if data.max_wait == NEVER else lag.max(axis=1, initial=0)
    first = np.maximum(np.searchsorted(data.start, data.end), onward)
    free = (data.next_trip < 0) & (data.mode != SETTLED)
    last = np.where(free, np.searchsorted(data.start, data.end + horizon[data.destination]), 0)
    room = int(np.maximum(last - first, 0).sum())
    if room > MAX_LINKS:
        raise InputError(
            f"These rules need up to {room:,} links between trips, and the limit is {MAX_LINKS:,}. "
            "Set or lower max_wait, or plan fewer routes at a time."
        )
    links = Links(np.empty(room, np.int64), np.empty(room, np.int64), np.empty(room))
    count = _list_links(data, lag, first, last, links)
    return Links(*(column[:count] for column in links))


@kernel
def link_costs(data: BusData, before: IntArray, after: IntArray) -> FloatArray:
    """The cost of each link, or infinity if a bus cannot make it."""
    costs = np.empty(len(before))
    for link in range(len(before)):
        way, cost = bus_link(data, before[link], after[link])
        costs[link] = np.inf if way == IMPOSSIBLE else cost
    return costs


@kernel
def _list_links(data: BusData, lag: IntArray, first: IntArray, last: IntArray, links: Links) -> int:
    count = 0
    for before in range(len(last)):
        for after in range(first[before], last[before]):
            way, cost = bus_link(data, before, after)
            soon = data.start[after] - data.end[before] < lag[data.destination[before], data.origin[after]]
            if way == DIRECT or (way != IMPOSSIBLE and soon):
                links.before[count], links.after[count], links.cost[count] = before, after, cost
                count += 1
    return count
