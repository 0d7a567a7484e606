"""The plan as TODS 2.1 files. They lie over the agency's own feed, and over our copy of it just as well."""

import io
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from ..hybrid.week.plan import WeekPlan, planned_days
from ..instances.clock import parse_time
from ..instances.timetable import Stop
from ..instances.timetable.feed import Feed
from ..instances.timetable.services import WEEKDAYS
from ..instances.timetable.timetable import PART_SIGN
from ..instances.timetable.week import ServiceDay
from .feed_edits import FeedEdits
from .feed_rows import FeedRow, as_spelled, columns_of, gtfs_date, gtfs_time, unused, write_rows

Item: TypeAlias = Mapping[str, Any]
_EMPTY_RUNS = {"pull_out": "pull-out", "pull_in": "pull-back", "deadhead": "deadhead"}
_EVENT_TYPES = {"trip": "operator", "sign_on": "sign-on", "sign_off": "sign-off", **_EMPTY_RUNS}
_RUN_COLUMNS = (
    "service_id run_id event_sequence piece_id block_id job_type event_type trip_id "
    "start_location start_time end_location end_time"
)
_EXTRA_RUN_COLUMNS = ("start_mid_trip", "end_mid_trip", "relieves", "relieved_by")
"""Written where a row needs them. The last two are our own, and name the other run of a relief."""
_MID_TRIP, _AT_END = "1", "2"
# Every file is written, with or without rows, so that none of an earlier plan outlives this one.
_HEADERS = {
    "run_events.txt": _RUN_COLUMNS.split(),
    "employee_run_dates.txt": ["date", "service_id", "run_id", "employee_id"],
    "trips_supplement.txt": ["route_id", "service_id", "trip_id", "block_id"],
    "stop_times_supplement.txt": ["trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence"],
    "stops_supplement.txt": ["stop_id", "stop_name", "stop_lat", "stop_lon", "TODS_location_type"],
    "routes_supplement.txt": ["route_id"],
    "calendar_supplement.txt": ["service_id", *WEEKDAYS, "start_date", "end_date"],
    "calendar_dates_supplement.txt": ["service_id", "date", "exception_type"],
}


def run_files(plan: WeekPlan, edits: FeedEdits) -> dict[str, bytes]:
    """The blocks and duties, with a roster file that has no rows yet."""
    tables = _Tables(plan, edits)
    for day, solution in planned_days(plan):
        tables.add_day(day, solution)
    return {name: _file(name, as_spelled(tables.rows[name], edits.feed.padded_ids)) for name in _HEADERS}


def roster_files(plan: WeekPlan, roster: Item, feed: Feed) -> dict[str, bytes]:
    """A date on which the roster works another timetable than the feed's is left out."""
    rows = []
    for number, date in enumerate(plan._problem.dates):
        day = plan._problem.week.on(date)
        if day and day.name == roster["calendar"][number]["day_type"]:
            service = {"date": gtfs_date(date), "service_id": _service(day, feed)}
            rows += [
                service | {"run_id": driver["days"][number], "employee_id": driver["id"]}
                for driver in roster["drivers"]
                if driver["days"][number] is not None
            ]
    return {"employee_run_dates.txt": _file("employee_run_dates.txt", rows)}


def _file(name: str, rows: Iterable[FeedRow]) -> bytes:
    out = io.BytesIO()
    filled = [{column: cell for column, cell in row.items() if cell} for row in rows]
    write_rows(out, columns_of(filled, _HEADERS[name]), filled)
    return out.getvalue()


def _service(day: ServiceDay, feed: Feed) -> str:
    return unused(f"runs-{day.name}", feed.calendar.services)


class _Tables:
    """Each day's runs and empty trips have a service of their own: the dates of that very timetable."""

    def __init__(self, plan: WeekPlan, edits: FeedEdits) -> None:
        self._plan, self._week, self._edits = plan, plan._problem.week, edits
        feed = edits.feed
        self.rows: dict[str, list[FeedRow]] = defaultdict(list)
        for name, rows in edits.rows(edits.versions, empty_runs=True).items():
            self.rows[name.replace(".txt", "_supplement.txt")] += rows
        self._retire([trip for trip in sorted(edits.versions) if feed.starts(trip)])
        self._services = {day.name: _service(day, feed) for day in self._week.days}
        self._route_types = {
            row.cells["route_id"]: row.cells["route_type"] for row in feed.files.rows("routes.txt")
        }
        self._routes: dict[tuple[str, str], str] = {}
        self._stops = {
            row.cells["stop_id"]: row.cells["stop_id"]
            for row in feed.files.rows("stops.txt")
            if row.optional("location_type") in ("", "0")
        }
        """The id in TODS of each place at which a trip may call."""

    def _retire(self, trips: Sequence[str]) -> None:
        """Move the repeated trips that their departures replace to a service that never runs.

        TODS cannot edit the frequencies, transfers or translations that name a trip, so deleting it would
        leave them dangling.
        """
        if not trips:
            return
        feed, monday = self._edits.feed, gtfs_date(self._week.monday)
        service = unused("never", feed.calendar.services)
        self.rows["calendar_supplement.txt"].append(
            {"service_id": service, **dict.fromkeys(WEEKDAYS, "0"), "start_date": monday, "end_date": monday}
        )
        self.rows["trips_supplement.txt"] += [
            {"route_id": feed.trips[trip].route, "service_id": service, "trip_id": trip} for trip in trips
        ]

    def add_day(self, day: ServiceDay, solution: Item) -> None:
        self.rows["calendar_dates_supplement.txt"] += [
            {"service_id": self._services[day.name], "date": gtfs_date(date), "exception_type": "1"}
            for date in sorted({*day.dates, *self._plan._problem.dates})
            if self._week.on(date) is day
        ]
        empty_trips, routes = {}, {trip.id: trip.route for trip in day.timetable.whole_trips}
        for block in solution["blocks"]:
            runs = (event for event in block["events"] if event["event"] in _EMPTY_RUNS)
            route = self._empty_route(routes[block["trips"][0]])
            for number, event in enumerate(runs, 1):
                empty_trips[_key(event)] = self._add_empty_trip(day, event, number, route)
        for duty in solution["duties"]:
            self.rows["run_events.txt"] += self._run_events(day, duty, empty_trips)

    def _empty_route(self, route: str) -> str:
        """The route for the empty trips of a block that starts on `route`: one for each agency and type."""
        routes = self._edits.feed.routes.all
        agency, route_type = key = routes[route].agency, self._route_types[route]
        if key not in self._routes:
            suffix = f"-{len(self._routes) + 1}" if self._routes else ""
            self._routes[key] = unused(f"not-in-service{suffix}", routes)
            self.rows["routes_supplement.txt"].append(
                {
                    "route_id": self._routes[key],
                    "agency_id": agency,
                    "route_long_name": "Not in service",
                    "route_type": route_type,
                }
            )
        return self._routes[key]

    def _add_empty_trip(self, day: ServiceDay, event: Item, number: int, route: str) -> str:
        block, kind = self._edits.block_ids[day.name, event["block_id"]], _EMPTY_RUNS[event["event"]]
        trip = unused(f"{block}-{number}-{kind}", self._edits.feed.trips)
        self.rows["trips_supplement.txt"].append(
            {
                "route_id": route,
                "service_id": self._services[day.name],
                "trip_id": trip,
                "block_id": block,
                "TODS_trip_type": kind,
            }
        )
        for sequence, end in (("1", "start"), ("2", "end")):
            time, stop = _time(event[f"{end}_time"]), self._stop(day, event[f"{end}_stop"])
            cells = (trip, time, time, stop, sequence)
            name = "stop_times_supplement.txt"
            self.rows[name].append(dict(zip(_HEADERS[name], cells, strict=True)))
        return trip

    def _stop(self, day: ServiceDay, place: str) -> str:
        """A feed may lack the depot, or have it as a station, at which no trip may call. It becomes a stop.

        GTFS wants its position, and a terminal lends one if none is known.
        """
        if place not in self._stops and place in day.timetable.terminals:
            self._stops[place] = place
        if place not in self._stops:
            in_feed = self._edits.feed.stops
            stop = self._stops[place] = unused(f"{place}-depot", in_feed) if place in in_feed else place
            stops = self._plan._problem.days[day.name].vehicles.depot.timetable.stops
            lenders = (stops.get(name) for name in (place, day.timetable.trips[0].start_stop, *stops))
            at = next(filter(None, lenders), Stop("", 0, 0))
            label = at.name if place in in_feed and place in stops and at.name else stop
            name = "stops_supplement.txt"
            cells = (stop, label, f"{at.latitude:.6f}", f"{at.longitude:.6f}", "garage")
            self.rows[name].append(dict(zip(_HEADERS[name], cells, strict=True)))
        return self._stops[place]

    def _run_events(self, day: ServiceDay, duty: Item, empty_trips: Mapping[Any, str]) -> Iterator[FeedRow]:
        piece, on_block = 0, ""
        for sequence, event in enumerate(
            self._with_boarding(day, _joined([_of_whole_trip(day, event) for event in duty["events"]])), 1
        ):
            block = self._edits.block_ids.get((day.name, event.get("block_id", "")), "")
            piece += block not in ("", on_block)
            if block or event["event"] in ("break", "split"):
                on_block = block
            version = self._edits.version_of.get((day.name, event.get("trip_id", "")))
            cells = (
                self._services[day.name],
                duty["id"],
                str(10 * sequence),
                block and f"{duty['id']}-{piece}",
                block,
                "operator",
                _EVENT_TYPES.get(event["event"], event["event"]),
                version.id if version else empty_trips.get(_key(event), ""),
                self._stop(day, event["start_stop"]),
                _time(event["start_time"]),
                self._stop(day, event["end_stop"]),
                _time(event["end_time"]),
            )
            extra = {column: event.get(column, "") for column in _EXTRA_RUN_COLUMNS}
            yield dict(zip(_HEADERS["run_events.txt"], cells, strict=True)) | extra

    def _with_boarding(self, day: ServiceDay, events: Iterable[Item]) -> Iterator[Item]:
        """In TODS a trip starts with its departure, so the time at its first stop is an event of its own."""
        for event in events:
            version = self._edits.version_of.get((day.name, event.get("trip_id", "")))
            leaves = version.span.leaves + version.shift if version else 0
            boards = version and version.trip.start < leaves and event.get("start_mid_trip") != _MID_TRIP
            if boards and version and not version.span.on_demand:
                stay = {"event": "boarding", "trip_id": "", "end_stop": event["start_stop"]}
                stay |= {"start_mid_trip": "", "end_mid_trip": ""}
                yield {**event, **stay, "end_time": gtfs_time(leaves)}
                yield {**event, "start_time": gtfs_time(leaves)}
            else:
                yield event


def _of_whole_trip(day: ServiceDay, event: Item) -> Item:
    """TODS names the trip that a part belongs to, and marks the ends that lie within it."""
    trip = event.get("trip_id", "")
    whole = trip.rpartition(PART_SIGN)[0]
    if trip not in (parts := [part.id for part in day.timetable.parts.get(whole, ())]):
        return event
    start, end = (_AT_END if trip == parts[end] else _MID_TRIP for end in (0, -1))
    return {**event, "trip_id": whole, "start_mid_trip": start, "end_mid_trip": end}


def _joined(events: Sequence[Item]) -> Iterator[Item]:
    """In TODS an event starts where the last ended, also between stops that we take for one place."""
    here = events[0]["start_stop"]
    for event in events:
        if event["start_stop"] != here:
            time = event["start_time"]
            step = {"start_stop": here, "start_time": time, "end_stop": event["start_stop"], "end_time": time}
            yield {"event": "change-stop", "block_id": event.get("block_id", ""), **step}
        yield event
        here = event["end_stop"]


def _key(event: Item) -> tuple[str, ...]:
    """What an empty run of a block shares with its driver's event."""
    return tuple(event.get(key, "") for key in ("event", "block_id", "start_time", "end_stop"))


def _time(text: str) -> str:
    return gtfs_time(parse_time(text) or 0)
