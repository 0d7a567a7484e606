"""Reading TSPLIB and its clustered dialects: GTSPLIB, .clt and Mestria's rows of `id x y cluster`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray
from ...core.errors import InputError, suggest
from .instance import EXPLICIT, CtspInstance, clean_matrix, require_size
from .metrics import METRICS, decimal_degrees
from .sections import COORDINATES, SETS, Sections, split_sections

_WEIGHTS, _DISPLAY, _ZERO_BASED_SETS = "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION", "CLUSTER_SECTION"
_KNOWN = (COORDINATES, SETS, _WEIGHTS, _DISPLAY, _ZERO_BASED_SETS)
# For a symmetric matrix, the columns of one triangle are the rows of the other.
_TRIANGLES = {
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_COL": (np.triu_indices, 1),
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_COL": (np.tril_indices, -1),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
}


class _Points(NamedTuple):
    ids: tuple[str, ...]
    coordinates: FloatArray
    clusters: tuple[str, ...]
    """Empty unless the rows carry them."""


def read_tsplib(source: str, name: str, text: str, metric: str | None) -> CtspInstance:
    """`metric`, if given, replaces the file's EDGE_WEIGHT_TYPE."""
    file, assumptions = split_sections(source, text), []
    for section in file.lines:
        if section not in _KNOWN:
            raise InputError(f"{source}: the clustered TSP has no use for a {section:.40}. Remove it.")
    metric = metric or _metric(file, assumptions)
    matrix = coordinates = None
    if metric == EXPLICIT:
        ids, matrix = _matrix(file)
        clusters = ()
        if drawn := next((section for section in (_DISPLAY, COORDINATES) if file.lines.get(section)), None):
            points = _points(file, drawn, 3 if file.word("NODE_COORD_TYPE") == "THREED_COORDS" else 2)
            coordinates = points.coordinates if points.ids == ids else None
    else:
        ids, coordinates, clusters = _points_under(file, metric, assumptions)
        _compare_size(file, len(ids), bool(clusters), assumptions)
    if SETS in file.lines or _ZERO_BASED_SETS in file.lines:
        clusters = _sets(file, ids)
    elif not clusters:
        if "GTSP_SETS" in file.headers:
            raise file.error(file.headers["GTSP_SETS"][0], f"no clusters follow. Add a {SETS}.")
        clusters = ("1",) * len(ids)
        assumptions.append("The file names no clusters, so this is the plain TSP.")
    if (claimed := file.count("GTSP_SETS")) not in (None, len(set(clusters))):
        assumptions.append(f"The header says {claimed} clusters; the {len(set(clusters))} listed are used.")
    return CtspInstance(
        name=name,
        ids=ids,
        clusters=clusters,
        metric=metric,
        coordinates=coordinates,
        matrix=matrix,
        assumptions=tuple(assumptions),
    )


def _metric(file: Sections, assumptions: list[str]) -> str:
    metric = file.word("EDGE_WEIGHT_TYPE") or (EXPLICIT if _WEIGHTS in file.lines else "")
    if not metric:
        assumptions.append("The file names no distance type, so EUC_2D is assumed.")
        return "EUC_2D"
    if metric != EXPLICIT and metric not in METRICS:
        advice = suggest(metric, [known.lower() for known in (*METRICS, EXPLICIT)])
        raise file.error(file.headers["EDGE_WEIGHT_TYPE"][0], f'"{metric:.40}" is no distance type. {advice}')
    return metric


def _compare_size(file: Sections, size: int, clustered_rows: bool, assumptions: list[str]) -> None:
    """Mestria's headers are often pasted from another instance. Elsewhere a wrong size means lost rows."""
    claimed = file.count("DIMENSION")
    if claimed in (None, size):
        return
    if not clustered_rows:
        message = f"DIMENSION is {claimed}, but {size} vertices follow. Correct it, or add the missing rows."
        raise file.error(file.headers["DIMENSION"][0], message)
    assumptions.append(f"The header says {claimed} vertices; the {size} listed are used.")


def _points_under(file: Sections, metric: str, assumptions: list[str]) -> _Points:
    """The points, read as the file's own headers describe them, and converted to what `metric` takes."""
    own, wanted = file.word("EDGE_WEIGHT_TYPE"), METRICS[metric].dimensions
    given = (
        3 if file.word("NODE_COORD_TYPE") == "THREED_COORDS" else METRICS.get(own, METRICS[metric]).dimensions
    )
    if given < wanted or (own, metric) == ("GREAT_CIRCLE", "GEO"):
        needs = "a z for each vertex" if given < wanted else "degrees.minutes"
        raise file.error(
            file.headers["EDGE_WEIGHT_TYPE"][0],
            f"{metric} needs {needs}, and the coordinates are for {own}. "
            "Choose another distance, or correct EDGE_WEIGHT_TYPE.",
        )
    ids, coordinates, clusters = _points(file, COORDINATES, given)
    if given > wanted:
        assumptions.append(f"The z coordinates are left out, since {metric} has two dimensions.")
    if (own, metric) == ("GEO", "GREAT_CIRCLE"):
        coordinates = decimal_degrees(coordinates)
        assumptions.append("GEO's degrees.minutes are converted to degrees, for unrounded GREAT_CIRCLE km.")
    elif own == "GEO" != metric:
        assumptions.append(f"{metric} takes GEO's degrees.minutes as they stand, as points in a plane.")
    if metric == "GREAT_CIRCLE" and (off := np.flatnonzero(np.abs(coordinates[:, 0]) > 90)).size:
        raise InputError(
            f"{file.source}: vertex {ids[off[0]]} is at {coordinates[off[0], 0]:g}, which is no latitude. "
            "Give latitude and longitude for GREAT_CIRCLE, or choose another distance."
        )
    return _Points(ids, coordinates[:, :wanted], clusters)


def _points(file: Sections, section: str, dimensions: int) -> _Points:
    lines = file.lines.get(section, [])
    if lines and len(lines[0][1].split()) == 1:
        file.headers.setdefault("DIMENSION", lines[0])
        lines = lines[1:]
    require_size(file.source, len(lines), "")
    rows = [(line, text.split()) for line, text in lines]
    width = dimensions + 1 + any(len(words) == dimensions + 2 for _, words in rows)
    layout = " ".join(["id", *"xyz"[:dimensions], "cluster"][:width])
    seen: dict[str, int] = {}
    for line, words in rows:
        if len(words) != width:
            raise file.error(line, f"vertex {words[0]:.40} has {len(words)} values. Write: {layout}.")
        vertex = str(file.whole(line, words[0]))
        if seen.setdefault(vertex, line) != line:
            raise file.error(line, f"vertex {vertex} is also on line {seen[vertex]}. Give each vertex once.")
    coordinates = [[file.number(line, word) for word in words[1 : dimensions + 1]] for line, words in rows]
    clusters = tuple(words[-1] for _, words in rows) if width == dimensions + 2 else ()
    return _Points(tuple(seen), np.array(coordinates), clusters)


def _matrix(file: Sections) -> tuple[tuple[str, ...], FloatArray]:
    size, layout = file.count("DIMENSION"), file.word("EDGE_WEIGHT_FORMAT") or "FULL_MATRIX"
    if size is None or not file.lines.get(_WEIGHTS):
        raise InputError(f"{file.source}: a matrix needs a DIMENSION line and an {_WEIGHTS}. Add them.")
    require_size(file.source, size, EXPLICIT)
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        advice = f"Choose from: FULL_MATRIX, {', '.join(_TRIANGLES)}."
        raise file.error(file.headers["EDGE_WEIGHT_FORMAT"][0], f'"{layout:.40}" is no layout. {advice}')
    weights = _weights(file)
    indices, offset = _TRIANGLES.get(layout, (None, 0))
    wanted = size * size if indices is None else size * (size + 1) // 2 - abs(offset) * size
    if len(weights) != wanted:
        raise file.error(
            file.lines[_WEIGHTS][-1][0],
            f"the matrix ends after {len(weights)} numbers, but a {layout} of {size} vertices has {wanted}. "
            "Correct the rows, DIMENSION or EDGE_WEIGHT_FORMAT.",
        )
    if indices is None:
        matrix = weights.reshape(size, size)
    else:
        matrix, (rows, columns) = np.zeros((size, size)), indices(size, offset)
        matrix[rows, columns] = matrix[columns, rows] = weights
    ids = tuple(str(vertex) for vertex in range(1, size + 1))
    return ids, clean_matrix(file.source, ids, matrix)


def _weights(file: Sections) -> FloatArray:
    rows = []
    for line, text in file.lines[_WEIGHTS]:
        try:
            rows.append(np.array(text.split(), dtype=np.float64))
        except ValueError:
            rows.append(np.array([file.number(line, word) for word in text.split()]))
    return np.concatenate(rows)


def _sets(file: Sections, ids: Sequence[str]) -> tuple[str, ...]:
    """Each set is its name, its members and -1, over any number of lines."""
    section = SETS if SETS in file.lines else _ZERO_BASED_SETS
    numbers = [(line, file.whole(line, word)) for line, word in file.words(section)]
    shift = int(section == _ZERO_BASED_SETS and "0" not in ids)
    cluster_of, cluster = dict.fromkeys(ids, ""), None
    for line, number in numbers:
        vertex = str(number + shift)
        if cluster is None or number == -1:
            cluster = None if number == -1 else str(number)
        elif vertex not in cluster_of:
            raise file.error(line, f"cluster {cluster} lists {number}, which is no vertex. Remove it.")
        elif cluster_of[vertex]:
            message = f"vertex {vertex} is in clusters {cluster_of[vertex]} and {cluster}. Keep it in one."
            raise file.error(line, message)
        else:
            cluster_of[vertex] = cluster
    for vertex, found in cluster_of.items():
        if not found:
            raise InputError(f"{file.source}: vertex {vertex} is in no cluster. Add it to one in {section}.")
    return tuple(cluster_of.values())
