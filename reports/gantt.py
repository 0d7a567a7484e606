"""Blocks and duties through the day."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache, partial
from itertools import accumulate
from typing import Any

from ..hybrid.result import Result
from ..instances.clock import parse_time
from . import figures as f
from .figures import Chart, Figure, Item, label

# For each kind of event: its name in the legend, its colour and its thickness.
_STYLES = {
    "trip": ("trip", f.BLUE, 0.8),
    "deadhead": ("deadhead", f.RED, 0.8),
    "pull_out": ("pull-out or pull-in", f.AMBER, 0.8),
    "pull_in": ("pull-out or pull-in", f.AMBER, 0.8),
    "break": ("break", f.GREEN, 0.5),
    "wait": ("wait", "#cbd2d9", 0.5),
    "travel": ("travel", "#9f7aea", 0.5),
    "split": ("split", "#7b8794", 0.14),
    "sign_on": ("sign-on or sign-off", "#52606d", 0.5),
    "sign_off": ("sign-on or sign-off", "#52606d", 0.5),
}
_CAPTIONS = {
    "duties": "One row is one driver's day.",
    "blocks": "One row is one bus's day. A split is a stay at the depot.",
}
_COUNTED = {"duties": "drivers on duty", "blocks": "buses out"}


def day_charts(result: Result) -> list[Chart]:
    assert result.solution is not None
    plans = {key: result.solution[key] for key in _CAPTIONS if result.solution.get(key)}
    events = [event for rows in plans.values() for row in rows for event in row["events"]]
    if not events:
        return []
    axis = f.clock_axis(min(_span(event)[0] for event in events), max(_span(event)[1] for event in events))
    charts = [Chart(key.title(), _CAPTIONS[key], partial(_gantt, axis), rows) for key, rows in plans.items()]
    caption = "The whole plan at a glance. The room above the trips is time out of service."
    return [*charts, Chart("At work", caption, lambda _: _at_work(axis, plans))]


@cache
def _hours(time: str) -> float:
    return (parse_time(time.lstrip("-")) or 0) / (-3600 if time.startswith("-") else 3600)


def _span(event: Item) -> tuple[float, float]:
    return _hours(event["start_time"]), _hours(event["end_time"])


def _gantt(axis: dict[str, Any], rows: Sequence[Item]) -> Figure:
    groups: dict[Any, list[tuple[int, Item]]] = {style: [] for style in _STYLES.values()}
    reliefs = []
    for place, row in enumerate(rows):
        for event in row["events"]:
            (groups[_STYLES[event["event"]]] if event["event"] in _STYLES else reliefs).append((place, event))
    traces = [
        f.bars(
            name,
            colour,
            width,
            [(place, *_span(event), _hover(rows[place], event)) for place, event in events],
        )
        | (_route_labels(events) if name == "trip" else {})
        for (name, colour, width), events in groups.items()
        if events
    ]
    if reliefs:
        traces.append(
            {
                "name": "relief",
                "mode": "markers",
                "x": [_span(event)[0] for _, event in reliefs],
                "y": [place for place, _ in reliefs],
                "hovertext": [_hover(rows[place], event) for place, event in reliefs],
                "hoverinfo": "text",
                "marker": {"symbol": "diamond", "size": 7, "color": "white", "line": {"width": 1.2}},
            }
        )
    return f.figure(
        traces,
        f.rows_height(len(rows)),
        barmode="overlay",
        uniformtext={"mode": "hide", "minsize": 8},
        xaxis=axis | {"showgrid": True},
        yaxis=f.row_axis([row["id"] for row in rows]),
    )


def _route_labels(events: Sequence[tuple[int, Item]]) -> dict[str, Any]:
    return {
        "text": [label(event.get("route_id") or event["trip_id"]) for _, event in events],
        "textposition": "inside",
        "insidetextanchor": "middle",
        "textangle": 0,
        "textfont": {"color": "white", "size": 9},
    }


def _hover(row: Item, event: Item) -> str:
    stops = dict.fromkeys(event[key] for key in ("start_stop", "end_stop") if key in event)
    lines = (
        f"{row['id']}: {event['event'].replace('_', '-')} {event.get('trip_id', '')}",
        f"{event['start_time']} to {event['end_time']}",
        " → ".join(stops),
        ", ".join(f"{key[:-3]} {event[key]}" for key in ("route_id", "block_id") if key in event),
        ", ".join(
            f"{key.replace('_', ' ')} {event[key]}" for key in ("relieves", "relieved_by") if key in event
        ),
    )
    return f.hover(lines)


def _at_work(axis: dict[str, Any], plans: dict[str, list[Item]]) -> Figure:
    events = {key: [event for row in rows for event in row["events"]] for key, rows in plans.items()}
    trips = (event for event in next(iter(events.values())) if event["event"] == "trip")
    traces = [_count("trips under way", f.SKY, trips) | {"fill": "tozeroy"}]
    for (key, each), colour in zip(events.items(), (f.INK, f.RED), strict=False):
        traces.append(_count(_COUNTED[key], colour, (event for event in each if event["event"] != "split")))
    return f.figure(traces, 240, xaxis=axis, yaxis={"rangemode": "tozero", "fixedrange": True})


def _count(name: str, colour: str, events: Iterable[Item]) -> dict[str, Any]:
    """How many of the events are under way at each moment."""
    changes: Counter[float] = Counter()
    for start, end in map(_span, events):
        changes[start] += 1
        changes[end] -= 1
    times = sorted(changes)
    return {
        "name": name,
        "mode": "lines",
        "x": [round(time, 4) for time in times[:1] + times],
        "y": [0, *accumulate(changes[time] for time in times)],
        "line": {"shape": "hv", "color": colour, "width": 1.5},
        "hoverinfo": "y+name",
    }
