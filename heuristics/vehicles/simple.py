"""Legal blocks at once, in plain Python: each trip takes the nearest bus that is free."""

import math
from collections import OrderedDict, defaultdict, deque
from functools import cache
from heapq import heappop, heappush
from itertools import islice
from typing import NamedTuple

from ...instances.timetable import Trip
from ...instances.vehicles import VehicleInstance


class SimpleParams(NamedTuple):
    """How hard a trip looks for a free bus.

    Attributes:
        total_stops: How many stops are searched, over all trips, so that the time hardly grows with them.
        least_stops: How many each trip searches all the same, besides its own first stop.
    """

    total_stops: int = 200_000
    least_stops: int = 4


PARAMS = SimpleParams()


def simple_blocks(instance: VehicleInstance) -> list[list[int]]:
    """Each block's trip indices, rising."""
    trips, change_layover = instance.trips, round(60 * instance.rules.vehicle.change_layover)
    searched = max(PARAMS.least_stops, PARAMS.total_stops // max(1, len(trips)))

    @cache
    def run(origin: str, destination: str) -> float:
        seconds = instance.travel.seconds(origin, destination)
        return math.inf if seconds is None else seconds

    def is_in_time(before: Trip, empty: float, after: Trip) -> bool:
        layover = max(instance.layover(before), change_layover * bool(empty or before.route != after.route))
        return before.end + empty + layover <= after.start

    blocks: list[list[int]] = []
    busy: list[tuple[int, int, list[int]]] = []
    # By mode and stop, the free buses in order of arrival. The stop that has waited longest comes first.
    free: dict[str, OrderedDict[str, deque[list[int]]]] = defaultdict(OrderedDict)
    for chain in instance.chains:
        first, numbers = chain[0], [instance.index[trip.id] for trip in chain]
        if first.id in instance.settled_in:
            blocks.append(numbers)
            continue
        while busy and busy[0][:2] < (first.start, numbers[0]):
            _, last, block = heappop(busy)
            free[trips[last].mode].setdefault(trips[last].end_stop, deque()).append(block)
        stands, nearest, chosen = free[first.mode], math.inf, None
        for stop in (first.start_stop, *islice(stands, searched)):
            empty = run(stop, first.start_stop)
            if empty < nearest and stop in stands and is_in_time(trips[stands[stop][0][-1]], empty, first):
                nearest, chosen = empty, stop
                if not empty:
                    break
        if chosen is None:
            blocks.append(block := [])
        else:
            block = stands[chosen].popleft()
            stands.move_to_end(chosen)
            if not stands[chosen]:
                del stands[chosen]
        block += numbers
        heappush(busy, (chain[-1].end, numbers[-1], block))
    return blocks
