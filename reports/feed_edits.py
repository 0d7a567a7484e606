"""The rows that put our blocks into a feed. The feed's copy applies them, and TODS lists them.

GTFS gives a trip one block_id. A trip that runs on several of the planned days is in another block on each,
so it becomes one trip for each day, on a service of its own. A trip of frequencies.txt becomes one
trip for each departure.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from ..instances.clock import DAY, parse_time
from ..instances.timetable import Trip
from ..instances.timetable.feed import Feed, departure_id
from ..instances.timetable.stop_times import Span
from ..instances.timetable.week import ServiceDay
from .feed_rows import FeedRow, gtfs_time, unused
from .feed_services import DividedServices

PlannedDays: TypeAlias = Sequence[tuple[ServiceDay, Mapping[str, Any]]]
_TIMES = ("arrival_time", "departure_time", "start_pickup_drop_off_window", "end_pickup_drop_off_window")


class Version(NamedTuple):
    """A trip of the feed as one planned day works it, or one of its departures."""

    id: str
    service: str
    block: str
    trip: Trip
    span: Span
    """Its times in stop_times.txt, which a departure has `shift` seconds later."""
    shift: int
    following: Trip | None
    """The next trip of its block."""
    runs_empty: bool
    """Whether the vehicle leaves out of service as soon as the trip ends."""


class FeedEdits:
    def __init__(self, feed: Feed, days: PlannedDays) -> None:
        """`days` are the planned ones, with their solutions. A trip keeps its id on its first day."""
        self.feed = feed
        self.services = DividedServices(feed, [day for day, _ in days])
        self.versions: dict[str, list[Version]] = {}
        """By id in trips.txt, what becomes of each planned trip."""
        self.version_of: dict[tuple[str, str], Version] = {}
        """By each day's name and its id for the trip."""
        self.block_ids: dict[tuple[str, str], str] = {}
        departures = {
            departure_id(trip, start): (trip, start) for trip in feed.trips for start in feed.starts(trip)
        }
        planned = {trip for _, solution in days for block in solution["blocks"] for trip in block["trips"]}
        # Blocks of different days, or the agency's, never share an id.
        taken = {row.block for trip, row in feed.trips.items() if trip not in planned}
        named: set[str] = set()
        for day, solution in days:
            trips = {trip.id: trip for trip in day.timetable.whole_trips}
            for block in solution["blocks"]:
                block_id = self.block_ids[day.name, block["id"]] = unused(f"{day.name}-{block['id']}", taken)
                for trip, following, runs_empty in _successions(block["events"], trips):
                    source, leaves = departures.get(trip.id, (trip.id, None))
                    name = f"{trip.id}~{day.name}" if trip.id in named else trip.id
                    name = name if name == source else unused(name, feed.trips)
                    span = feed.span(source)
                    assert span
                    service = self.services.part(day.name, feed.trips[source].service)
                    shift = 0 if leaves is None else leaves - span.leaves
                    version = Version(name, service, block_id, trip, span, shift, following, runs_empty)
                    self.versions.setdefault(source, []).append(version)
                    self.version_of[day.name, trip.id] = version
            named.update(trips)

    @cached_property
    def published(self) -> dict[str, list[Version]]:
        """The versions that riders may see.

        Departures would turn a promised headway into exact times, and a link would need one trip of them.
        """
        linked = {trip for link in self.feed.links for trip in link if self.feed.starts(trip)}
        kept_whole = self.feed.inexact | linked
        return {trip: versions for trip, versions in self.versions.items() if trip not in kept_whole}

    def rows(self, trips: Collection[str], empty_runs: bool) -> dict[str, list[FeedRow]]:
        """By file, the rows for the versions of `trips`. A row replaces the feed's with the same key.

        With `empty_runs`, the times leave room for those as trips of the same blocks.
        """
        rows: dict[str, list[FeedRow]] = {"trips.txt": [], "stop_times.txt": []}
        for trip, cells in self._trip_rows.items():
            for version in self.versions[trip] if trip in trips else ():
                changes = {"trip_id": version.id, "service_id": version.service, "block_id": version.block}
                rows["trips.txt"].append(cells | changes)
                if version.id != trip or _may_be_cut(version):
                    calls = self._calls[trip]
                    fitted = _fitted(calls, version, self._stay(version, empty_runs))
                    rows["stop_times.txt"] += [
                        new for new, old in zip(fitted, calls, strict=True) if new != old
                    ]
        return rows | {name: list(added) for name, added in self.services.rows.items()}

    def _stay(self, version: Version, empty_runs: bool) -> int:
        """How much of a trip's time at its last stop is over before its vehicle has to move on."""
        trip, following, stays = version.trip, version.following, version.span.stays
        if empty_runs and version.runs_empty:
            return 0
        if following is None:
            return stays
        span = self.feed.span(following.id) if following.id in self.feed.trips else None
        # A feed may give two trips the same call, where one becomes the other.
        shared = span and (span.start, span.leaves) == (trip.end, trip.end + stays)
        return stays if shared else min(stays, following.start - trip.end)

    @cached_property
    def _trip_rows(self) -> dict[str, FeedRow]:
        rows = (row.cells for row in self.feed.files.rows("trips.txt"))
        return {cells["trip_id"]: cells for cells in rows if cells["trip_id"] in self.versions}

    @cached_property
    def _calls(self) -> dict[str, list[FeedRow]]:
        """The rows of stop_times.txt, in order, of the trips that are copied or may be retimed."""
        wanted = {
            trip
            for trip, versions in self.versions.items()
            if any(version.id != trip or _may_be_cut(version) for version in versions)
        }
        lines = self.feed.files.lines("stop_times.txt")
        _, header = next(lines)
        place, calls = header.index("trip_id"), defaultdict[str, list[FeedRow]](list)
        for _, cells in lines:
            if (trip := cells[place].strip()) in wanted:
                calls[trip].append(dict(zip(header, map(str.strip, cells), strict=True)))
        return {trip: sorted(rows, key=lambda row: int(row["stop_sequence"])) for trip, rows in calls.items()}


def _successions(
    events: Iterable[Mapping[str, Any]], trips: Mapping[str, Trip]
) -> Iterator[tuple[Trip, Trip | None, bool]]:
    """Each trip of a block with the next one, and whether the vehicle runs empty after it."""
    moves = [trips.get(event.get("trip_id", "")) for event in events if event["event"] != "wait"]
    worked = [(trip, after is None) for trip, after in zip(moves, [*moves[1:], None], strict=True) if trip]
    for place, (trip, runs_empty) in enumerate(worked, 1):
        yield trip, worked[place][0] if place < len(worked) else None, runs_empty


def _may_be_cut(version: Version) -> bool:
    """Whether the feed may have the vehicle stand at an end of the trip for longer than the plan does."""
    return version.span.stays > 0 or version.trip.start > version.span.start + version.shift


def _fitted(calls: Sequence[FeedRow], version: Version, stay: int) -> list[FeedRow]:
    """A version's calls. Only the two times at which nobody rides are cut: the first, and the last."""
    fitted = [call | {"trip_id": version.id} for call in calls]
    if version.id != calls[0]["trip_id"]:
        _drop_stalled_distances(fitted)
    if version.shift:
        for call in fitted:
            times = {column: parse_time(call.get(column, "")) for column in _TIMES}
            # A time far before the trip's start is one past midnight, written as 00:20.
            call |= {
                column: gtfs_time(time + version.shift + DAY * (time < version.span.start - DAY // 4))
                for column, time in times.items()
                if time is not None
            }
    first, last = fitted[0], fitted[-1]
    if version.trip.start > version.span.start + version.shift and first["arrival_time"]:
        first["arrival_time"] = gtfs_time(version.trip.start)
    if stay < version.span.stays:
        last["departure_time"] = gtfs_time((parse_time(last["arrival_time"]) or 0) + stay)
    return fitted


def _drop_stalled_distances(calls: Sequence[FeedRow]) -> None:
    """A distance along the shape is optional, and an error unless it rises. A new trip does not repeat it."""
    reached = -math.inf
    for call in calls:
        with suppress(KeyError, ValueError):
            if (distance := float(call["shape_dist_traveled"])) <= reached:
                call["shape_dist_traveled"] = ""
            reached = max(reached, distance)
