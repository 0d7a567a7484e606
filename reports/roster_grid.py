"""A roster as a grid of drivers and days, with each driver's balance."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from ..hybrid.result import Result
from . import figures as f
from .figures import Chart, Figure, Item, label

_COLOURS = {"off": "#f5f7fa", "straight": "#b5d3f0", "split": "#f7d48b", "night": "#cdb4dd"}
_DAY_PIXELS, _BALANCE_PIXELS = 34, 130


def roster_charts(result: Result) -> list[Chart]:
    plan = result.solution
    if not plan or not plan["drivers"]:
        return []
    duties = {(duty["day_type"], duty["duty_id"]): duty for duty in plan["duties"]}
    reach = max(abs(_balance(driver)) for driver in plan["drivers"]) or 1
    caption = "One row is one driver. The balance is overtime less idle time, in minutes."
    return [Chart("Roster", caption, partial(_roster, plan["calendar"], duties, reach), plan["drivers"])]


def _balance(driver: Item) -> float:
    return driver["overtime_minutes"] - driver["idle_minutes"]


def _roster(calendar: list[Item], duties: dict[Any, Item], reach: float, drivers: Sequence[Item]) -> Figure:
    worked = [
        [duties.get((day["day_type"], duty)) for day, duty in zip(calendar, driver["days"], strict=True)]
        for driver in drivers
    ]
    width = _BALANCE_PIXELS + _DAY_PIXELS * max(len(calendar), 20)
    days = {
        "domain": [_BALANCE_PIXELS / width, 1],
        "tickvals": list(range(len(calendar))),
        "ticktext": [_day_label(day) for day in calendar],
        "tickangle": 0,
        "tickfont": {"size": 10},
        "showgrid": False,
    }
    balance = {
        "domain": [0, (_BALANCE_PIXELS - 14) / width],
        "range": [-reach, reach],
        "zeroline": True,
        "nticks": 4,
    }
    legend = [
        {
            "name": kind,
            "mode": "markers",
            "x": [None],
            "marker": {"color": colour, "symbol": "square", "size": 12},
        }
        for kind, colour in _COLOURS.items()
        if kind != "off"
    ]
    return f.figure(
        [_grid(calendar, drivers, worked), *legend, *_balances(drivers)],
        f.rows_height(len(drivers)) + 20,
        barmode="overlay",
        xaxis=days,
        xaxis2=balance,
        yaxis=f.row_axis([driver["id"] + " (relief)" * driver["relief"] for driver in drivers])
        | {"anchor": "x2"},
        meta={"min_width": width + 110},
    )


def _day_label(day: Item) -> str:
    weekday, _, rest = day["label"].partition(" ")
    text = f"{weekday}<br>{day['date'][5:] if day['date'] else rest}"
    return f"<b>{text}</b>" if day["holiday"] or weekday in ("Sat", "Sun") else text


def _grid(calendar: list[Item], drivers: Sequence[Item], worked: list[list[Item | None]]) -> dict[str, Any]:
    kinds = list(_COLOURS)
    return {
        "type": "heatmap",
        "z": [[kinds.index(duty["kind"]) if duty else 0 for duty in row] for row in worked],
        "text": [[label(duty["duty_id"][-6:]) if duty else "" for duty in row] for row in worked],
        "hovertext": [
            [_hover(driver, day, duty) for day, duty in zip(calendar, row, strict=True)]
            for driver, row in zip(drivers, worked, strict=True)
        ],
        "hoverinfo": "text",
        "texttemplate": "%{text}",
        "textfont": {"size": 9, "color": f.INK},
        "colorscale": [[place / (len(kinds) - 1), colour] for place, colour in enumerate(_COLOURS.values())],
        "zmin": 0,
        "zmax": len(kinds) - 1,
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
    }


def _hover(driver: Item, day: Item, duty: Item | None) -> str:
    work = "off" if duty is None else f"{duty['duty_id']}, {duty['start_time']} to {duty['end_time']}"
    return label(f"{driver['id']}, {day['label']}: {work}")


def _balances(drivers: Sequence[Item]) -> list[dict[str, Any]]:
    spans = [
        (place, 0, _balance(driver), label(f"{driver['id']}: {_balance(driver):+g} minutes"))
        for place, driver in enumerate(drivers)
    ]
    shared = {
        "xaxis": "x2",
        "texttemplate": "%{x:+,.0f}",
        "textfont": {"size": 10},
        "constraintext": "none",
        "textangle": 0,
    }
    return [
        f.bars("overtime", f.RED, 0.7, [span for span in spans if span[2] > 0]) | shared,
        f.bars("idle time", f.MUTED, 0.7, [span for span in spans if span[2] < 0]) | shared,
    ]
