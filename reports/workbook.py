"""The week as a workbook that a depot can print: a page for each block and each duty, and the roster."""

import io
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, TypeAlias

from ..hybrid.week.plan import WeekPlan, planned_days, planned_roster
from ..instances.timetable.timetable import counted
from ..instances.timetable.week import ServiceDay
from .plan_summary import STAGE_COLUMNS, assumptions, dates_label, remarks, stage_rows
from .sheet import Sheet, styles_of

Item: TypeAlias = Mapping[str, Any]
NewSheet: TypeAlias = Callable[[str, Sequence[float]], Sheet]
_EVENT_COLUMNS = {"Start": 9, "End": 9, "Activity": 11, "Route": 10, "From": 32, "To": 32, "Trip": 26}
_TOTALS = {"work_minutes": "Work", "overtime_minutes": "Overtime", "idle_minutes": "Idle"}
_RELIEFS = {"relieves": "from", "relieved_by": "to"}
_WEEKS_ON_A_PAGE = 2


def workbook(plan: WeekPlan) -> bytes:
    import xlsxwriter

    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        new_sheet = partial(Sheet, book, styles_of(book))
        _summary(new_sheet, plan)
        if roster := planned_roster(plan):
            _roster(new_sheet, roster)
        routes = plan._problem.week.feed.route_names if plan._problem.week.feed else {}
        for day, solution in planned_days(plan):
            _day_sheets(new_sheet, day, solution, routes)
    return out.getvalue()


def _summary(new_sheet: NewSheet, plan: WeekPlan) -> None:
    sheet = new_sheet("Summary", (14, 12, 12, 12, 10, 50))
    sheet.row([f"{plan._problem.week.name}: week of {plan._problem.week.monday}"], "title")
    sheet.row(STAGE_COLUMNS, "header")
    for row in stage_rows(plan):
        sheet.row(row, "row")
    for heading, sentences in (("Notes", remarks(plan)), ("Assumptions", assumptions(plan))):
        sheet.row()
        sheet.row([heading] if sentences else [], "heading")
        for sentence in sentences:
            sheet.paragraph(sentence)


def _roster(new_sheet: NewSheet, roster: Item) -> None:
    days = ["\n".join([*day["label"].split(), day["day_type"]]) for day in roster["calendar"]]
    totals = [f"{name}\n(minutes)" for name in _TOTALS.values()]
    sheet = new_sheet("Roster", (22, 6, *[11] * len(days), 10, 10, 10, 6))
    sheet.page.set_row(0, 45)
    sheet.row(["Driver", "Relief", *days, *totals, "Days off"], "header")
    for driver in roster["drivers"]:
        cells = [driver["id"], "yes" * driver["relief"], *(duty or "off" for duty in driver["days"])]
        styles = ["row", "row", *("row" if duty else "off" for duty in driver["days"]), *["row"] * 4]
        sheet.row([*cells, *(driver[total] for total in _TOTALS), driver["days_off"]], styles)
    sheet.page.freeze_panes(1, 1)
    sheet.page.repeat_rows(0)
    sheet.page.repeat_columns(0)
    sheet.page.set_landscape()
    sheet.page.set_print_scale(55)
    sheet.page.set_v_pagebreaks(list(range(2, 2 + len(days), 7 * _WEEKS_ON_A_PAGE))[1:])


def _day_sheets(new_sheet: NewSheet, day: ServiceDay, solution: Item, routes: Mapping[str, str]) -> None:
    """A block's page names the duty that drives each trip, and a duty's page the block."""
    for key, noun, other, other_noun in (
        ("blocks", "Block", "duties", "Duty"),
        ("duties", "Duty", "blocks", "Block"),
    ):
        owners: dict[str, list[str]] = {}
        for item in solution[other]:
            for trip in day.timetable.wholes(item["trips"]):
                owners.setdefault(trip, []).append(item["id"])
        sheet = new_sheet(f"{day.name.title()} {key}", (*_EVENT_COLUMNS.values(), 10))
        for item in solution[key]:
            events = item["events"]
            sheet.new_page()
            sheet.row([f"{noun} {item['id']}" + (f" ({item['type']})" if "type" in item else "")], "title")
            times = f"{events[0]['start_time']} to {events[-1]['end_time']}"
            sheet.row([f"{dates_label(day)}, {times}, {counted(len(item['trips']), 'trip')}"])
            sheet.row([*_EVENT_COLUMNS, other_noun], "header")
            for event in events:
                owner = (
                    ", ".join(owners.get(event.get("trip_id"), ())) or None
                    if key == "blocks"
                    else event.get("block_id")
                )
                sheet.row([*_cells(day, event, routes), owner], "row" if "trip_id" in event else "quiet")
            sheet.row()


def _cells(day: ServiceDay, event: Item, routes: Mapping[str, str]) -> list[str]:
    route, stops = event.get("route_id", ""), day.timetable.stops
    ends = (event.get("start_stop", ""), event.get("end_stop", ""))
    return [
        event["start_time"],
        event["end_time"],
        event["event"].replace("_", "-"),
        routes.get(route, route),
        *((stop in stops and stops[stop].name) or stop for stop in ends),
        event.get("trip_id")
        or "".join(f"{word} {event[key]}" for key, word in _RELIEFS.items() if key in event),
    ]
