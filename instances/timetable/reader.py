"""Reading a timetable from a table or a feed, and writing it as a table."""

import os
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

from ...core.errors import InputError
from ..clock import DAY, format_time
from ..tables import Column, Records, Row, TableSource, read_table
from ..tables.headers import plain
from .feed import Feed
from .feed_files import is_feed
from .modes import BUS, chosen_modes, mode_named
from .options import DriverOptions, TimetableOptions
from .places import with_deadheads, with_driver_times, with_positions
from .reliefs import relief_stops, with_relief_points
from .routes import chosen_routes, route_list
from .timetable import MAX_TRIPS, Timetable, Trip, counted, listed

_OPTIONAL = (
    "start_time",
    "end_time",
    "start_min",
    "end_min",
    "start_stop",
    "end_stop",
    "route_id",
    "block_id",
    "vehicle_mode",
    "next_trip_id",
)
_COLUMNS = (Column("trip_id", ("trip", "id")), *(Column(name, (), False) for name in _OPTIONAL))


def read_timetable(
    source: TableSource, options: TimetableOptions, elsewhere: Collection[str] = ()
) -> Timetable:
    """One day's trips from a GTFS feed (zip or folder), a CSV file, a workbook or a DataFrame.

    `elsewhere` are stops of other days, which the user's tables may name.
    """
    if isinstance(source, str | os.PathLike) and is_feed(Path(source)):
        feed = open_feed(Path(source), options)
        return with_places(feed.timetable(options.date), options, feed.stops)
    if options.date is not None:
        raise InputError("--date chooses a day of a GTFS feed, and this timetable is a table. Leave it out.")
    if options.agency:
        raise InputError("agency chooses among a GTFS feed's, and this timetable is a table. Use --routes.")
    timetable = _from_table(source)
    elsewhere = {*elsewhere, *timetable.terminals}
    timetable = _of_modes(timetable, options.modes) if options.modes else timetable
    timetable = _on_routes(timetable, options.routes) if options.routes else timetable
    return with_places(timetable, options, elsewhere)


def open_feed(path: Path, options: TimetableOptions) -> Feed:
    reliefs = relief_stops(options.relief_points) if isinstance(options, DriverOptions) else ()
    return Feed(path, options.routes, options.modes, options.agency, reliefs)


def with_places(
    timetable: Timetable, options: TimetableOptions, elsewhere: Collection[str] = ()
) -> Timetable:
    """The timetable with the user's own tables of stops, travel times and relief points."""
    if options.stops is not None:
        timetable = with_positions(timetable, options.stops)
    if timetable.stops and (unplaced := sorted(timetable.terminals - set(timetable.stops))):
        said = f"These stops have no position, so only trips and deadheads link them: {listed(unplaced)}."
        timetable = replace(timetable, assumptions=(*timetable.assumptions, said))
    if options.deadheads is not None:
        timetable = with_deadheads(timetable, options.deadheads)
    if isinstance(options, DriverOptions) and options.driver_travel is not None:
        timetable = with_driver_times(timetable, options.driver_travel)
    if isinstance(options, DriverOptions) and options.relief_points is not None:
        timetable = with_relief_points(timetable, options.relief_points, elsewhere)
    return timetable


def _on_routes(timetable: Timetable, wanted: Sequence[str]) -> Timetable:
    names = {trip.route: trip.route for trip in timetable.trips if trip.route}
    if not names:
        raise InputError(f"{timetable.name}: no trip has a route_id. Add that column, or leave out --routes.")
    routes = chosen_routes(wanted, names, timetable.name)
    trips = [trip for trip in timetable.trips if trip.route in routes]
    return _narrowed(timetable, trips, f"of {route_list(routes, names)}", "on other routes")


def _of_modes(timetable: Timetable, wanted: Sequence[str]) -> Timetable:
    modes = chosen_modes(wanted, {trip.mode or BUS for trip in timetable.trips}, timetable.name)
    trips = [trip for trip in timetable.trips if (trip.mode or BUS) in modes]
    return _narrowed(timetable, trips, f"by {' or '.join(sorted(modes))}", "of other modes")


def _narrowed(timetable: Timetable, trips: Sequence[Trip], taken: str, others: str) -> Timetable:
    left_out = len(timetable.trips) - len(trips)
    said = [f"Took {counted(len(trips), 'trip')} {taken}. Left out: {left_out:,} {others}."]
    kept = {trip.id for trip in trips}
    linked = (trip for trip in timetable.trips if trip.next_trip)
    if cut := [f"{t.id} to {t.next_trip}" for t in linked if (t.id in kept) != (t.next_trip in kept)]:
        said.append(
            f"Not honoured: {counted(len(cut), 'link')} with a trip that is left out ({listed(cut, 3)})."
        )
    trips = [trip if trip.next_trip in kept else replace(trip, next_trip="") for trip in trips]
    return replace(timetable, trips=tuple(trips), assumptions=(*said, *timetable.assumptions))


def _from_table(source: TableSource) -> Timetable:
    table = read_table(source, _COLUMNS)
    in_minutes = not {"start_time", "end_time"} <= table.columns
    if in_minutes and not {"start_min", "end_min"} <= table.columns:
        raise InputError(
            f"{table.source}: no column is headed start_time or none end_time. "
            "The header needs: trip_id, start_time, end_time, start_stop, end_stop."
        )
    places = table.columns & {"start_stop", "end_stop"}
    if len(places) == 1:
        raise InputError(f"{table.source}: there is only {min(places)}. Give both start_stop and end_stop.")
    if len(table.rows) > MAX_TRIPS:
        raise InputError(f"{table.source}: there are more trips than the limit of {MAX_TRIPS:,}. Split it.")
    lines: dict[str, int] = {}
    for row in table.rows:
        if lines.setdefault(row.text("trip_id"), row.line) != row.line:
            trip = row.text("trip_id")
            raise row.error(f"trip {trip} is also on line {lines[trip]}. Give each trip its own id.")
    timetable = Timetable(
        Path(source).stem if isinstance(source, str | os.PathLike) else "timetable",
        tuple(_trip(row, in_minutes, bool(places)) for row in table.rows),
    )
    _require_workable_links(table.rows, timetable.trips)
    said = (
        _lookalikes(timetable)
        if places
        else ["The timetable names no stops, so all trips meet at one place."]
    )
    return replace(timetable, assumptions=tuple(said))


def _require_workable_links(rows: Sequence[Row], trips: Sequence[Trip]) -> None:
    by_id, before = {trip.id: trip for trip in trips}, dict[str, str]()
    for row, trip in zip(rows, trips, strict=True):
        if not trip.next_trip:
            continue
        following = by_id.get(trip.next_trip)
        if following is None:
            cause = "is not in the table"
        elif following.start < trip.end or following.end <= trip.start:
            cause = "does not come after it"
        elif following.mode != trip.mode:
            cause = "is of another mode"
        elif before.setdefault(following.id, trip.id) != trip.id:
            cause = f"also follows trip {before[following.id]}"
        else:
            continue
        raise row.error(
            f"the next trip of {trip.id}, {trip.next_trip}, {cause}. Correct or clear next_trip_id."
        )


def _lookalikes(timetable: Timetable) -> list[str]:
    """A warning of stops whose names differ only in case, accents, spaces or punctuation."""
    spellings: dict[str, list[str]] = {}
    for stop in sorted(timetable.terminals):
        spellings.setdefault(plain(stop), []).append(f'"{stop}"')
    alike = [" and ".join(names) for names in spellings.values() if len(names) > 1]
    return [f"Stops spelled differently are different places: {listed(alike, 3)}."] if alike else []


def _trip(row: Row, in_minutes: bool, has_places: bool) -> Trip:
    trip = row.text("trip_id")
    if in_minutes:
        minutes = row.number("start_min"), row.number("end_min")
        if not 0 <= min(minutes) <= max(minutes) < 60_000:
            raise row.error(f"trip {trip} has a time outside 0 to 60,000. Give minutes after midnight.")
        start, end = round(60 * minutes[0]), round(60 * minutes[1])
    else:
        start = row.time("start_time", f"trip {trip} starts at")
        end = row.time("end_time", f"trip {trip} ends at")
    if end + DAY < start:
        raise row.error(f"trip {trip} ends over a day before it starts. Correct its times.")
    stops = (row.text("start_stop"), row.text("end_stop")) if has_places else ("", "")
    end = end + DAY if end < start else end
    mode = mode_named(row.optional("vehicle_mode"))
    rest = row.optional("route_id"), row.optional("block_id"), "" if mode == BUS else mode
    return Trip(trip, start, end, *stops, *rest, row.optional("next_trip_id"))


def timetable_records(timetable: Timetable) -> Records:
    """The timetable as `read_timetable` reads it. Modes and links have columns only where there are some."""
    header = ("trip_id", "start_time", "end_time", "start_stop", "end_stop", "route_id", "block_id")
    if any(trip.mode or trip.next_trip for trip in timetable.trips):
        header += ("vehicle_mode", "next_trip_id")
    ids = {trip.id for trip in timetable.trips}
    return Records(
        header,
        [
            (
                trip.id,
                format_time(trip.start),
                format_time(trip.end),
                trip.start_stop or "anywhere",
                trip.end_stop or "anywhere",
                trip.route,
                trip.block,
                trip.mode or BUS,
                trip.next_trip if trip.next_trip in ids else "",
            )[: len(header)]
            for trip in timetable.trips
        ],
    )
