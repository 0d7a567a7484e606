"""Pickup and delivery routes: on the plane, and through their time windows."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

from ..hybrid.result import Result
from ..instances.clock import DAY
from . import figures as f
from .figures import Chart, Figure, Item, Point, label

_PAGE_STOPS, _MOST_NAMED = 110, 24
_MOST_DATE_TICKS, _DATE_STEPS = 8, (1, 5, 15, 60, 300, 900, 3600, 3 * 3600, 6 * 3600, DAY)
_SYMBOLS = {"pickup": "triangle-up", "delivery": "triangle-down"}


def route_charts(result: Result) -> list[Chart]:
    assert result.solution is not None
    routes = [route for route in result.solution["routes"] if route["visits"]]
    instance: Any = result._source
    if not routes:
        return []
    mean_stops = sum(len(route["visits"]) for route in routes) // len(routes)
    windows = Chart(
        "Routes",
        "Each line is a vehicle. A grey bar is a stop's window, and service starts at the triangle.",
        partial(_windows, instance, [route["id"] for route in routes]),
        routes,
        max(1, _PAGE_STOPS // mean_stops),
    )
    if instance is None or instance.coordinates is None:
        return [windows]
    caption = "Triangles point up at pickups and down at deliveries. Dotted legs leave or reach the depot."
    return [Chart("Map", caption, lambda _: _map(instance, routes)), windows]


def _hover(instance: Any, route: Item, visit: Item) -> str:
    time = instance.time_text if instance else "{:g}".format
    closes = "onwards" if visit["late"] is None else f"to {time(visit['late'])}"
    lines = (
        f"{route['id']}: {visit['stop']}, {visit['kind']} of {visit['request']}",
        visit["place"],
        f"window {time(visit['early'])} {closes}",
        f"arrives {time(round(visit['arrival'], 2))}, starts {time(round(visit['start'], 2))}",
        f"leaves with a load of {visit['load']:g}",
    )
    return f.hover(lines)


def _route_line(place: int, route: Item, points: list[Point], size: int) -> dict[str, Any]:
    trace = f.lines(label(route["id"]), f.nth_colour(place), [points], size)
    trace["marker"]["symbol"] = [_SYMBOLS[visit["kind"]] for visit in route["visits"]]
    return trace


def _map(instance: Any, routes: Sequence[Item]) -> Figure:
    places = instance.coordinates[:, :2].tolist()

    def point(node: int, hover: str) -> Point:
        return Point(places[node][0], places[node][1], hover)

    depot = point(0, "depot")
    paths = [
        [point(instance.index[visit["stop"]], _hover(instance, route, visit)) for visit in route["visits"]]
        for route in routes
    ]
    legs = f.lines("", "#9aa5b1", [[path[-1], depot, path[0]] for path in paths], 0)
    legs["line"] |= {"dash": "dot", "width": 0.8}
    size = 9 if len(places) < 300 else 5
    traces = [
        legs | {"hoverinfo": "skip", "showlegend": False},
        *(_route_line(place, route, paths[place], size) for place, route in enumerate(routes)),
        f.lines("depot", f.INK, [[depot]], 0)
        | {"mode": "markers", "marker": {"symbol": "square", "size": 12, "color": f.INK}},
    ]
    return f.map_figure(traces, [depot], instance.geographic, showlegend=len(routes) <= _MOST_NAMED)


def _date_ticks(instance: Any, first: float, last: float) -> dict[str, Any]:
    """For seconds since 1970."""
    least = (last - first) / _MOST_DATE_TICKS
    step = next((step for step in _DATE_STEPS if step >= least), math.ceil(least / DAY) * DAY)
    ticks = list(range(math.ceil(first / step) * step, math.floor(last) + 1, step))
    return {
        "tickvals": ticks,
        "ticktext": [instance.time_text(tick).replace(" ", "<br>", 1) for tick in ticks],
    }


def _windows(instance: Any, all_ids: list[str], routes: Sequence[Item]) -> Figure:
    """A route fills the band around its row, with its stops from the band's top to its bottom."""
    clock = instance and instance.clock_seconds
    dated = clock and instance.is_date(max(route["returns"] for route in routes))
    scale = clock / 3600 if clock and not dated else 1
    first = scale * min(route["leaves"] for route in routes)
    last = scale * max(route["returns"] for route in routes)
    longest = max(len(route["visits"]) for route in routes)
    step, windows, traces = 0.9 / longest, [], []
    for row, route in enumerate(routes):
        points = []
        for position, visit in enumerate(route["visits"]):
            height = round(row + step * (position - (len(route["visits"]) - 1) / 2), 4)
            points.append(Point(scale * visit["start"], height, _hover(instance, route, visit)))
            closes = last if visit["late"] is None else scale * visit["late"]
            windows.append((height, scale * visit["early"], closes, ""))
        traces.append(_route_line(all_ids.index(route["id"]), route, points, 8))
    margin = (last - first) / 50 or 1
    axis = {"range": [first - margin, last + margin]}
    if dated:
        axis |= _date_ticks(instance, first, last)
    elif clock:
        axis = f.clock_axis(first, last)
    return f.figure(
        [f.bars("window", "#cbd2d9", 0.8 * step, windows) | {"hoverinfo": "skip"}, *traces],
        70 + len(routes) * max(40, min(7 * longest, 900)),
        showlegend=False,
        xaxis=axis | {"showgrid": True},
        yaxis=f.row_axis([route["id"] for route in routes])
        | {
            "minor": {
                "tickvals": [row + 0.5 for row in range(len(routes))],
                "showgrid": True,
                "gridcolor": f.GRID,
            }
        },
    )
