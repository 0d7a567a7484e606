"""Where and when each trip of a feed starts and ends: all that scheduling needs of its largest file."""

from collections import defaultdict
from collections.abc import Container, Mapping
from dataclasses import dataclass
from operator import itemgetter
from typing import NamedTuple

from ..clock import DAY, format_time
from ..tables import Row
from .feed_files import FeedFiles

_FILE = "stop_times.txt"
_COLUMNS = ("trip_id", "stop_sequence", "stop_id", "arrival_time", "departure_time")
_OPENS, _CLOSES = "start_pickup_drop_off_window", "end_pickup_drop_off_window"
_Call = tuple[int, int, tuple[str, ...]]
"""A stop_sequence, its line, and the cells of `_COLUMNS`."""


class Span(NamedTuple):
    """When and where a trip needs its vehicle. Times are seconds after midnight."""

    start: int
    end: int
    start_stop: str
    end_stop: str
    leaves: int
    """The departure from the first timed stop."""
    stays: int
    """The seconds from the arrival at the last stop to its departure time, which are layover."""
    on_demand: bool
    """Whether it starts or ends with an on-demand window."""


@dataclass(frozen=True)
class TripEnds:
    """A trip's first and last timed call. The rows of a trip may come in any order, and far apart."""

    first: dict[str, _Call]
    last: dict[str, _Call]
    windows: dict[str, list[tuple[int, Row]]]
    """Each trip's on-demand calls, by stop_sequence."""
    group_stops: Mapping[str, str]
    """The stop of each location group that has only one."""
    source: str
    others: set[str]
    """The ids of the trips that were not asked for."""
    at_reliefs: dict[str, list[_Call]]
    """Each trip's calls at relief points."""

    def relief_calls(self, trip: str, leaves: int) -> list[tuple[int, str]]:
        """When and where a trip that `leaves` then departs from a relief point. Untimed calls are out."""
        between = (
            call for call in self.at_reliefs.get(trip, ()) if self.first[trip] < call < self.last[trip]
        )
        rows = (self._row(call) for call in sorted(between) if call[2][3].strip() or call[2][4].strip())
        timed = ((_times(row, f"trip {trip} calls at")[1], row.text("stop_id")) for row in rows)
        return [(time + DAY * (time < leaves - DAY // 2), stop) for time, stop in timed]

    def span(self, trip: str) -> Span | None:
        """None for a trip that has fewer than two calls at fixed stops and times."""
        if trip not in self.first or self.first[trip] is self.last[trip]:
            return None
        first, last = self._row(self.first[trip]), self._row(self.last[trip])
        arrives, leaves = _times(first, f"trip {trip} starts at")
        end, departs = _times(last, f"trip {trip} ends at")
        # Some feeds write 00:20 for 24:20. Anything else that ends before it starts is a slip.
        if end < leaves and not 0 <= end + DAY - leaves <= DAY // 2:
            raise last.error(
                f"trip {trip} ends at {format_time(end)}, before it starts at {format_time(leaves)}. "
                "Correct its times or its stop_sequence."
            )
        stays, end = max(0, departs - end), end + DAY * (end < leaves)
        opening, closing = self._edge_windows(trip)
        return Span(
            min([arrives, leaves, *(row.time(_OPENS) for row in opening)]),
            max([end, *(row.time(_CLOSES) for row in closing)]),
            *self._end_stops(trip),
            leaves,
            0 if closing else stays,
            bool(opening or closing),
        )

    def terminals(self) -> frozenset[str]:
        return frozenset(stop for trip in self.first for stop in self._end_stops(trip))

    def _edge_windows(self, trip: str) -> tuple[list[Row], list[Row]]:
        """The on-demand calls before the first timed one, and those after the last, each outwards."""
        if trip not in self.windows:
            return [], []
        calls = sorted(self.windows[trip], key=itemgetter(0))
        return (
            [row for sequence, row in reversed(calls) if sequence < self.first[trip][0]],
            [row for sequence, row in calls if sequence > self.last[trip][0]],
        )

    def _end_stops(self, trip: str) -> tuple[str, str]:
        """A zone is no stop, so the trip's outermost stop stands in for it."""

        def outermost(timed: _Call, windows: list[Row]) -> str:
            stop = timed[2][2].strip()
            for row in windows:
                stop = row.optional("stop_id") or self.group_stops.get(
                    row.optional("location_group_id"), stop
                )
            return stop

        opening, closing = self._edge_windows(trip)
        return outermost(self.first[trip], opening), outermost(self.last[trip], closing)

    def _row(self, call: _Call) -> Row:
        return Row(self.source, call[1], dict(zip(_COLUMNS, map(str.strip, call[2]), strict=True)))


def read_trip_ends(
    files: FeedFiles, trips: Container[str], stops: Container[str], relief_points: Container[str]
) -> TripEnds:
    """One pass over stop_times.txt. Of `trips`, it keeps the ends, the reliefs and the calls on demand."""
    lines, source = files.lines(_FILE, _COLUMNS), f"{files.label}/{_FILE}"
    _, header = next(lines)
    wanted = itemgetter(*map(header.index, _COLUMNS))
    window = header.index(_OPENS) if _OPENS in header else None
    first: dict[str, _Call] = {}
    last: dict[str, _Call] = {}
    windows: dict[str, list[tuple[int, Row]]] = {}
    others: set[str] = set()
    at_reliefs: dict[str, list[_Call]] = defaultdict(list)
    for line, row in lines:
        cells = wanted(row)
        trip = cells[0].strip()
        if trip not in trips:
            others.add(trip)
            continue
        on_demand = window is not None and row[window].strip()
        if (stop := cells[2].strip()) not in stops and not on_demand:
            cause = f'trip {trip} calls at stop "{stop}", which is not in stops.txt.'
            raise files.error(_FILE, line, f"{cause} Add the stop, or correct the id.")
        try:
            call = (int(cells[1]), line, cells)
        except ValueError:
            raise files.error(_FILE, line, f'stop_sequence is "{cells[1]}". Write a whole number.') from None
        if stop in relief_points and not on_demand:
            at_reliefs[trip].append(call)
        if on_demand:
            # Before GTFS had location_id, a zone's id stood in stop_id.
            named = dict(zip(header, map(str.strip, row), strict=True)) | {"stop_id": stop * (stop in stops)}
            windows.setdefault(trip, []).append((call[0], Row(source, line, named)))
        elif trip not in first:
            first[trip] = last[trip] = call
        elif call[0] >= last[trip][0]:
            last[trip] = call
        elif call[0] < first[trip][0]:
            first[trip] = call
    groups = _group_stops(files, stops) if windows else {}
    return TripEnds(first, last, windows, groups, source, others, at_reliefs)


def _group_stops(files: FeedFiles, stops: Container[str]) -> dict[str, str]:
    members: dict[str, set[str]] = defaultdict(set)
    for row in files.optional_rows("location_group_stops.txt", "location_group_id", "stop_id"):
        members[row.text("location_group_id")].add(row.text("stop_id"))
    return {group: min(found) for group, found in members.items() if len(found) == 1 and min(found) in stops}


def _times(row: Row, subject: str) -> tuple[int, int]:
    """A call's arrival and departure. Either stands in for the other."""
    times = [
        row.time(column, subject) for column in ("arrival_time", "departure_time") if row.optional(column)
    ]
    if not times:
        raise row.error(f"{subject} no stated time. A trip's first and last stop need one.")
    return times[0], times[-1]
