"""A GTFS feed as one timetable for each service day."""

import datetime
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from ...core.errors import InputError
from ..clock import DAY, format_time
from ..tables import Row
from .feed_files import FeedFiles
from .places import positions
from .routes import chosen_routes, route_list
from .services import Calendar, day_and_date
from .stop_times import TripEnds, read_trip_ends
from .timetable import MAX_TRIPS, Timetable, Trip, counted, listed


class FeedTrip(NamedTuple):
    """A row of trips.txt."""

    route: str
    service: str
    block: str


def departure_id(trip: str, start: int) -> str:
    """The id of one departure of a trip that frequencies.txt repeats."""
    return f"{trip}@{format_time(start)}"


class Feed:
    """The bus trips of `routes`, or of all routes. stop_times.txt is read once, when first needed."""

    def __init__(self, path: Path, routes: Sequence[str] = ()) -> None:
        self.files = FeedFiles(path)
        self.name = self.files.label if path.is_dir() else path.stem
        self.calendar = Calendar(self.files)
        all_routes = {
            row.text("route_id"): row for row in self.files.rows("routes.txt", "route_id", "route_type")
        }
        self.route_names = {
            route: row.optional("route_short_name") or row.optional("route_long_name") or route
            for route, row in all_routes.items()
            if _is_bus(row)
        }
        if not self.route_names:
            raise InputError(
                f"{self.files.label}: there is no bus route. Their route_type is 3, or 700 to 799."
            )
        self._chosen = chosen_routes(routes, self.route_names, self.files.label)
        self.trips = _read_trips(self.files, set(all_routes))
        self._headways = _read_headways(self.files)
        self.stops = positions(self.files.rows("stops.txt", "stop_id"))
        routes_taken = self._chosen or self.route_names
        self._taken = {trip: row for trip, row in self.trips.items() if row.route in routes_taken}
        self._sizes: Counter[str] = Counter()
        for trip, row in self._taken.items():
            self._sizes[row.service] += self._count(trip)

    def services_on(self, date: datetime.date) -> frozenset[str]:
        """The services that have a trip to plan on `date`. Dates with the same ones share a timetable."""
        return self.calendar.on(date).intersection(self._sizes)

    def busiest_weekday(self) -> datetime.date:
        """The earliest of the busiest, or of the busiest weekend days in a feed that has no other."""
        return max(self._service_dates(), key=lambda date: (date.weekday() < 5, self._size(date)))

    def no_service(self, date: datetime.date, when: str) -> InputError:
        """The error for a day or week with nothing to plan, which names dates that have something."""
        dates = self._service_dates(date)
        nearest = [day for day in dates if day < date][-1:] + [day for day in dates if day > date][:1]
        return InputError(
            f"{self.files.label}: no bus trip{self._of_routes()} runs {when}. Service runs from {dates[0]} "
            f"to {dates[-1]}. Try {' or '.join(map(day_and_date, nearest))}."
        )

    def timetable(self, date: datetime.date | None = None) -> Timetable:
        day = date or self.busiest_weekday()
        services = self.services_on(day)
        if not services:
            raise self.no_service(day, f"on {day_and_date(day)}")
        if self._size(day) > MAX_TRIPS:
            raise InputError(
                f"{self.files.label}: {day} has {self._size(day):,} bus trips. "
                f"The limit is {MAX_TRIPS:,}: take one depot's with --routes."
            )
        found = {
            trip: self._ends.trip(trip, row.route, row.block)
            for trip, row in self._taken.items()
            if row.service in services
        }
        trips = tuple(run for trip in found.values() if trip for run in self._departures(trip))
        if not trips:
            raise InputError(f"{self.files.label}: stop_times.txt has times for no trip of {day}. Add them.")
        chosen = "" if date else ", the feed's busiest weekday (--date chooses another)"
        taken = f"Took {counted(len(trips), 'bus trip')}{self._of_routes()} on {day_and_date(day)}{chosen}."
        left_out = self._left_out(day, [name for name, trip in found.items() if trip is None])
        stops = {name: stop for name, stop in self.stops.items() if stop}
        said = (f"{taken} {left_out}", *self._strays())
        return Timetable(self.name, trips, stops, assumptions=said, feed_terminals=self._ends.terminals())

    def starts(self, trip: str) -> list[int]:
        """When frequencies.txt has `trip` leave; empty for an ordinary trip."""
        return sorted({start for period in self._headways.get(trip, ()) for start in period})

    @cached_property
    def first_date(self) -> datetime.date:
        return self._service_dates()[0]

    @cached_property
    def last_date(self) -> datetime.date:
        return self._service_dates()[-1]

    @cached_property
    def _ends(self) -> TripEnds:
        return read_trip_ends(self.files, self._taken, self.stops)

    def _count(self, trip: str) -> int:
        return sum(map(len, self._headways[trip])) if trip in self._headways else 1

    def _size(self, date: datetime.date) -> int:
        return sum(self._sizes[service] for service in self.services_on(date))

    def _service_dates(self, *near: datetime.date) -> list[datetime.date]:
        dates = [date for date in self.calendar.telling_dates(self._sizes, *near) if self._size(date)]
        if not dates:
            raise InputError(
                f"{self.files.label}: no bus trip{self._of_routes()} runs on any date. "
                "Check that the service_ids of trips.txt are those of the calendar."
            )
        return dates

    def _departures(self, trip: Trip) -> Iterator[Trip]:
        if trip.id not in self._headways:
            yield trip
        # One block_id cannot hold for departures that overlap, so they have none.
        for start in self.starts(trip.id):
            end = start + trip.end - trip.start
            yield replace(trip, id=departure_id(trip.id, start), start=start, end=end, block="")

    def _strays(self) -> Iterator[str]:
        if strays := sorted(self._ends.others - self.trips.keys() - {""}):
            yield f"Rows of stop_times.txt are ignored, as trips.txt lacks their trips: {listed(strays, 3)}."

    def _of_routes(self) -> str:
        return f" of {route_list(self._chosen, self.route_names)}" if self._chosen else ""

    def _left_out(self, date: datetime.date, untimed: list[str]) -> str:
        running = self.calendar.on(date)
        reasons: Counter[str] = Counter()
        for trip, row in self.trips.items():
            if row.service in running and trip not in self._taken:
                bus = row.route in self.route_names
                reasons["on other routes" if bus else "not by bus"] += self._count(trip)
            elif row.service not in self.calendar.services and trip in self._taken:
                reasons["whose service_id is in no calendar"] += 1
        if untimed:
            reasons[f"without two timed stops ({listed(untimed, 3)})"] = len(untimed)
        counts = ", ".join(f"{count:,} {reason}" for reason, count in reasons.items())
        return f"Left out: {counts}." if counts else "None of that day's trips was left out."


def _is_bus(route: Row) -> bool:
    kind = route.number("route_type")
    return kind == 3 or 700 <= kind <= 799


def _read_trips(files: FeedFiles, routes: set[str]) -> dict[str, FeedTrip]:
    trips: dict[str, FeedTrip] = {}
    for row in files.rows("trips.txt", "route_id", "service_id", "trip_id"):
        trip, route = row.text("trip_id"), row.text("route_id")
        if route not in routes:
            raise row.error(f'trip {trip} is on route "{route}", which is not in routes.txt. Add the route.')
        entry = FeedTrip(route, row.text("service_id"), row.optional("block_id"))
        if trips.setdefault(trip, entry) != entry:
            raise row.error(f"trip {trip} is also on an earlier line. Give each trip its own id.")
    return trips


def _read_headways(files: FeedFiles) -> dict[str, list[range]]:
    """The departures of each repeated trip. A period's end_time is not one of them."""
    headways: dict[str, list[range]] = {}
    for row in files.optional_rows("frequencies.txt", "trip_id", "start_time", "end_time", "headway_secs"):
        start, end, headway = row.time("start_time"), row.time("end_time"), round(row.number("headway_secs"))
        if headway < 1:
            raise row.error(f"headway_secs is {headway}. Give the seconds between two departures.")
        headways.setdefault(row.text("trip_id"), []).append(range(start, end + DAY * (end < start), headway))
    return headways
