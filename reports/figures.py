"""What all charts share. Figures are Plotly's plain dicts, because importing Plotly would delay every run."""

import colorsys
import html
import math
from collections.abc import Callable, Sequence
from statistics import fmean
from typing import Any, NamedTuple

Figure = dict[str, Any]
Item = dict[str, Any]
"""A duty, block, driver or route, as a result's `solution` has it."""

INK, MUTED, GRID = "#1f2933", "#616e7c", "#e4e7eb"
BLUE, SKY, GREEN, AMBER, RED, PURPLE = "#2b6cb0", "#9fc5ea", "#2f9e77", "#e69f00", "#c8501e", "#9a5fb0"
_ROW_PIXELS = 21


class Chart(NamedTuple):
    """`draw(rows)` is the figure for some of the `rows`, so that a long chart can come in pages."""

    title: str
    caption: str
    draw: Callable[[Sequence[Item]], Figure]
    rows: Sequence[Item] = ()
    page_rows: int = 40


class Point(NamedTuple):
    x: float
    y: float
    hover: str


def label(text: object) -> str:
    """Plotly reads its labels as a kind of HTML, so the user's words must be escaped."""
    return html.escape(str(text), quote=False)


def hover(lines: Sequence[str]) -> str:
    return label("\n".join(filter(None, lines))).replace("\n", "<br>")


def figure(traces: list[dict[str, Any]], height: int, **layout: Any) -> Figure:
    for name in {"xaxis", "yaxis"} | {name for name in layout if "axis" in name}:
        layout[name] = {"gridcolor": GRID, "zeroline": False, "automargin": True, **layout.get(name, {})}
    shared = {
        "height": height,
        "margin": {"l": 20, "r": 20, "t": 30, "b": 30},
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
        "plot_bgcolor": "white",
        "hovermode": "closest",
        "hoverlabel": {"align": "left"},
        "showlegend": True,
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
    }
    return {"data": traces, "layout": shared | layout}


def row_axis(names: Sequence[object]) -> dict[str, Any]:
    """An axis with row 0 at the top. Rows go by number, since a plan made elsewhere may repeat a name."""
    return {
        "tickvals": list(range(len(names))),
        "ticktext": [label(f"{name!s:.30}") for name in names],
        "range": [len(names) - 0.4, -0.6],
        "showgrid": False,
        "fixedrange": True,
        "ticklabelstandoff": 4,
    }


def rows_height(count: int) -> int:
    return 70 + max(_ROW_PIXELS * count, min(34 * count, 300))


def clock_axis(first: float, last: float) -> dict[str, Any]:
    """For hours after midnight, which may pass 24."""
    step = max(1, math.ceil((last - first) / 24))
    hours = list(range(math.floor(first), math.ceil(last) + 1, step))
    return {
        "range": [first - 0.1, last + 0.1],
        "tickvals": hours,
        "ticktext": [f"{hour:02}:00" for hour in hours],
    }


def bars(
    name: str, colour: str, width: float, spans: Sequence[tuple[float, float, float, str]]
) -> dict[str, Any]:
    """Horizontal bars from (row, start, end, hover text)."""
    return {
        "type": "bar",
        "orientation": "h",
        "name": name,
        "y": [span[0] for span in spans],
        "base": [round(span[1], 4) for span in spans],
        "x": [round(span[2] - span[1], 4) for span in spans],
        "hovertext": [span[3] for span in spans],
        "hoverinfo": "text",
        "width": width,
        "marker": {"color": colour, "line": {"color": "white", "width": 0.5}},
    }


def lines(name: str, colour: str, paths: Sequence[Sequence[Point]], marker_size: int) -> dict[str, Any]:
    """Several separate paths as one trace."""
    points = [point for path in paths for point in (*path, None)][:-1]
    return {
        "name": name,
        "mode": "lines+markers" if marker_size else "lines",
        "x": [point and point.x for point in points],
        "y": [point and point.y for point in points],
        "hovertext": [point.hover if point else "" for point in points],
        "hoverinfo": "text",
        "line": {"color": colour, "width": 1.5},
        "marker": {"color": colour, "size": marker_size},
    }


def map_figure(
    traces: list[dict[str, Any]], points: Sequence[Point], on_globe: bool, showlegend: bool
) -> Figure:
    """A figure to scale. On a globe, the `points` say how short a degree of longitude is."""
    ratio = 1 / max(0.05, math.cos(math.radians(fmean(point.y for point in points)))) if on_globe else 1
    return figure(
        traces,
        620,
        showlegend=showlegend,
        xaxis={"showgrid": False},
        yaxis={"showgrid": False, "scaleanchor": "x", "scaleratio": ratio},
    )


def nth_colour(index: int) -> str:
    """Hues a golden angle apart, so that neighbours differ however many there are."""
    channels = colorsys.hls_to_rgb((0.58 + 0.381966 * index) % 1, (0.42, 0.52, 0.36)[index % 3], 0.62)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)
