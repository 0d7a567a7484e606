"""A dispatcher's table: one row for each request, and one for the depot."""

import math
import os
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...core.errors import InputError
from ..clock import DAY
from ..tables import Column, Row, Table, TableSource, read_table
from .instance import PdptwInstance, require_size
from .options import TableOptions
from .travel import Site, travel_between

_ENDS = {
    "pickup": ("pickup", "from", "origin", "collection", "coleta", "origem"),
    "delivery": ("delivery", "to", "destination", "dropoff", "drop", "entrega", "destino"),
}
_DETAILS = {
    "place": ("place", "location", "address", "name", "site", "stop", "local", ""),
    "x": ("x",),
    "y": ("y",),
    "lat": ("lat", "latitude"),
    "lon": ("lon", "longitude", "lng", "long"),
    "early": ("early", "earliest", "from", "start", "open", "opens", "ready", "window start", "inicio"),
    "late": ("late", "latest", "to", "until", "by", "end", "close", "closes", "due", "window end", "fim"),
    "service": ("service", "service time", "service minutes", "minutes", "duration", "servico"),
}
_COLUMNS = (
    Column("request_id", ("request", "id", "order", "order id", "shipment", "job", "pedido")),
    Column("load", ("demand", "quantity", "qty", "amount", "weight", "size", "carga", "peso"), False),
    Column("capacity", ("vehicle capacity", "capacidade"), False),
    Column("service", (*_DETAILS["service"], "service min"), False),
    *(
        Column(
            f"{end}_{detail}",
            tuple(name for a in prefixes for b in words for name in (f"{a} {b}", f"{b} {a}")),
            False,
        )
        for end, prefixes in _ENDS.items()
        for detail, words in _DETAILS.items()
    ),
)


class _Stop(NamedTuple):
    """Times are in minutes."""

    site: Site
    early: float = 0.0
    late: float = math.inf
    service: float = 0.0


def read_requests(source: TableSource, options: TableOptions) -> PdptwInstance:
    table = read_table(source, _COLUMNS)
    depots = [
        row for row in table.rows if row.text("request_id").lower() in ("depot", "deposito", "depósito")
    ]
    rows = [row for row in table.rows if row not in depots]
    require_size(len(rows), table.source)
    requests = _request_ids(rows)
    axes = _axes(table, options)
    stops = [_depot(table, depots, axes, options), *(_stop(row, end, axes) for end in _ENDS for row in rows)]
    sites = [stop.site for stop in stops]
    geographic = "lat" in axes
    distance, minutes, travel_assumptions = travel_between(sites, geographic, options)
    loads = [_amount(row, "load") if "load" in table.columns else 0.0 for row in rows]
    capacity = _capacity(table)
    return PdptwInstance(
        name=Path(source).stem if isinstance(source, str | os.PathLike) else "requests",
        distance=distance,
        travel=minutes,
        early=np.array([stop.early for stop in stops]),
        late=np.array([stop.late for stop in stops]),
        service=np.array([stop.service for stop in stops]),
        load=np.array([0, *loads, *(-load for load in loads)]),
        capacity=capacity,
        ids=("depot", *(f"{request}-{end}" for end in "PD" for request in requests)),
        requests=requests,
        places=tuple(site.name for site in sites),
        coordinates=np.array([site.point for site in sites]) if all(site.point for site in sites) else None,
        geographic=geographic,
        clock_seconds=60,
        assumptions=(*travel_assumptions, *_assumptions(table, stops[0], capacity, options)),
    )


def _request_ids(rows: list[Row]) -> tuple[str, ...]:
    lines: dict[str, int] = {}
    for row in rows:
        request = row.text("request_id")
        if lines.setdefault(request, row.line) != row.line:
            raise row.error(f"request {request} is also on line {lines[request]}. Give each its own id.")
    return tuple(lines)


def _axes(table: Table, options: TableOptions) -> tuple[str, ...]:
    """The coordinates that the table has, east first."""
    for axes in (("lon", "lat"), ("x", "y")):
        if all(f"{end}_{axis}" in table.columns for end in _ENDS for axis in axes):
            return axes
    if options.matrix is None:
        raise InputError(
            f"{table.source}: nothing says where the stops are. Add the columns pickup_lat, pickup_lon, "
            "delivery_lat and delivery_lon (or _x and _y), or name a travel matrix with --set matrix=FILE."
        )
    return ()


def _stop(row: Row, end: str, axes: tuple[str, ...]) -> _Stop:
    point = tuple(row.number(f"{end}_{axis}") for axis in axes)
    site = Site(row.optional(f"{end}_place"), point, f"{row.source}, line {row.line}")
    early, late = (
        row.time(column) / 60 if row.optional(column) else default
        for column, default in ((f"{end}_early", 0.0), (f"{end}_late", math.inf))
    )
    if late < early:
        raise row.error(
            f"the {end} window closes before it opens. Write a time after midnight as 25:30, not 01:30."
        )
    column = next((column for column in (f"{end}_service", "service") if row.optional(column)), None)
    return _Stop(site, early, late, 0.0 if column is None else _minutes(row, column))


def _minutes(row: Row, column: str) -> float:
    """A number of minutes, or a duration written as a time."""
    if not re.search("[:h]", row.text(column)):
        return _amount(row, column)
    if (seconds := row.time(column)) >= DAY:
        raise row.error(f'{column} is "{row.text(column)}", a day or more. Write it in minutes.')
    return seconds / 60


def _amount(row: Row, column: str) -> float:
    if (value := row.number(column)) < 0:
        raise row.error(f"{column} is negative. Write it as 0 or more.")
    return value


def _depot(table: Table, rows: list[Row], axes: tuple[str, ...], options: TableOptions) -> _Stop:
    if len(rows) > 1:
        raise rows[1].error("this is a second depot, and only one is supported. Remove it.")
    depot = _stop(rows[0], "pickup", axes)._replace(service=0.0) if rows else None
    if options.depot is not None:
        site = _named_site(options.depot, axes, by_name=options.matrix is not None)
        return depot._replace(site=site) if depot else _Stop(site)
    if depot is None:
        raise InputError(
            f'{table.source}: there is no depot. Add a row with the id "depot", and its place and hours in '
            "the pickup columns; or give --set depot=LAT,LON (or X,Y, or a place of the matrix)."
        )
    return depot


def _named_site(text: str, axes: tuple[str, ...], by_name: bool) -> Site:
    if by_name:
        return Site(text, (), "--set depot")
    try:
        first, second = map(float, text.split(","))
    except ValueError:
        raise InputError(f'--set: depot is "{text}". Write two coordinates, as in -30.03,-51.23.') from None
    return Site("", (second, first) if "lat" in axes else (first, second), "--set depot")


def _capacity(table: Table) -> float:
    given = [(row, _amount(row, "capacity")) for row in table.rows if row.optional("capacity")]
    for row, capacity in given:
        if capacity != given[0][1]:
            raise row.error(f"capacity differs from line {given[0][0].line}. Vehicles must be identical.")
    return given[0][1] if given else math.inf


def _assumptions(table: Table, depot: _Stop, capacity: float, options: TableOptions) -> list[str]:
    unlimited = math.isinf(capacity) and options.capacity is None
    sentences = {
        "Vehicles carry any load. Give their capacity with --set capacity=N.": unlimited,
        "No column gives the loads, so capacity never binds.": not unlimited and "load" not in table.columns,
        "The depot never closes.": math.isinf(depot.late),
        "Stops take no time.": not any(column.endswith("service") for column in table.columns),
        f"These columns are not used: {', '.join(table.others)}.": bool(table.others),
    }
    return [sentence for sentence, holds in sentences.items() if holds]
