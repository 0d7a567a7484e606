"""Timetables as tables."""

import os
from pathlib import Path

from ...core.errors import InputError
from ..clock import DAY, format_time
from ..fields import Settings
from ..tables import Column, Records, Row, TableSource, read_table
from .timetable import Timetable, Trip

MAX_TRIPS = 50_000
_COLUMNS = (
    Column("trip_id", ("trip", "id", "idv", "viagem")),
    Column("start_time", ("start", "departure", "departure_time", "hi", "inicio", "partida", "saida"), False),
    Column("end_time", ("end", "arrival", "arrival_time", "finish", "hf", "fim", "chegada"), False),
    Column("start_min", (), False),
    Column("end_min", (), False),
    Column("start_stop", ("from", "origin", "from_stop", "start_place", "ti", "origem"), False),
    Column("end_stop", ("to", "destination", "to_stop", "end_place", "tf", "destino"), False),
    Column("route_id", ("route", "line", "linha"), False),
    Column("block_id", ("block", "vehicle", "bus", "bloco", "veiculo", "carro"), False),
)


class TimetableOptions(Settings):
    """The settings that say how to read a timetable."""


def read_timetable(source: TableSource, options: TimetableOptions) -> Timetable:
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
    return Timetable(
        Path(source).stem if isinstance(source, str | os.PathLike) else "timetable",
        tuple(_trip(row, in_minutes, bool(places)) for row in table.rows),
        assumptions=() if places else ("The timetable names no stops, so all trips meet at one place.",),
    )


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
    return Trip(trip, start, end, *stops, row.optional("route_id"), row.optional("block_id"))


def timetable_records(timetable: Timetable) -> Records:
    """The timetable as `read_timetable` reads it."""
    return Records(
        ("trip_id", "start_time", "end_time", "start_stop", "end_stop", "route_id", "block_id"),
        [
            (
                trip.id,
                format_time(trip.start),
                format_time(trip.end),
                trip.start_stop or "anywhere",
                trip.end_stop or "anywhere",
                trip.route,
                trip.block,
            )
            for trip in timetable.trips
        ],
    )
