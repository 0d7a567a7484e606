"""A clustered tour on the plane."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from ..hybrid.result import Result
from . import figures as f
from .figures import Chart, Figure, Point, label

_MOST_COLOURS, _MOST_MARKERS = 24, 3000


def tour_charts(result: Result) -> list[Chart]:
    assert result.solution is not None
    tour: list[str] = result.solution["tour"]
    instance: Any = result._source
    clusters = [instance.clusters[instance.index[vertex]] if instance else "all" for vertex in tour]
    caption = (
        "Each colour is one cluster's stretch of the tour. Dotted lines lead from one cluster to the next."
    )
    if instance is None or instance.coordinates is None:
        turns = [2 * math.pi * step / len(tour) for step in range(len(tour))]
        places, on_globe = [(math.sin(turn), math.cos(turn)) for turn in turns], False
        caption += " With no coordinates at hand, the vertices stand in a ring, clockwise from the top."
    else:
        on_globe = instance.metric in ("GEO", "GREAT_CIRCLE")
        columns = [1, 0] if on_globe else [0, 1]
        places = instance.coordinates[[instance.index[vertex] for vertex in tour]][:, columns].tolist()
    points = [
        Point(x, y, label(f"{vertex}, cluster {cluster}"))
        for (x, y), vertex, cluster in zip(places, tour, clusters, strict=True)
    ]
    return [Chart("Tour", caption, lambda _: _tour(points, clusters, on_globe))]


def _tour(points: list[Point], clusters: Sequence[str], on_globe: bool) -> Figure:
    # The tour is a cycle, and its list may start in the middle of a cluster.
    first = next((place for place in range(len(points)) if clusters[place] != clusters[place - 1]), 0)
    order = [*range(first, len(points)), *range(first)]
    stretches = {name: [points[place] for place in run] for name, run in groupby(order, clusters.__getitem__)}
    names, paths = list(stretches), list(stretches.values())
    links = [[paths[place - 1][-1], path[0]] for place, path in enumerate(paths)]
    dotted = {
        "line": {"color": f.MUTED, "width": 1.2, "dash": "dot"},
        "hoverinfo": "skip",
        "showlegend": False,
    }
    traces = [f.lines("", f.MUTED, links, 0) | dotted]
    size = 0 if len(points) > _MOST_MARKERS else 7 if len(points) < 200 else 4
    for place, name in enumerate(names[:_MOST_COLOURS]):
        traces.append(f.lines(label(name), f.nth_colour(place), paths[place::_MOST_COLOURS], size))
    return f.map_figure(traces, points, on_globe, showlegend=len(names) <= _MOST_COLOURS)
