"""Positions of stops, and the user's own travel times between them."""

from collections.abc import Iterable
from dataclasses import replace

from ..clock import DAY
from ..tables import Column, Row, TableSource, read_table
from .timetable import Stop, Timetable, listed

_STOP_COLUMNS = (
    Column("stop_id", ("stop", "id")),
    Column("stop_lat", ("lat", "latitude")),
    Column("stop_lon", ("lon", "lng", "long", "longitude")),
    Column("stop_name", ("name",), False),
)
_DEADHEAD_COLUMNS = (
    Column("from_stop", ("from", "from_stop_id", "start_stop", "origin", "origem")),
    Column("to_stop", ("to", "to_stop_id", "end_stop", "destination", "destino")),
    Column("minutes", ("min", "travel_minutes", "duration_minutes", "minutos")),
)


def positions(rows: Iterable[Row]) -> dict[str, Stop | None]:
    """Every stop in rows shaped like stops.txt; None where it has no position."""
    return {row.text("stop_id"): _position(row) for row in rows}


def _position(row: Row) -> Stop | None:
    if not row.optional("stop_lat") or not row.optional("stop_lon"):
        return None
    latitude, longitude = row.number("stop_lat"), row.number("stop_lon")
    if abs(latitude) > 90 or abs(longitude) > 180:
        raise row.error(f"stop {row.text('stop_id')} is not on the globe. Give its position in degrees.")
    # Exporters write 0, 0 for a position that they do not know.
    return Stop(row.optional("stop_name"), latitude, longitude) if latitude or longitude else None


def with_positions(timetable: Timetable, source: TableSource) -> Timetable:
    found = positions(read_table(source, _STOP_COLUMNS).rows)
    return replace(timetable, stops={**timetable.stops, **{key: stop for key, stop in found.items() if stop}})


def with_deadheads(timetable: Timetable, source: TableSource) -> Timetable:
    seconds, said = _travel_times(timetable, source, "the travel times")
    return replace(timetable, deadheads=seconds, assumptions=(*timetable.assumptions, said))


def with_driver_times(timetable: Timetable, source: TableSource) -> Timetable:
    seconds, said = _travel_times(timetable, source, "the drivers' own travel times")
    return replace(timetable, driver_times=seconds, assumptions=(*timetable.assumptions, said))


def _travel_times(
    timetable: Timetable, source: TableSource, what: str
) -> tuple[dict[tuple[str, str], int], str]:
    """Seconds by pair of stops, and a sentence on them. Each row holds for its own direction only."""
    table = read_table(source, _DEADHEAD_COLUMNS)
    seconds: dict[tuple[str, str], int] = {}
    for row in table.rows:
        pair, minutes = (row.text("from_stop"), row.text("to_stop")), row.number("minutes")
        if not 0 <= 60 * minutes <= DAY:
            raise row.error(f"minutes is {minutes:g}. Give a travel time from 0 to 1440.")
        if seconds.setdefault(pair, round(60 * minutes)) != round(60 * minutes):
            raise row.error(f"an earlier row gives another time from {pair[0]} to {pair[1]}. Keep one.")
    said = f"{table.source} gives {len(seconds):,} of {what}, each for one direction."
    strangers = {stop for pair in seconds for stop in pair} - timetable.terminals - set(timetable.stops)
    if strangers:
        said += f" It names places where no trip starts or ends: {listed(sorted(strangers))}."
    return seconds, said
