"""A GTFS feed as one timetable for each service day."""

import datetime
from collections import Counter
from collections.abc import Container, Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from ...core.errors import InputError
from ..clock import DAY, format_time
from .feed_files import FeedFiles
from .feed_routes import FeedRoutes
from .links import DayLinks, Departure, Link, read_links
from .modes import BUS
from .places import positions
from .reliefs import Call, cut_trips
from .services import SATURDAY, Calendar, day_and_date
from .stop_times import Span, TripEnds, read_trip_ends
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
    """The trips of the routes that `FeedRoutes` takes. stop_times.txt is read once, when first needed."""

    def __init__(
        self,
        path: Path,
        routes: Sequence[str] = (),
        modes: Sequence[str] = (),
        agencies: Sequence[str] = (),
        relief_points: Container[str] = (),
    ) -> None:
        """Its timetables' trips are cut where they pass one of the `relief_points`."""
        self.files, self._relief_points = FeedFiles(path), relief_points
        self.name = self.files.label if path.is_dir() else path.stem
        self.calendar = Calendar(self.files)
        self.routes = FeedRoutes(self.files, routes, modes, agencies)
        self.route_names = self.routes.names
        self.trips = _read_trips(self.files, set(self.routes.all))
        self._headways, self.inexact = _read_headways(self.files)
        """The repeated trips for which riders are promised a headway, and no times."""
        self.stops = positions(self.files.rows("stops.txt", "stop_id"))
        self._taken = {trip: row for trip, row in self.trips.items() if row.route in self.routes.taken}
        self._spans: dict[str, Span | None] = {}
        self._sizes: Counter[str] = Counter()
        for trip, row in self._taken.items():
            self._sizes[row.service] += self._count(trip)

    def services_on(self, date: datetime.date) -> frozenset[str]:
        """The services that have a trip to plan on `date`. Dates with the same ones share a timetable."""
        return self.calendar.on(date).intersection(self._sizes)

    def busiest_weekday(self) -> datetime.date:
        """The earliest of the busiest, or of the busiest weekend days in a feed that has no other."""
        return max(self._service_dates(), key=lambda date: (date.weekday() < SATURDAY, self._size(date)))

    def no_service(self, date: datetime.date, when: str) -> InputError:
        """The error for a day or week with nothing to plan, which names dates that have something."""
        dates = self._service_dates(date)
        nearest = [day for day in dates if day < date][-1:] + [day for day in dates if day > date][:1]
        return InputError(
            f"{self.files.label}: no {self._kind} runs {when}. Service runs from {dates[0]} "
            f"to {dates[-1]}. Try {' or '.join(map(day_and_date, nearest))}."
        )

    def timetable(self, date: datetime.date | None = None) -> Timetable:
        day = date or self.busiest_weekday()
        services = self.services_on(day)
        if not services:
            raise self.no_service(day, f"on {day_and_date(day)}")
        if self._size(day) > MAX_TRIPS:
            raise InputError(
                f"{self.files.label}: {day} has {self._size(day):,} {self.routes.noun}s. "
                f"The limit is {MAX_TRIPS:,}: take one depot's with --routes."
            )
        found = {trip: self.span(trip) for trip, row in self._taken.items() if row.service in services}
        spans = {trip: span for trip, span in found.items() if span}
        departures = {trip: self._departures(trip, span) for trip, span in spans.items()}
        links = self._links_on(day, departures)
        trips = tuple(links.applied(run.trip) for runs in departures.values() for run in runs)
        if not trips:
            raise InputError(f"{self.files.label}: stop_times.txt has times for no trip of {day}. Add them.")
        chosen = "" if date else ", the feed's busiest weekday (--date chooses another)"
        taken = f"{counted(len(trips), self.routes.noun)}{self.routes.qualifier}"
        left_out = self._left_out(day, [trip for trip in found if trip not in spans])
        said = (
            f"Took {taken} on {day_and_date(day)}{chosen}. {left_out}",
            *self._strays(),
            *self.routes.assumptions(trip.route for trip in trips),
            *self._readings(spans),
            *links.assumptions(),
        )
        stops = {name: stop for name, stop in self.stops.items() if stop}
        calls = {
            run.trip.id: [
                Call(time + run.leaves - spans[trip].leaves, stop)
                for time, stop in self._ends.relief_calls(trip, spans[trip].leaves)
            ]
            for trip in self._ends.at_reliefs.keys() & departures.keys()
            for run in departures[trip]
        }
        trips = cut_trips(trips, calls) if calls else trips
        return Timetable(self.name, trips, stops, assumptions=said, feed_terminals=self._ends.terminals())

    def span(self, trip: str) -> Span | None:
        """The times of a taken trip as stop_times.txt has them; None without two timed stops."""
        if trip not in self._spans:
            self._spans[trip] = self._ends.span(trip)
        return self._spans[trip]

    def starts(self, trip: str) -> list[int]:
        """When frequencies.txt has `trip` leave; empty for an ordinary trip."""
        return sorted({start for period in self._headways.get(trip, ()) for start in period})

    @cached_property
    def links(self) -> list[Link]:
        return read_links(self.files)

    @cached_property
    def padded_ids(self) -> dict[str, str]:
        """By trip id, how trips.txt spells it, where that has spaces after it."""
        lines = self.files.lines("trips.txt")
        place = next(lines)[1].index("trip_id")
        return {cells[place].strip(): cells[place] for _, cells in lines if cells[place].endswith(" ")}

    @cached_property
    def first_date(self) -> datetime.date:
        return self._service_dates()[0]

    @cached_property
    def last_date(self) -> datetime.date:
        return self._service_dates()[-1]

    @cached_property
    def _ends(self) -> TripEnds:
        return read_trip_ends(self.files, self._taken, self.stops, self._relief_points)

    def _count(self, trip: str) -> int:
        return sum(map(len, self._headways[trip])) if trip in self._headways else 1

    def _size(self, date: datetime.date) -> int:
        return sum(self._sizes[service] for service in self.services_on(date))

    def _service_dates(self, *near: datetime.date) -> list[datetime.date]:
        dates = [date for date in self.calendar.telling_dates(self._sizes, *near) if self._size(date)]
        if not dates:
            raise InputError(
                f"{self.files.label}: no {self._kind} runs on any date. "
                "Check that the service_ids of trips.txt are those of the calendar."
            )
        return dates

    def _departures(self, trip: str, span: Span) -> list[Departure]:
        route, _, block = self._taken[trip]
        mode = self.routes.all[route].mode

        def run(name: str, leaves: int, block: str) -> Departure:
            shift = leaves - span.leaves
            times = max(0, span.start + shift), span.end + shift
            stops = span.start_stop, span.end_stop
            return Departure(Trip(name, *times, *stops, route, block, "" if mode == BUS else mode), leaves)

        if trip not in self._headways:
            return [run(trip, span.leaves, block)]
        # One block_id cannot hold for departures that overlap, so they have none.
        return [run(departure_id(trip, start), start, "") for start in self.starts(trip)]

    def _links_on(self, date: datetime.date, departures: Mapping[str, Sequence[Departure]]) -> DayLinks:
        linked = {trip for link in self.links for trip in link} & self.trips.keys()
        following = date + datetime.timedelta(date < datetime.date.max)
        today, tomorrow = (
            {trip for trip in linked if self.trips[trip].service in services}
            for services in map(self.calendar.on, (date, following))
        )
        return DayLinks(self.links, departures, today, tomorrow)

    def _readings(self, spans: Mapping[str, Span]) -> Iterator[str]:
        """How the trips are read that are more than a departure and an arrival."""
        fixed = {trip: span for trip, span in spans.items() if not span.on_demand}
        readings = {
            "A trip needs its vehicle and driver from its arrival time at its first stop": [
                trip for trip, span in fixed.items() if span.start < span.leaves
            ],
            "A vehicle is free from its arrival at a trip's last stop, whatever the departure time there": [
                trip for trip, span in spans.items() if span.stays
            ],
            "A trip lasts through the on-demand windows at its ends, where its outermost stop stands in for "
            "a zone": list(spans.keys() - fixed.keys()),
            "Service that frequencies.txt gives a headway but no exact times is planned at even intervals": [
                trip for trip in spans if trip in self.inexact
            ],
        }
        for reading, trips in readings.items():
            if trips:
                yield f"{reading}: {listed(sorted(trips), 3)}."

    def _strays(self) -> Iterator[str]:
        if strays := sorted(self._ends.others - self.trips.keys() - {""}):
            yield f"Rows of stop_times.txt are ignored, as trips.txt lacks their trips: {listed(strays, 3)}."

    @property
    def _kind(self) -> str:
        return self.routes.noun + self.routes.qualifier

    def _left_out(self, date: datetime.date, untimed: list[str]) -> str:
        running = self.calendar.on(date)
        reasons: Counter[str] = Counter()
        for trip, row in self.trips.items():
            if row.service in running and trip not in self._taken:
                reasons[self.routes.why_left_out(row.route)] += self._count(trip)
            elif row.service not in self.calendar.services and trip in self._taken:
                reasons["whose service_id is in no calendar"] += 1
        if untimed:
            reasons[f"without two timed stops ({listed(untimed, 3)})"] = len(untimed)
        counts = ", ".join(f"{count:,} {reason}" for reason, count in reasons.items())
        return f"Left out: {counts}." if counts else "None of that day's trips was left out."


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


def _read_headways(files: FeedFiles) -> tuple[dict[str, list[range]], set[str]]:
    """The departures of each repeated trip, and the trips without exact_times. No period includes its end."""
    headways: dict[str, list[range]] = {}
    inexact: set[str] = set()
    for row in files.optional_rows("frequencies.txt", "trip_id", "start_time", "end_time", "headway_secs"):
        start, end, headway = row.time("start_time"), row.time("end_time"), round(row.number("headway_secs"))
        if headway < 1:
            raise row.error(f"headway_secs is {headway}. Give the seconds between two departures.")
        headways.setdefault(row.text("trip_id"), []).append(range(start, end + DAY * (end < start), headway))
        if not row.optional("exact_times") or row.number("exact_times") != 1:
            inexact.add(row.text("trip_id"))
    return headways, inexact
