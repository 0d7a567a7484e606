"""Crew instances from timetables, and from the files of the OR-Library and Austrian benchmarks."""

import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import Field

from ...core.errors import InputError
from ..duties.locks import read_locks
from ..rules import Rules, RulesSource, read_options_and_rules
from ..rules.duty import DutyRules
from ..rules.duty_cost import DutyCosts
from ..text import read_json, read_text
from ..timetable import Timetable, Trip, generate_timetable, read_timetable
from ..timetable.options import DriverOptions
from ..timetable.reader import with_places
from .austrian import is_austrian, read_austrian
from .instance import CrewInstance

MAX_ORLIB_TASKS = 5_000
_NO_SPAN_LIMIT = 100_000
"""Longer than any span of an OR-Library file, and the most that a rule takes."""
_SECTIONS = ("duty", "duty_cost", "travel", "vehicle.depot", "vehicle.pull_out")
_PEEK, _BEFORE_TEXT = 256, b" \t\r\n\0\xef\xbb\xbf\xff\xfe"
"""So many bytes show how a file begins, once these are passed: spaces and byte order marks."""
_ORLIB_HEADER = re.compile(r"\s*\d+[ \t]+\d+[ \t]*(\n|$)")


class CrewOptions(DriverOptions):
    crews: int | None = Field(None, ge=0, le=1_000_000)
    """The exact number of duties."""


def read_crew(source: Any, rules: RulesSource, settings: Mapping[str, Any]) -> CrewInstance:
    successions = None
    if (document := _json_document(source)) is not None:
        options, chosen = read_options_and_rules(CrewOptions, rules or "austria", settings, _SECTIONS)
        timetable, chosen = read_austrian(Path(source), document, chosen)
        timetable = with_places(timetable, options)
    elif (text := _orlib_text(source)) is not None:
        timetable, successions, own_rules = _parse_orlib(Path(source), text)
        options, chosen = read_options_and_rules(CrewOptions, rules or own_rules, settings, _SECTIONS)
    else:
        options, chosen = read_options_and_rules(CrewOptions, rules, settings, _SECTIONS)
        timetable = read_timetable(source, options)
    locks = read_locks(options.locked_duties, timetable)
    return CrewInstance(timetable, chosen, options.crews, successions, locks=locks)


def generate_crew(size: int, seed: int, rules: RulesSource, settings: Mapping[str, Any]) -> CrewInstance:
    options, chosen = read_options_and_rules(CrewOptions, rules, settings, _SECTIONS)
    return CrewInstance(generate_timetable(size, seed), chosen, options.crews)


def _json_document(source: Any) -> Any:
    """The Austrian benchmark's document, if the file is JSON whatever its name. None if it is not."""
    if not isinstance(source, str | os.PathLike) or not (path := Path(source)).is_file():
        return None
    with suppress(OSError), path.open("rb") as file:
        if file.read(_PEEK).lstrip(_BEFORE_TEXT).startswith(b"{"):
            return _austrian(path, read_json(path))
    return None


def _austrian(path: Path, document: Any) -> Any:
    if not is_austrian(document):
        raise InputError(
            f'{path.name}: this JSON has no "legs", so it is not a file of the Austrian benchmark. '
            "Give that, a timetable or a GTFS feed."
        )
    return document


def _orlib_text(source: Any) -> str | None:
    """The file's text, if it starts with two numbers alone."""
    if not isinstance(source, str | os.PathLike) or Path(source).is_dir():
        return None
    if Path(source).suffix.lower() not in ("", ".txt", ".dat", ".csp"):
        return None
    text = read_text(Path(source))
    return text if _ORLIB_HEADER.match(text) else None


def _parse_orlib(path: Path, text: str) -> tuple[Timetable, dict[tuple[str, str], float], Rules]:
    lines = [(number, line.split()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]

    def error(row: int, message: str) -> InputError:
        return InputError(f"{path.name}, line {lines[row][0]}: {message}")

    def numbers(row: int, layout: str) -> list[int]:
        words = lines[row][1]
        if len(words) != len(layout.split()) or not all(re.fullmatch(r"[0-9]{1,16}", word) for word in words):
            raise error(row, f'"{" ".join(words):.40}" is not "{layout}". Write them as whole numbers.')
        return [int(word) for word in words]

    count, limit = numbers(0, "tasks limit")
    if count > MAX_ORLIB_TASKS:
        raise error(0, f"the limits are {MAX_ORLIB_TASKS:,} tasks and times below 60,000. Check the header.")
    if len(lines) <= count:
        raise error(-1, f"the file ends after {len(lines) - 1} of its {count} tasks. Add the others.")
    trips = []
    for task in range(1, count + 1):
        start, finish = numbers(task, "start finish")
        if not start <= finish < 60_000:
            raise error(task, f"task {task} must finish after it starts, and before 60,000. Correct it.")
        trips.append(Trip(str(task), 60 * start, 60 * finish))
    successions: dict[tuple[str, str], float] = {}
    for row in range(count + 1, len(lines)):
        before, after, cost = numbers(row, "task task cost")
        if not 1 <= min(before, after) <= max(before, after) <= count:
            raise error(row, f"tasks are numbered from 1 to {count}. Correct the succession.")
        if successions.setdefault((str(before), str(after)), cost) != cost:
            raise error(row, f"the succession from {before} to {after} has two costs. Keep one.")
    return Timetable(path.stem, tuple(trips)), successions, _orlib_rules(min(limit, _NO_SPAN_LIMIT))


def _orlib_rules(limit: int) -> Rules:
    """A limit on the span, and nothing else."""
    off = dict.fromkeys(("max_work", "max_driving", "max_continuous_driving", "min_split", "overtime_after"))
    duty = {"objective": "cost", "sign_on": 0, "sign_off": 0, "max_spread": limit, "guaranteed_pay": 0}
    return Rules(duty=DutyRules.model_validate(duty | off), duty_cost=DutyCosts(paid=0, overtime=0, split=0))
