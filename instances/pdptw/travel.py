"""Distances and travel minutes between the sites of a table of requests."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray
from ...core.errors import InputError
from ..rules.travel import TravelRules
from ..tables import Column, Row, Table, read_table
from .geometry import euclidean, great_circle
from .instance import LARGEST_NUMBER
from .options import TableOptions

_MATRIX_COLUMNS = (
    Column("from", ("origin", "from place", "place", "from/to", "origem", "de")),
    Column("to", ("destination", "to place", "destino", "para"), False),
    Column("minutes", ("time", "travel time", "duration", "tempo", "minutos"), False),
    Column("distance", ("km", "distance km", "distancia"), False),
)


class Site(NamedTuple):
    name: str
    point: tuple[float, ...]
    """East then north, or empty."""
    origin: str
    """The file and line that name it."""


def travel_between(
    sites: Sequence[Site], geographic: bool, options: TableOptions
) -> tuple[FloatArray, FloatArray, list[str]]:
    """Distances, minutes, and what was assumed."""
    if options.matrix is None:
        return _from_coordinates(sites, geographic, options.speed)
    if options.speed is not None:
        raise InputError("--set: speed has no use beside a matrix of travel times. Leave one out.")
    if not hasattr(options.matrix, "columns"):
        return _from_matrix(sites, read_table(str(options.matrix), _MATRIX_COLUMNS))
    return _from_matrix(sites, read_table(options.matrix, _MATRIX_COLUMNS))


def _from_coordinates(
    sites: Sequence[Site], geographic: bool, speed: float | None
) -> tuple[FloatArray, FloatArray, list[str]]:
    points, defaults = np.array([site.point for site in sites]), TravelRules()
    limits = (180, 90) if geographic else (LARGEST_NUMBER, LARGEST_NUMBER)
    for node in np.flatnonzero(~(np.abs(points) <= limits).all(axis=1)).tolist():
        raise InputError(f"{sites[node].origin}: a coordinate is out of range. Check it and its column.")
    if geographic:
        distance = great_circle(points)
        distance *= defaults.detour
        assumptions = [
            f"Distance is great-circle km x {defaults.detour:g}. Give road times with --set matrix."
        ]
    else:
        distance, assumptions = (
            euclidean(points),
            ["x and y are in km, and vehicles drive in straight lines."],
        )
    if speed is None:
        speed = defaults.speed_kmh
        assumptions.append(f"Vehicles drive at {speed:g} km/h. Change it with --set speed=N.")
    return distance, distance * (60 / speed), assumptions


def _from_matrix(sites: Sequence[Site], table: Table) -> tuple[FloatArray, FloatArray, list[str]]:
    """The table is square, with a column for each place, or has a row for each ordered pair."""
    known = {row.text("from") for row in table.rows}
    for site in sites:
        if site.name not in known:
            raise InputError(f'{site.origin}: the place "{site.name}" has no row in {table.source}. Add it.')
    places = {name: number for number, name in enumerate(dict.fromkeys(site.name for site in sites))}
    by_node = np.ix_(*[[places[site.name] for site in sites]] * 2)
    minutes = _between_places(table, places, "minutes")[by_node]
    if "distance" in table.columns:
        return _between_places(table, places, "distance")[by_node], minutes, []
    return minutes, minutes, ["Distance is measured in minutes of travel."]


def _between_places(table: Table, places: dict[str, int], column: str) -> FloatArray:
    matrix = np.full((len(places), len(places)), np.nan)
    for row in (row for row in table.rows if row.text("from") in places):
        cells = {row.text("to"): column} if "to" in table.columns else {place: place for place in places}
        for place, cell in cells.items():
            if place in places and row.optional(cell):
                _enter(matrix, (places[row.text("from")], places[place]), row, cell)
    np.fill_diagonal(matrix, np.nan_to_num(matrix.diagonal()))
    names = list(places)
    for origin, destination in np.argwhere(np.isnan(matrix))[:1]:
        raise InputError(
            f'{table.source}: nothing gives the {column} from "{names[origin]}" to "{names[destination]}". '
            "Give both directions of every pair."
        )
    return matrix


def _enter(matrix: FloatArray, pair: tuple[int, int], row: Row, cell: str) -> None:
    value = row.number(cell)
    if value < 0:
        raise row.error(f"{cell} is negative. Write it as 0 or more.")
    if not np.isnan(matrix[pair]) and matrix[pair] != value:
        raise row.error("an earlier row gives another value for the same two places. Remove one.")
    matrix[pair] = value
