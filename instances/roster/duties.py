"""Duties from a table with a row per duty, or from what `crew` and `vehicle-crew` write."""

import os
import unicodedata
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import Field

from ...core.errors import InputError
from ..base import Solution
from ..clock import DAY, parse_time
from ..fields import validated
from ..rules import Rules
from ..tables import Column, Row, read_table
from ..text import read_json
from .instance import Duty, Kind

_COLUMNS = (
    Column("day_type", ("day", "service", "tipo_dia", "tipo_de_dia", "dia"), False),
    Column("duty_id", ("duty", "id", "run_id", "run", "shift", "jornada")),
    Column("start_time", ("start", "sign_on", "hi", "inicio")),
    Column("end_time", ("end", "finish", "sign_off", "hf", "fim", "termino")),
    Column("work_minutes", ("work", "minutes", "trabalho", "minutos", "duracao"), False),
    Column("kind", ("duty_type", "type", "tipo"), False),
    Column("event", (), False),
)
_KINDS: dict[str, Kind] = {
    **dict.fromkeys(("straight", "simples", "pegada simples"), "straight"),
    **dict.fromkeys(("split", "dupla", "dupla pegada"), "split"),
    **dict.fromkeys(("night", "noturno", "noturna"), "night"),
}
_LATEST = 4 * DAY


class Listed(NamedTuple):
    """A duty as its input gives it."""

    day_type: str
    """Empty where the input gives none."""
    duty: Duty
    place: str
    """The file and line, to lead an error."""


class _Event(Solution):
    event: str
    start_time: str
    end_time: str


class _PlannedDuty(Solution):
    id: str
    events: tuple[_Event, ...]
    unpaid_meal_minutes: float = Field(0, ge=0, le=100_000)


class _Plan(Solution):
    duties: tuple[_PlannedDuty, ...]


def plain(word: str) -> str:
    """In lower case, without accents or hyphens."""
    letters = "".join(sign for sign in unicodedata.normalize("NFKD", word) if not unicodedata.combining(sign))
    return " ".join(letters.lower().replace("-", " ").replace("_", " ").split())


def read_duties(source: Any, rules: Rules) -> tuple[list[Listed], list[str]]:
    """The duties of a file, a DataFrame, a `Result` or its document, and what had to be assumed."""
    if isinstance(source, str | os.PathLike) and Path(source).suffix.lower() == ".json":
        return _planned(read_json(Path(source)), Path(source).name, rules), []
    if isinstance(source, Mapping):
        return _planned(source, "the result", rules), []
    if hasattr(source, "objectives"):
        return _planned(getattr(source, "solution", None), "the result", rules), []
    table = read_table(source, _COLUMNS)
    if "event" in table.columns:
        return _from_event_rows(table.rows, rules), []
    typed = "day_type" in table.columns
    listed = [
        Listed(row.text("day_type") if typed else "", _duty(row, rules), _place(row)) for row in table.rows
    ]
    notes = []
    if not all(row.optional("work_minutes") for row in table.rows):
        notes.append("A duty with no work_minutes is work from its start to its end.")
    if long := [duty.id for _, duty, _ in listed if duty.work > duty.end - duty.start]:
        notes.append(
            f"Work is taken as given where it exceeds a duty's start to its end, as in duty {long[0]}."
        )
    return listed, notes


def kind_of(start: int, unpaid: int, rules: Rules) -> Kind:
    """The kind of a duty that starts at `start`, and has `unpaid` seconds that are not work."""
    if unpaid >= 60 * (rules.duty.min_split or 120):
        return "split"
    dawn, dusk = (parse_time(time) or 0 for time in (rules.roster.bands_from, rules.roster.night_from))
    return "straight" if dawn <= start < dusk else "night"


def _duty(row: Row, rules: Rules) -> Duty:
    name = row.text("duty_id")
    start, end = _times(row.text("start_time"), row.text("end_time"), name, _place(row))
    work = _work(row) if row.optional("work_minutes") else end - start
    if not 0 <= work <= end - start + DAY:
        raise row.error(
            f"duty {name} has {work / 60:g} minutes of work, which its times cannot hold. Correct it."
        )
    kind = plain(row.optional("kind"))
    if kind and kind not in _KINDS:
        raise row.error(f'duty {name} is of kind "{row.text("kind")}". Write straight, split or night.')
    return Duty(
        name, start, end, round(work), _KINDS.get(kind) or kind_of(start, end - start - round(work), rules)
    )


def _work(row: Row) -> float:
    """Seconds, from minutes or from a length such as 6:40."""
    length = parse_time(row.text("work_minutes"))
    return 60 * row.number("work_minutes") if length is None else length


def _times(start_text: str, end_text: str, name: str, place: str) -> tuple[int, int]:
    """A sign-on before the day's midnight has a minus sign. An end before its start is on the next day."""
    times = []
    for verb, text in (("starts", start_text), ("ends", end_text)):
        seconds = parse_time(text.removeprefix("-"))
        if seconds is None or seconds > _LATEST:
            fault = "which is not a time" if seconds is None else "which is over four days into its day"
            raise InputError(f'{place}: duty {name} {verb} at "{text}", {fault}. Write it as 07:06.')
        times.append(-seconds if text.startswith("-") else seconds)
    start, end = times
    if end + DAY < start:
        raise InputError(f"{place}: duty {name} ends over a day before it starts. Correct its times.")
    return start, end + DAY if end < start else end


def _place(row: Row) -> str:
    return f"{row.source}, line {row.line}"


def _from_event_rows(rows: Iterable[Row], rules: Rules) -> list[Listed]:
    events: dict[tuple[str, str], list[tuple[str, str, str, str]]] = {}
    for row in rows:
        event = (row.text("event"), row.text("start_time"), row.text("end_time"), _place(row))
        events.setdefault((row.optional("day_type"), row.text("duty_id")), []).append(event)
    return [
        Listed(day_type, _from_events(name, day, rules), day[0][3])
        for (day_type, name), day in events.items()
    ]


def _planned(document: Any, source: str, rules: Rules) -> list[Listed]:
    plan = document.get("solution", document) if isinstance(document, Mapping) else None
    if not isinstance(plan, Mapping) or "duties" not in plan or "drivers" in plan:
        raise InputError(f"{source}: this holds no duties. Give the result of `crew` or `vehicle-crew`.")
    listed = []
    for duty in validated(_Plan, plan, source).duties:
        if not duty.events:
            raise InputError(f"{source}: duty {duty.id} has no events. Give the result as it was written.")
        events = [(event.event, event.start_time, event.end_time, source) for event in duty.events]
        listed.append(Listed("", _from_events(duty.id, events, rules, duty.unpaid_meal_minutes), source))
    return listed


def _from_events(
    name: str, events: Iterable[tuple[str, str, str, str]], rules: Rules, unpaid_meal: float = 0
) -> Duty:
    """`events` are (kind, start, end, place). They tile the duty, so its work is the spread less splits."""
    timed = [(plain(kind), *_times(start, end, name, place)) for kind, start, end, place in events]
    start, end = min(event[1] for event in timed), max(event[2] for event in timed)
    unpaid = sum(until - since for kind, since, until in timed if kind == "split")
    return Duty(
        name,
        start,
        end,
        max(0, end - start - unpaid - round(60 * unpaid_meal)),
        "split" if unpaid else kind_of(start, 0, rules),
    )
