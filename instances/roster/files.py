"""Rosters and their instances as documents and tables, and back."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...core.errors import InputError
from ..clock import format_time
from ..rules import rules_text
from ..tables import Column, PlanSource, Records, Row, read_table
from .checker import balance, worked_by
from .duties import plain
from .instance import Driver, Duty, RosterInstance, RosterSolution
from .staff import driver_id, staff_records

_DUTY_COLUMNS = ("day_type", "duty_id", "start_time", "end_time", "work_minutes", "kind")
_TOTALS = ("work_minutes", "overtime_minutes", "idle_minutes", "days_off")
_YES, _NO = ("yes", "y", "true", "1", "x", "sim", "verdadeiro"), ("no", "n", "false", "0", "", "nao", "falso")
_OFF = ("", "off", "leave", "folga", "ferias")


def describe(instance: RosterInstance, solution: RosterSolution) -> dict[str, Any]:
    days = [
        {
            "label": day.label,
            "date": day.date and str(day.date),
            "day_type": day.day_type,
            "holiday": day.holiday,
        }
        for day in instance.days
    ]
    return {
        "drivers": [_described(instance, driver) for driver in solution.drivers],
        "calendar": days,
        "duties": [dict(zip(_DUTY_COLUMNS, row, strict=True)) for row in _duty_records(instance).rows],
    }


def solution_files(instance: RosterInstance, solution: RosterSolution) -> dict[str, Records | str]:
    """The driver-by-day grid, with each driver's totals."""
    rows = [
        (
            driver["id"],
            "yes" if driver["relief"] else "no",
            *(name or "" for name in driver["days"]),
            *(driver[total] for total in _TOTALS),
        )
        for driver in (_described(instance, driver) for driver in solution.drivers)
    ]
    return {
        "roster.csv": Records(("driver_id", "relief", *(day.label for day in instance.days), *_TOTALS), rows)
    }


def read_grid(instance: RosterInstance, path: PlanSource) -> RosterSolution:
    """A row for each driver. The days are the columns headed as we write them, or else all the others."""
    driver = Column("driver_id", ("driver", "id", "name", "motorista"))
    optional = (Column("relief", ("folguista",), False), *(Column(total, (), False) for total in _TOTALS))
    table = read_table(path, (driver, *optional))
    ours = {plain(header): header for header in table.others}
    labels = [plain(day.label) for day in instance.days]
    headers = [ours[label] for label in labels] if all(label in ours for label in labels) else table.others
    if len(headers) != len(labels):
        raise InputError(
            f"{table.source}: there are {len(headers)} columns of days, and the roster has {len(labels)} "
            "days. Give each day a column with its own header, and use the rules that the roster was made "
            "with."
        )
    return RosterSolution(drivers=tuple(_driver(instance, row, headers) for row in table.rows))


def instance_files(instance: RosterInstance) -> dict[str, Records | str]:
    files = {"duties.csv": _duty_records(instance), "rules.toml": rules_text(instance.rules)}
    return files if instance.staff is None else files | {"drivers.csv": staff_records(instance.staff)}


def items(instance: RosterInstance) -> list[str]:
    return [f"{day_type} {duty.id}" for day_type, duties in instance.duties.items() for duty in duties]


def subset(instance: RosterInstance, kept: Sequence[str]) -> RosterInstance:
    wanted = set(kept)
    duties = {
        day_type: tuple(duty for duty in duties if f"{day_type} {duty.id}" in wanted)
        for day_type, duties in instance.duties.items()
    }
    return replace(instance, duties=duties)


def _minutes(seconds: int) -> float:
    """Three decimals read back as the same second."""
    return round(seconds / 60, 3) if seconds % 60 else seconds // 60


def _duty_records(instance: RosterInstance) -> Records:
    def cells(duty: Duty) -> tuple[Any, ...]:
        return duty.id, format_time(duty.start), format_time(duty.end), _minutes(duty.work), duty.kind

    day_types = dict.fromkeys(day.day_type for day in instance.days)
    rows = [(day_type, *cells(duty)) for day_type in day_types for duty in instance.duties.get(day_type, ())]
    return Records(_DUTY_COLUMNS, rows)


def _described(instance: RosterInstance, driver: Driver) -> dict[str, Any]:
    worked = worked_by(instance, driver)
    seconds = balance(instance, worked)
    return {
        "id": driver.id,
        "relief": driver.relief,
        "days": list(driver.days),
        "work_minutes": _minutes(sum(duty.work for _, duty in worked)),
        "overtime_minutes": _minutes(max(seconds, 0)),
        "idle_minutes": _minutes(max(-seconds, 0)),
        "days_off": len(instance.days) - len(worked),
    }


def _driver(instance: RosterInstance, row: Row, headers: Sequence[str]) -> Driver:
    relief = plain(row.optional("relief"))
    if relief not in _YES + _NO:
        raise row.error(f'relief is "{row.text("relief")}". Write yes or no.')
    cells = zip(map(row.optional, headers), instance.duty_named, strict=True)
    days = tuple(None if cell not in duties and plain(cell) in _OFF else cell for cell, duties in cells)
    return Driver(id=driver_id(row), relief=relief in _YES, days=days)
