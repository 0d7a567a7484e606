"""Plans as documents and files, and instances as files."""

import json
import math
import re
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from ...core.errors import InputError
from ..tables import Column, PlanSource, Records, Row, read_table
from ..text import read_text
from .benchmark_files import li_lim_text
from .instance import PdptwInstance, PdptwSolution, Route
from .schedule import Visit, route_distance, schedule
from .vroom_writer import vroom_document

_PLAN_COLUMNS = (
    Column("route_id", ("route", "vehicle", "vehicle id", "rota", "veiculo")),
    Column("stop_id", ("stop", "node", "parada")),
    Column("sequence", ("position", "seq", "order", "ordem"), False),
)
_VISIT_KEYS = ("request", "kind", "place", "early", "late", "arrival", "wait", "start", "departure", "load")
_TIMES = ("early", "late", "arrival", "start", "departure")
_ROUTE_LINE = re.compile(r"^[ \t]*Route[ \t]*#?([^:\s]*)[ \t]*:(.*)$", re.MULTILINE | re.IGNORECASE)


def describe(instance: PdptwInstance, solution: PdptwSolution) -> dict[str, Any]:
    routes = [route for route in solution.routes if route.stops]
    return {
        "routes": [
            {"id": route.id or str(number), "stops": list(route.stops), **_timing(instance, nodes)}
            for number, (route, nodes) in enumerate(zip(routes, instance.nodes(solution), strict=True), 1)
        ]
    }


def _timing(instance: PdptwInstance, nodes: tuple[int, ...]) -> dict[str, Any]:
    """The vehicle leaves the depot just in time for its first stop, and each stop as soon as it can."""
    first, *others, back = _with_exact_loads(instance, schedule(instance, nodes))
    return {
        "distance": route_distance(instance, nodes),
        "leaves": float(instance.early[0]) + first.start - first.arrival,
        "returns": back.arrival,
        "visits": [_visit(instance, visit) for visit in (first._replace(arrival=first.start), *others)],
    }


def _with_exact_loads(instance: PdptwInstance, visits: list[Visit]) -> Iterator[Visit]:
    """A running sum in floats would keep a trace of the loads that have left."""
    load = Fraction(0)
    for visit in visits:
        load += Fraction(instance.load[visit.node])
        yield visit._replace(load=float(load))


def _visit(instance: PdptwInstance, visit: Visit) -> dict[str, Any]:
    node = visit.node
    return {
        "stop": instance.ids[node],
        "request": instance.request_of(node),
        "kind": "pickup" if node <= instance.size else "delivery",
        "place": instance.places[node],
        "early": float(instance.early[node]),
        "late": float(instance.late[node]) if math.isfinite(instance.late[node]) else None,
        "arrival": visit.arrival,
        "wait": visit.start - visit.arrival,
        "start": visit.start,
        "departure": visit.departure,
        "load": visit.load,
    }


def solution_files(instance: PdptwInstance, solution: PdptwSolution) -> dict[str, Records | str]:
    routes = describe(instance, solution)["routes"]
    dated = (
        _TIMES
        if any(map(instance.is_date, (*instance.early, *(route["returns"] for route in routes))))
        else ()
    )
    rows = [
        (
            route["id"],
            sequence,
            visit["stop"],
            *(_cell(instance, key, visit[key]) for key in _VISIT_KEYS),
            *(_date(instance, visit[key]) for key in dated),
        )
        for route in routes
        for sequence, visit in enumerate(route["visits"], 1)
    ]
    header = [f"Instance name : {' '.join(instance.name.split())}", "Authors       : tightgap"]
    lines = [
        f"Route {number} : {' '.join(map(_escaped, route['stops']))}"
        for number, route in enumerate(routes, 1)
    ]
    return {
        "routes.csv": Records(
            ("route_id", "sequence", "stop_id", *_VISIT_KEYS, *(f"{key}_utc" for key in dated)), rows
        ),
        "routes.sol": "\n".join([*header, "Date          :", "Reference     :", "Solution", *lines]) + "\n",
    }


def _escaped(stop: str) -> str:
    """Stops are separated by spaces, so a space inside an id is written as %20."""
    return re.sub(r"[%\s]", lambda match: quote(match[0]), stop)


def _cell(instance: PdptwInstance, key: str, value: Any) -> Any:
    if not isinstance(value, float):
        return value
    if key in _TIMES and instance.clock_seconds == 60:
        return instance.time_text(value)
    return int(value) if value.is_integer() else float(f"{value:.12g}" if value > 1e4 else f"{value:.6g}")


def _date(instance: PdptwInstance, time: float | None) -> str | None:
    return instance.time_text(time).removesuffix(" UTC") if time and instance.is_date(time) else None


def read_solution(instance: PdptwInstance, path: PlanSource) -> PdptwSolution:
    """From SINTEF's route file, or from a table with a row for each stop."""
    if not isinstance(path, Path) or path.suffix.lower() in (".csv", ".tsv", ".xlsx", ".xls", ".ods"):
        return _from_table(path)
    text = read_text(path)
    lines = _ROUTE_LINE.findall(text)
    if not lines and path.suffix.lower() != ".sol":
        return _from_table(path)
    if not lines and instance.size:
        raise InputError(f'{path.name}: no line holds a route. Write each as "Route 1 : 5 3 7".')
    depot = {instance.ids[0]} - set(instance.index)
    routes = [(name, [unquote(stop) for stop in stops.split() if stop not in depot]) for name, stops in lines]
    return PdptwSolution(routes=tuple(Route(id=name, stops=tuple(stops)) for name, stops in routes))


def _from_table(path: PlanSource) -> PdptwSolution:
    table = read_table(path, _PLAN_COLUMNS)
    routes: dict[str, list[Row]] = {}
    for row in table.rows:
        routes.setdefault(row.text("route_id"), []).append(row)
    if "sequence" in table.columns:
        for rows in routes.values():
            rows.sort(key=lambda row: row.number("sequence"))
    return PdptwSolution(
        routes=tuple(
            Route(id=name, stops=tuple(row.text("stop_id") for row in rows)) for name, rows in routes.items()
        )
    )


def instance_files(instance: PdptwInstance) -> dict[str, Records | str]:
    """Li & Lim's format where it can hold the instance, else VROOM's."""
    text = li_lim_text(instance)
    return {"pdptw.txt": text} if text else {"pdptw.json": json.dumps(vroom_document(instance)) + "\n"}
