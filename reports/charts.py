"""The charts of a result."""

from collections.abc import Callable
from typing import Any

from ..core.errors import InputError, suggest
from ..hybrid.result import Result
from . import figures as f
from .figures import Chart, Figure
from .gantt import day_charts
from .roster_grid import roster_charts
from .routes import route_charts
from .tour import tour_charts

_PICTURES: dict[str, Callable[[Result], list[Chart]]] = {
    "crew": day_charts,
    "vehicles": day_charts,
    "vehicle-crew": day_charts,
    "roster": roster_charts,
    "ctsp": tour_charts,
    "pdptw": route_charts,
}


def plan_charts(result: Result) -> list[Chart]:
    return [] if result.solution is None else _PICTURES[result.problem](result)


def progress_charts(result: Result) -> list[Chart]:
    caption = "The optimum lies between the best plan so far and the bound."
    if len(result.objectives) > 1:
        first, second = (objective.name for objective in result.objectives[:2])
        caption += f" The curves of {second} can jump when the plan takes fewer {first}."
    shown = result.history and result.status != "infeasible"
    return [Chart("Progress", caption, lambda _: _curves(result))] if shown else []


def plotly_figure(result: Result, title: str | None) -> Any:
    from plotly.graph_objects import Figure

    charts = {chart.title.lower(): chart for chart in plan_charts(result) + progress_charts(result)}
    if not charts:
        raise InputError("This result has nothing to draw.")
    chart = charts.get((title or next(iter(charts))).lower())
    if chart is None:
        raise InputError(f'This result has no chart "{title}". {suggest(str(title), charts)}')
    return Figure(chart.draw(chart.rows))


def _curves(result: Result) -> Figure:
    """One panel an objective, side by side."""
    points = [*result.history, result.history[-1] | {"seconds": result.seconds}]
    count, traces, axes = len(result.objectives), [], {}
    for rank, objective in enumerate(result.objectives):
        suffix = str(rank + 1) if rank else ""
        values, bounds = ([point[key][rank] for point in points] for key in ("values", "bounds"))
        if bounds[-1]:  # The trivial bound of the first instant would flatten the rest.
            bounds = [bound or None for bound in bounds]
        for name, colour, levels in (("bound", f.AMBER, bounds), ("best plan", f.BLUE, values)):
            traces.append(
                {
                    "name": name,
                    "x": [point["seconds"] for point in points],
                    "y": levels,
                    "mode": "lines+markers",
                    "line": {"shape": "hv", "color": colour},
                    "marker": {"size": 4},
                    "xaxis": f"x{suffix}",
                    "yaxis": f"y{suffix}",
                    "legendgroup": name,
                    "showlegend": rank == 0,
                }
            )
        domain = [(rank + 0.2 * bool(rank)) / count, (rank + 1) / count]
        axes[f"xaxis{suffix}"] = {
            "domain": domain,
            "anchor": f"y{suffix}",
            "title": {"text": "seconds"},
            "rangemode": "tozero",
        }
        axes[f"yaxis{suffix}"] = {
            "anchor": f"x{suffix}",
            "title": {"text": objective.name, "standoff": 12},
            "tickformat": ",.9~g",
        }
    return f.figure(traces, 280, **axes)
