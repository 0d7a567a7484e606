"""The list of named drivers, with their leave and the days that they have already worked."""

import datetime
import re
from collections.abc import Iterator, Sequence

from ..rules.roster import RosterRules
from ..tables import Column, Records, Row, TableSource, read_table
from .instance import Employee

_COLUMNS = (
    Column("driver_id", ("driver", "id", "employee_id", "name", "motorista", "matricula", "nome")),
    Column("leave", ("days_of_leave", "absent", "vacation", "ferias", "licenca"), False),
    Column("days_worked", ("worked", "dias_trabalhados", "dias_trab"), False),
)
_DAY = r"\d{4}-\d\d-\d\d|\d{1,3}"
_SPAN = re.compile(rf"({_DAY})(?:(?:\.\.|-)({_DAY}))?", re.ASCII)


def read_staff(source: TableSource, rules: RosterRules) -> tuple[tuple[Employee, ...], list[str]]:
    """The drivers, and a note on any columns left unread. A driver may have a row for each spell of leave."""
    table = read_table(source, _COLUMNS)
    staff: dict[str, Employee] = {}
    for row in table.rows:
        name, worked = driver_id(row), _days_worked(row)
        known = staff.get(name, Employee(name))
        if None not in (worked, known.days_worked) and worked != known.days_worked:
            raise row.error(f"driver {name} has another days_worked on an earlier line. Keep one.")
        leave = known.leave.union(_leave(row, rules))
        staff[name] = Employee(name, leave, known.days_worked if worked is None else worked)
    unread = (
        f"Only driver_id, leave and days_worked are read from {table.source}, not {', '.join(table.others)}."
    )
    return tuple(staff.values()), [unread] if table.others else []


def driver_id(row: Row) -> str:
    if row.text("driver_id").lower().rstrip(":") in ("total", "totals", "totais", "sum", "soma"):
        raise row.error("this is a row of totals, not a driver. Delete it.")
    return row.text("driver_id")


def staff_records(staff: Sequence[Employee]) -> Records:
    """The list as `read_staff` reads it."""
    rows = [
        (name, " ".join(str(day + 1) for day in sorted(leave)), "" if worked is None else worked)
        for name, leave, worked in staff
    ]
    return Records([column.name for column in _COLUMNS], rows)


def _days_worked(row: Row) -> int | None:
    if not row.optional("days_worked"):
        return None
    days = row.number("days_worked")
    if not days.is_integer() or not 0 <= days <= 1000:
        raise row.error(f"days_worked is {days:g}. Give the whole days worked since the last day off.")
    return int(days)


def _leave(row: Row, rules: RosterRules) -> Iterator[int]:
    """Leave outside the roster is dropped, so that one list can serve a whole year."""
    text = re.sub(r"[ T]00:00(:00)?", "", row.optional("leave"))
    for item in re.sub(r" ?(\.\.|\bto\b) ?| - ", "..", text).replace(",", " ").replace(";", " ").split():
        span = _SPAN.fullmatch(item)
        if not span:
            raise row.error(
                f'leave holds "{item}". Write dates as 2027-03-01 or days of the roster as 12, and a spell '
                "as 2027-03-01..2027-03-05 or 12..16."
            )
        first, last = _day(span[1], row, rules), _day(span[2] or span[1], row, rules)
        if last < first:
            raise row.error(f'the leave "{item}" ends before it starts. Correct it.')
        yield from range(max(first, 0), min(last + 1, 7 * rules.weeks))


def _day(text: str, row: Row, rules: RosterRules) -> int:
    if text.isdigit():
        if int(text) == 0:
            raise row.error("leave holds day 0. The roster's days are numbered from 1.")
        return int(text) - 1
    if rules.start_date is None:
        raise row.error(f"leave holds the date {text}, and the roster has no dates. Set start_date.")
    try:
        return (datetime.date.fromisoformat(text) - rules.start_date).days
    except ValueError:
        raise row.error(f"leave holds {text}, which is no date. Write it as year-month-day.") from None
