"""Where and when each trip of a feed starts and ends: all that scheduling needs of its largest file."""

from collections.abc import Container
from dataclasses import dataclass
from operator import itemgetter

from ..clock import DAY, format_time
from ..tables import Row
from .feed_files import FeedFiles
from .timetable import Trip

_FILE = "stop_times.txt"
_COLUMNS = ("trip_id", "stop_sequence", "stop_id", "arrival_time", "departure_time")
_Call = tuple[int, int, tuple[str, ...]]
"""A stop_sequence, its line, and the cells of `_COLUMNS`."""


@dataclass(frozen=True)
class TripEnds:
    """A trip's first and last call. The rows of a trip may come in any order, and far apart."""

    first: dict[str, _Call]
    last: dict[str, _Call]
    source: str
    others: set[str]
    """The ids of the trips that were not asked for."""

    def trip(self, trip: str, route: str, block: str) -> Trip | None:
        """None for a trip that has fewer than two calls at fixed stops and times."""
        if trip not in self.first or self.first[trip] is self.last[trip]:
            return None
        first, last = self._row(self.first[trip]), self._row(self.last[trip])
        start = _time(first, "departure_time", "arrival_time", f"trip {trip} starts at")
        end = _time(last, "arrival_time", "departure_time", f"trip {trip} ends at")
        # Some feeds write 00:20 for 24:20. Anything else that ends before it starts is a slip.
        if end < start and not 0 <= end + DAY - start <= DAY // 2:
            raise last.error(
                f"trip {trip} ends at {format_time(end)}, before it starts at {format_time(start)}. "
                "Correct its times or its stop_sequence."
            )
        end += DAY * (end < start)
        return Trip(trip, start, end, first.text("stop_id"), last.text("stop_id"), route, block)

    def terminals(self) -> frozenset[str]:
        return frozenset(call[2][2].strip() for call in (*self.first.values(), *self.last.values()))

    def _row(self, call: _Call) -> Row:
        return Row(self.source, call[1], dict(zip(_COLUMNS, map(str.strip, call[2]), strict=True)))


def read_trip_ends(files: FeedFiles, trips: Container[str], stops: Container[str]) -> TripEnds:
    """One pass over stop_times.txt, which keeps two rows for each of `trips`."""
    lines = files.lines(_FILE, _COLUMNS)
    _, header = next(lines)
    wanted = itemgetter(*map(header.index, _COLUMNS))
    on_demand = [place for place, column in enumerate(header) if column == "start_pickup_drop_off_window"]
    first: dict[str, _Call] = {}
    last: dict[str, _Call] = {}
    others: set[str] = set()
    for line, row in lines:
        cells = wanted(row)
        trip = cells[0].strip()
        if trip not in trips:
            others.add(trip)
            continue
        if on_demand and row[on_demand[0]].strip():
            continue
        if (stop := cells[2].strip()) not in stops:
            cause = f'trip {trip} calls at stop "{stop}", which is not in stops.txt.'
            raise files.error(_FILE, line, f"{cause} Add the stop, or correct the id.")
        try:
            call = (int(cells[1]), line, cells)
        except ValueError:
            raise files.error(_FILE, line, f'stop_sequence is "{cells[1]}". Write a whole number.') from None
        if trip not in first:
            first[trip] = last[trip] = call
        elif call[0] >= last[trip][0]:
            last[trip] = call
        elif call[0] < first[trip][0]:
            first[trip] = call
    return TripEnds(first, last, f"{files.label}/{_FILE}", others)


def _time(row: Row, column: str, otherwise: str, subject: str) -> int:
    if not row.optional(column) and not row.optional(otherwise):
        raise row.error(f"{subject} no stated time. A trip's first and last stop need one.")
    return row.time(column if row.optional(column) else otherwise, subject)
