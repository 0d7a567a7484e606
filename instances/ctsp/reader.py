"""An instance from a file, a DataFrame or an array."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...core.errors import InputError, suggest
from ..fields import Settings
from ..rules import RulesSource, read_options
from ..tables import Column, Row, Table, read_table
from ..tables.headers import lookalikes
from ..text import read_text
from .instance import EXPLICIT, MAX_MAGNITUDE, CtspInstance, clean_matrix, require_size
from .metrics import METRICS, rounding_of
from .tsplib import read_tsplib

TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
VERTEX = Column("id", ("vertex", "vertex_id", "node", "node_id", "stop", "stop_id", "vertice", "name"))
_COLUMNS = (
    VERTEX,
    Column("cluster", ("cluster_id", "group", "zone", "district", "grupo", "zona"), required=False),
    *(Column(axis, (f"{axis}_coord", f"coord_{axis}"), required=False) for axis in "xyz"),
    Column("lat", ("latitude", "stop_lat"), required=False),
    Column("lon", ("longitude", "lng", "long", "stop_lon"), required=False),
)
_TSPLIB_LINE = re.compile(r"^\s*(\w+_SECTION\b|\d+([ \t]+[-+.\deE]+){2,}[ \t]*$)", re.MULTILINE | re.I)
_TABLE_HEADER = re.compile(r"^(?!.*:).*\b(x|lat|latitude|cluster)\b", re.MULTILINE | re.I)
_NO_CLUSTERS = "No clusters are given, so this is the plain TSP."


class ReadSettings(Settings):
    distance: str | None = None
    """How far apart points are: a TSPLIB type such as EUC_2D, or EUCLIDEAN or GREAT_CIRCLE."""
    clusters: Any = None
    """From Python: each vertex's cluster, as a sequence or a mapping from ids."""


def read_instance(source: Any, rules: RulesSource, settings: Mapping[str, Any]) -> CtspInstance:
    chosen = read_options(ReadSettings, rules, settings)
    metric = chosen.distance and chosen.distance.upper()
    if metric and metric not in METRICS:
        raise InputError(f'"{metric}" is no distance type. {suggest(metric, map(str.lower, METRICS))}')
    if isinstance(source, str | os.PathLike):
        instance = _from_file(Path(source), metric)
    elif not hasattr(source, "columns"):
        instance = _from_array(source, None, metric)
    elif list(map(str, source.columns)) == list(map(str, source.index)):
        instance = _from_array(source, tuple(map(str, source.index)), metric)
    else:
        named = source.reset_index() if source.index.name not in (None, *source.columns) else source
        instance = _from_table("table", read_table(named, _COLUMNS), metric)
    if metric and instance.metric == EXPLICIT:
        raise InputError("The distances are given as a matrix. Leave out the distance setting.")
    if chosen.clusters is not None:
        instance = _with_clusters(instance, chosen.clusters)
    said = [*instance.assumptions, *rounding_of(instance.metric)]
    if alike := lookalikes(instance.clusters):
        more = f" and {len(alike) - 3:,} more" if len(alike) > 3 else ""
        said.append(f"Clusters spelled differently are different clusters: {', '.join(alike[:3])}{more}.")
    return replace(instance, assumptions=tuple(said))


def _from_file(path: Path, metric: str | None) -> CtspInstance:
    name = re.sub(r"(\.(txt|a?tsp|gtsp|ctsp|clt|[ct]sv|xls[xm]?|ods))+$", "", path.name, flags=re.I)
    if path.suffix.lower() not in TABLE_SUFFIXES:
        text = read_text(path)
        start = "\n".join(line[:200] for line in text[:20_000].split("\n") if line.strip())
        numbers = _TSPLIB_LINE.search(start)
        if not _TABLE_HEADER.search(start[: numbers.start()] if numbers else start) or "_SECTION" in start:
            return read_tsplib(path.name, name, text, metric)
    return _from_table(name, read_table(path, _COLUMNS), metric)


def _from_table(name: str, table: Table, metric: str | None) -> CtspInstance:
    """Points, or a matrix with one column headed by each id."""
    require_size(table.source, len(table.rows), "")
    lines: dict[str, int] = {}
    for row in table.rows:
        vertex = row.text("id")
        if lines.setdefault(vertex, row.line) != row.line:
            raise row.error(f"vertex {vertex} is also on line {lines[vertex]}. Give it once, in one cluster.")
        if "cluster" in table.columns and not row.optional("cluster"):
            raise row.error(f"vertex {vertex} is in no cluster. Fill in its cluster.")
    ids = tuple(lines)
    if ids[-1].lower() in ("total", "totals", "sum"):
        raise table.rows[-1].error(
            f'"{ids[-1]}" looks like a row of totals. Remove it, or rename the vertex.'
        )
    has_matrix = set(ids) <= set(table.others)
    axes = _axes(table, metric, required=not has_matrix)
    matrix = None
    if has_matrix:
        require_size(table.source, len(ids), EXPLICIT)
        rows = [[0.0 if head == row.text("id") else row.number(head) for head in ids] for row in table.rows]
        matrix = clean_matrix(table.source, ids, np.array(rows))
    assumptions = [] if "cluster" in table.columns else [_NO_CLUSTERS]
    if "z" in table.columns and "z" not in axes and not has_matrix:
        assumptions.append("The z column is left out. A distance such as EUC_3D would use it.")
    return CtspInstance(
        name=name,
        ids=ids,
        clusters=tuple(row.optional("cluster") or "1" for row in table.rows),
        metric=EXPLICIT if has_matrix else metric or ("GREAT_CIRCLE" if "lat" in axes else "EUCLIDEAN"),
        coordinates=np.array([_point(row, axes) for row in table.rows]) if axes else None,
        matrix=matrix,
        assumptions=tuple(assumptions),
    )


def _axes(table: Table, metric: str | None, required: bool) -> Sequence[str]:
    on_globe = metric in ("GEO", "GREAT_CIRCLE")
    flat = ("x", "y", "z")[: METRICS[metric].dimensions if metric else 2]
    choices = [flat] if metric and not on_globe else [("lat", "lon")] if on_globe else [flat, ("lat", "lon")]
    for axes in choices:
        if table.columns.issuperset(axes):
            return axes
    if required:
        wanted = " or ".join(", ".join(axes) for axes in choices)
        absent = next(row.text("id") for row in table.rows if row.text("id") not in table.others)
        raise InputError(
            f"{table.source}: the distances are missing. Add the columns {wanted}; "
            f'or, for a matrix, a column for each id ("{absent}" has none).'
        )
    return ()


def _point(row: Row, axes: Sequence[str]) -> list[float]:
    point = [row.number(axis) for axis in axes]
    for axis, value in zip(axes, point, strict=True):
        limit = {"lat": 90, "lon": 360}.get(axis, MAX_MAGNITUDE)
        if abs(value) > limit:
            raise row.error(f"{axis} is {value:g}. Give a number from {-limit:g} to {limit:g}.")
    return point


def _from_array(source: Any, ids: tuple[str, ...] | None, metric: str | None) -> CtspInstance:
    """A square array is a matrix, unless a distance type says that its rows are points."""
    try:
        array = np.asarray(source, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError("The matrix must hold only numbers, in rows of equal length.") from None
    size, width = array.shape if array.ndim == 2 else (0, -1)
    is_matrix = size == width and not metric
    metric = EXPLICIT if is_matrix else metric or "EUCLIDEAN"
    if not is_matrix and width != METRICS[metric].dimensions:
        raise InputError(f"The array's shape is {array.shape}. Give a square matrix, or one row per point.")
    require_size("the array", size, metric)
    ids = ids or tuple(map(str, range(size)))
    if len(set(ids)) < size:
        raise InputError("The matrix has two rows with the same label. Give each vertex its own.")
    if not is_matrix and (bad := np.flatnonzero(~(np.abs(array) <= MAX_MAGNITUDE).all(axis=1))).size:
        raise InputError(f"Point {ids[bad[0]]} is at {array[bad[0]].tolist()}. Give finite coordinates.")
    return CtspInstance(
        name="matrix" if is_matrix else "points",
        ids=ids,
        clusters=("1",) * size,
        metric=metric,
        coordinates=None if is_matrix else array.copy(),
        matrix=clean_matrix("the matrix", ids, array) if is_matrix else None,
        assumptions=(_NO_CLUSTERS,),
    )


def _with_clusters(instance: CtspInstance, clusters: Any) -> CtspInstance:
    if hasattr(clusters, "items"):
        by_id = {str(vertex): label for vertex, label in clusters.items()}
        # A Series whose index has nothing to do with the ids is a plain sequence.
        if isinstance(clusters, Mapping) or by_id.keys() >= set(instance.ids):
            clusters = [by_id.get(vertex) for vertex in instance.ids]
    if isinstance(clusters, str) or np.ndim(np.array(clusters, dtype=object)) != 1:
        raise InputError("clusters must be a list or a mapping, given from Python. In a file, add a column.")
    if len(clusters) != instance.size:
        raise InputError(f"There are {len(clusters)} clusters for {instance.size} vertices. Give one each.")
    labels = tuple(map(str, clusters))
    for vertex, label in zip(instance.ids, labels, strict=True):
        if label in ("", "None", "nan", "<NA>"):
            raise InputError(f"Vertex {vertex} is in no cluster. Give it one.")
    kept = tuple(sentence for sentence in instance.assumptions if "clusters" not in sentence)
    return replace(instance, clusters=labels, assumptions=kept)
