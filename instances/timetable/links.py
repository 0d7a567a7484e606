"""Linked trips: those that one vehicle must work in turn, by a transfer of type 4 or 5."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from .feed_files import FeedFiles
from .timetable import Trip, counted, listed

_LINKING_TYPES = (4, 5)
"""Riders may stay aboard, or may not. GTFS asks for the same vehicle in both cases."""


class Link(NamedTuple):
    """Two ids of trips.txt."""

    first: str
    second: str


class Departure(NamedTuple):
    trip: Trip
    leaves: int
    """From its first stop, where it may stand from `trip.start`."""


def read_links(files: FeedFiles) -> list[Link]:
    if "from_trip_id" not in files.header("transfers.txt"):
        return []
    links = {
        Link(row.optional("from_trip_id"), row.optional("to_trip_id"))
        for row in files.rows("transfers.txt")
        if row.optional("from_trip_id")
        and row.optional("to_trip_id")
        and row.optional("transfer_type")
        and row.number("transfer_type") in _LINKING_TYPES
    }
    return sorted(links)


class DayLinks:
    """The links of one day that vehicles can honour: one before and one after each trip, shortest wait first.

    `departures` has those of each planned trip of trips.txt, in order. A repeated trip's departure is linked
    to the next departure of the other trip. `today` and `tomorrow` are all the trips that run then.
    """

    def __init__(
        self,
        links: Iterable[Link],
        departures: Mapping[str, Sequence[Departure]],
        today: Container[str],
        tomorrow: Container[str],
    ) -> None:
        self._after: dict[str, str] = {}
        self._before: dict[str, Trip] = {}
        self._ignored: dict[str, list[Link]] = defaultdict(list)
        pairs: dict[Link, list[tuple[int, Trip, Trip]]] = {}
        for link in links:
            firsts, seconds = departures.get(link.first), departures.get(link.second)
            if firsts and seconds and firsts[0].trip.mode != seconds[0].trip.mode:
                self._ignored["between modes"].append(link)
            elif firsts and seconds and (found := list(_connections(firsts, seconds))):
                pairs[link] = found
            elif firsts and seconds:
                self._ignored["to a trip that leaves too early, or on the next service day"].append(link)
            elif (firsts and link.second in today) or (seconds and link.first in today):
                self._ignored["with a trip that is left out"].append(link)
            elif firsts and link.second in tomorrow:
                self._ignored["to a trip that only runs on the next service day"].append(link)
        for _, first, second in sorted(
            (pair for found in pairs.values() for pair in found),
            key=lambda pair: (pair[0], pair[1].id, pair[2].id),
        ):
            if first.id not in self._after and second.id not in self._before:
                self._after[first.id], self._before[second.id] = second.id, first
        for link, found in pairs.items():
            if not any(self._after.get(first.id) == second.id for _, first, second in found):
                self._ignored["where vehicles would couple or divide"].append(link)

    def applied(self, trip: Trip) -> Trip:
        """The vehicle is not at a trip's first stop before it has ended the trip that is linked to it."""
        if trip.id in self._before:
            trip = replace(trip, start=max(trip.start, self._before[trip.id].end))
        return replace(trip, next_trip=self._after[trip.id]) if trip.id in self._after else trip

    def assumptions(self) -> Iterator[str]:
        if self._after:
            yield f"One vehicle works both trips of {counted(len(self._after), 'link')} in transfers.txt."
        for reason, links in self._ignored.items():
            names = listed([f"{link.first} to {link.second}" for link in links], 3)
            yield f"Not honoured: {counted(len(links), 'link')} in transfers.txt {reason} ({names})."


def _connections(
    firsts: Sequence[Departure], seconds: Sequence[Departure]
) -> Iterator[tuple[int, Trip, Trip]]:
    """Each of `firsts` with the next of `seconds` to leave, and the wait between them."""
    for first, leaves in firsts:
        place = bisect_left(seconds, first.end, key=lambda second: second.leaves)
        # Trips that take no time could otherwise follow each other in a cycle.
        while place < len(seconds) and seconds[place].trip.end <= leaves:
            place += 1
        if place < len(seconds):
            yield seconds[place].leaves - first.end, first, seconds[place].trip
