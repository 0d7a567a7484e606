"""How many vehicles are busy at once."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import accumulate

from ..timetable import Trip


def peak_buses(trips: Iterable[Trip]) -> int:
    """The most trips of each mode that are under way at once, summed."""
    changes: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for trip in trips:
        changes[trip.mode] += [(trip.start, 1), (trip.end, -1)]
    return sum(max(1, *accumulate(change for _, change in sorted(own))) for own in changes.values())


def spanning(first: Trip, last: Trip) -> Trip:
    """One trip that keeps a vehicle busy for as long as two do, with all between them."""
    return Trip(first.id, first.start, last.end, mode=first.mode)
