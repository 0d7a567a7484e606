"""The rows that put our blocks into a feed. The feed's copy applies them, and TODS lists them.

GTFS gives a trip one block_id. A trip that runs on several of the planned days is in another block on each,
so it becomes one trip for each day, on a service of its own. A trip of frequencies.txt becomes one
trip for each departure.
"""

import datetime
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping, Sequence
from typing import Any

from ..instances.clock import format_time, parse_time
from ..instances.timetable.feed import Feed, departure_id
from ..instances.timetable.services import WEEKDAYS
from ..instances.timetable.week import ServiceDay, dates_from

FeedRow = dict[str, str]
_REACH = 400
"""Days around the week, more than any roster lasts, on which a divided service follows the very timetable."""


def gtfs_time(seconds: int) -> str:
    """GTFS has no time before a service day's midnight."""
    seconds = max(0, seconds)
    return f"{format_time(seconds - seconds % 60)}:{seconds % 60:02}"


def gtfs_date(date: datetime.date) -> str:
    return date.isoformat().replace("-", "")


def unused(name: str, taken: Container[str]) -> str:
    while name in taken:
        name += "~"
    return name


class FeedEdits:
    def __init__(self, feed: Feed, days: Sequence[tuple[ServiceDay, Mapping[str, Any]]]) -> None:
        """`days` are the planned ones, with their solutions. A trip keeps its id on its first day."""
        self.feed = feed
        self.rows: dict[str, list[FeedRow]] = defaultdict(list)
        """By file, the rows to add. A row of trips.txt replaces the one with its trip_id."""
        self.removed: set[str] = set()
        """The trips that their departures replace."""
        self.trip_ids: dict[tuple[str, str], str] = {}
        """The feed's id for each day's name and trip."""
        self.block_ids: dict[tuple[str, str], str] = {}
        self._days = [day for day, _ in days]
        self._services: dict[tuple[str, str], str] = {}
        self._copies: dict[str, list[tuple[str, int | None]]] = defaultdict(list)
        for service in sorted({service for day in self._days for service in day.services}):
            self._divide_service(service)
        self._edit_trips(self._name_blocks(days))
        self.rows["stop_times.txt"] += self._copied_stop_times()

    def _name_blocks(
        self, days: Sequence[tuple[ServiceDay, Mapping[str, Any]]]
    ) -> dict[tuple[str, str], str]:
        """The block_id of each day's trips. Blocks of different days, or the agency's, never share one."""
        planned = {trip.id for day in self._days for trip in day.timetable.trips}
        taken = {row.block for trip, row in self.feed.trips.items() if trip not in planned}
        blocks = {}
        for day, solution in days:
            for block in solution["blocks"]:
                name = self.block_ids[day.name, block["id"]] = unused(f"{day.name}-{block['id']}", taken)
                blocks |= {(day.name, trip): name for trip in block["trips"]}
        return blocks

    def _edit_trips(self, blocks: Mapping[tuple[str, str], str]) -> None:
        for row in self.feed.files.rows("trips.txt"):
            trip, service = row.cells["trip_id"], row.cells["service_id"]
            starts: Sequence[int | None] = self.feed.starts(trip) or [None]
            for start in starts:
                ours = trip if start is None else departure_id(trip, start)
                days = [day.name for day in self._days if (day.name, ours) in blocks]
                for day in days if days and (days[0], ours) not in self.trip_ids else ():
                    name = ours if day == days[0] else f"{ours}~{day}"
                    if name != trip:
                        name = unused(name, self.feed.trips)
                        self._copies[trip].append((name, start))
                    if start is not None:
                        self.removed.add(trip)
                    self.trip_ids[day, ours] = name
                    changes = {"service_id": self._services.get((day, service), service)}
                    self.rows["trips.txt"].append(
                        row.cells | changes | {"trip_id": name, "block_id": blocks[day, ours]}
                    )

    def _copied_stop_times(self) -> Iterator[FeedRow]:
        calls: dict[str, list[FeedRow]] = defaultdict(list)
        for row in self.feed.files.rows("stop_times.txt") if self._copies else ():
            if row.cells["trip_id"] in self._copies:
                calls[row.cells["trip_id"]].append(row.cells)
        for trip, copies in self._copies.items():
            first = min(calls[trip], key=lambda call: int(call["stop_sequence"]))
            leaves = parse_time(first["departure_time"] or first["arrival_time"]) or 0
            for name, start in copies:
                for call in calls[trip]:
                    yield (call if start is None else _shifted(call, start - leaves)) | {"trip_id": name}

    def _divide_service(self, service: str) -> None:
        """Share out the dates of a service that several days run, so that each date has exactly one part."""
        days = [day for day in self._days if service in day.services]
        if len(days) == 1:
            return
        calendar = self.feed.calendar
        names = {day.name: unused(f"{service}~{day.name}", calendar.services) for day in days}
        self._services |= {(day, service): name for day, name in names.items()}
        usual = [days[0].name] * 7
        for day in days:
            for date in day.dates:
                usual[date.weekday()] = day.name
        rules = [rule for rule in calendar.weekly if rule.service == service][:1]
        for rule in rules:
            for day, name in names.items():
                runs = (str(int(on and owner == day)) for on, owner in zip(rule.weekdays, usual, strict=True))
                period = {"start_date": gtfs_date(rule.first), "end_date": gtfs_date(rule.last)}
                self.rows["calendar.txt"].append(
                    {"service_id": name, **dict(zip(WEEKDAYS, runs, strict=True)), **period}
                )
        nearby = dates_from(days[0].dates[0] - datetime.timedelta(_REACH), 2 * _REACH)
        for date in sorted({*nearby, *calendar.exceptions}):
            weekly = usual[date.weekday()] if any(rule.runs(date) for rule in rules) else None
            running = self.feed.services_on(date)
            exact = next((day.name for day in days if day.services == running), usual[date.weekday()])
            actual = exact if service in running else None
            self.rows["calendar_dates.txt"] += [
                {"service_id": names[day], "date": gtfs_date(date), "exception_type": kind}
                for day, kind in ((actual, "1"), (weekly, "2"))
                if day and actual != weekly
            ]


def _shifted(call: FeedRow, seconds: int) -> FeedRow:
    times = {column: parse_time(call[column]) for column in ("arrival_time", "departure_time")}
    return call | {column: gtfs_time(time + seconds) for column, time in times.items() if time is not None}
