"""Tours as documents, tables and TSPLIB .tour files, and instances as files."""

from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ..tables import Column, PlanSource, Records, read_table
from ..text import read_text
from .checker import leg_lengths
from .instance import CtspInstance, Tour
from .reader import TABLE_SUFFIXES, VERTEX
from .sections import split_sections

_TOUR = "TOUR_SECTION"
_AXES = {"EUCLIDEAN": ("x", "y"), "GREAT_CIRCLE": ("lat", "lon")}


def describe(instance: CtspInstance, solution: Tour) -> dict[str, Any]:
    """The tour, and its clusters in the order of their first visit."""
    clusters = dict.fromkeys(instance.clusters[instance.index[vertex]] for vertex in solution.tour)
    return {"tour": list(solution.tour), "cluster_order": list(clusters)}


def solution_files(instance: CtspInstance, solution: Tour) -> dict[str, Records | str]:
    visits = instance.positions_of(solution).tolist()
    rows = [
        (order, instance.ids[visit], instance.clusters[visit], leg)
        for order, (visit, leg) in enumerate(zip(visits, leg_lengths(instance, visits), strict=True), 1)
    ]
    numbers = _numbers(instance)
    header = ["NAME : tour", "TYPE : TOUR", f"DIMENSION : {instance.size}", _TOUR]
    return {
        "tour.csv": Records(("order", "id", "cluster", "distance_to_next"), rows),
        "tour.tour": "\n".join([*header, *(numbers[visit] for visit in visits), "-1", "EOF", ""]),
    }


def read_solution(instance: CtspInstance, path: PlanSource) -> Tour:
    """A table with an `id` column, in the order of its `order` column if it has one; or a .tour file."""
    if not isinstance(path, Path) or path.suffix.lower() in TABLE_SUFFIXES:
        table = read_table(path, (VERTEX, Column("order", ("position", "sequence", "ordem"), required=False)))
        rows = table.rows
        if "order" in table.columns:
            rows = sorted(rows, key=lambda row: row.number("order"))
        tour = [row.text("id") for row in rows]
    else:
        file = split_sections(path.name, read_text(path), first=_TOUR)
        numbers = [str(file.whole(line, word)) for line, word in file.words(_TOUR)]
        if not numbers:
            raise InputError(f"{path.name}: there is no tour. List the vertices after {_TOUR}.")
        ids = dict(zip(_numbers(instance), instance.ids, strict=True))
        tour = [ids.get(number, number) for number in numbers[: [*numbers, "-1"].index("-1")]]
    returns_to_start = len(tour) > 1 and tour[0] == tour[-1]
    return Tour(tour=tour[:-1] if returns_to_start else tour)


def instance_files(instance: CtspInstance) -> dict[str, Records | str]:
    if instance.matrix is not None:
        columns, values = instance.ids, instance.matrix
    elif instance.metric in _AXES and instance.coordinates is not None:
        columns, values = _AXES[instance.metric], instance.coordinates
    else:
        return {"ctsp.gtsp": _gtsplib_text(instance)}
    rows = zip(instance.ids, instance.clusters, values.tolist(), strict=True)
    return {"ctsp.csv": Records(("id", "cluster", *columns), [(*labels, *row) for *labels, row in rows])}


def _gtsplib_text(instance: CtspInstance) -> str:
    assert instance.coordinates is not None
    numbers = _numbers(instance)
    members: dict[int, list[str]] = {}
    for number, cluster in zip(numbers, instance.cluster_of.tolist(), strict=True):
        members.setdefault(cluster + 1, []).append(number)
    points = zip(numbers, instance.coordinates.tolist(), strict=True)
    lines = [
        "TYPE : GTSP",
        f"DIMENSION : {instance.size}",
        f"GTSP_SETS : {len(members)}",
        f"EDGE_WEIGHT_TYPE : {instance.metric}",
        "NODE_COORD_SECTION",
        *(" ".join([number, *map(repr, point)]) for number, point in points),
        "GTSP_SET_SECTION",
        *(f"{cluster} {' '.join(vertices)} -1" for cluster, vertices in members.items()),
        "EOF\n",
    ]
    return "\n".join(lines)


def _numbers(instance: CtspInstance) -> list[str]:
    """What TSPLIB files call the vertices: their ids if those are numbers, else their rows from 1."""
    if all(len(vertex) < 19 and vertex.isdecimal() and vertex == str(int(vertex)) for vertex in instance.ids):
        return list(instance.ids)
    return [str(row) for row in range(1, instance.size + 1)]
