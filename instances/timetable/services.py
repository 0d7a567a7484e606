"""Which of a feed's services run on which dates."""

import datetime
import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import NamedTuple

from ...core.errors import InputError
from ..tables import Row
from .feed_files import FeedFiles

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
SATURDAY = WEEKDAYS.index("saturday")


def parse_date(text: str) -> datetime.date | None:
    """The date written as 2025-04-14 or 20250414; None for anything else."""
    match = re.fullmatch(r"(\d{4})-?(\d\d)-?(\d\d)", text.strip(), re.ASCII)
    try:
        return datetime.date(int(match[1]), int(match[2]), int(match[3])) if match else None
    except ValueError:
        return None


def day_and_date(date: datetime.date) -> str:
    return f"{WEEKDAYS[date.weekday()].title()} {date}"


class Weekly(NamedTuple):
    service: str
    first: datetime.date
    last: datetime.date
    weekdays: tuple[bool, ...]

    def runs(self, date: datetime.date) -> bool:
        return self.weekdays[date.weekday()] and self.first <= date <= self.last


class Calendar:
    """calendar.txt and calendar_dates.txt, of which a feed needs one."""

    def __init__(self, files: FeedFiles) -> None:
        if not {"calendar.txt", "calendar_dates.txt"} & set(files.names):
            raise InputError(
                f"{files.label}: the feed has no calendar.txt and no calendar_dates.txt. "
                "Add one, to say when its trips run."
            )
        self.weekly = [
            Weekly(
                row.text("service_id"),
                _date(row, "start_date"),
                _date(row, "end_date"),
                tuple(_choice(row, day, "0", "1") == "1" for day in WEEKDAYS),
            )
            for row in files.optional_rows("calendar.txt", "service_id", *WEEKDAYS, "start_date", "end_date")
        ]
        self.exceptions: dict[datetime.date, dict[str, bool]] = defaultdict(dict)
        for row in files.optional_rows("calendar_dates.txt", "service_id", "date", "exception_type"):
            added = _choice(row, "exception_type", "1", "2") == "1"
            self.exceptions[_date(row, "date")][row.text("service_id")] = added
        self.services = {rule.service for rule in self.weekly}.union(*self.exceptions.values())

    def on(self, date: datetime.date) -> frozenset[str]:
        """The services that run on `date`."""
        runs = {rule.service: True for rule in self.weekly if rule.runs(date)}
        return frozenset(service for service, on in (runs | self.exceptions.get(date, {})).items() if on)

    def telling_dates(self, services: Collection[str], *also: datetime.date) -> list[datetime.date]:
        """The dates within a week of any change to `services`, or of `also`, in order.

        Between changes each week repeats the last, so these show every kind of day in however long a feed.
        """
        changes = {day for rule in self.weekly if rule.service in services for day in (rule.first, rule.last)}
        return _weeks_around([*changes, *self.exceptions, *also])


def _weeks_around(dates: Iterable[datetime.date]) -> list[datetime.date]:
    days = {date.toordinal() + shift for date in dates for shift in range(-7, 8)}
    return [
        datetime.date.fromordinal(day) for day in sorted(days) if 0 < day <= datetime.date.max.toordinal()
    ]


def _date(row: Row, column: str) -> datetime.date:
    date = parse_date(row.text(column))
    if date is None:
        raise row.error(f'{column} is "{row.text(column)}", which is not a date. Write it as 20250414.')
    return date


def _choice(row: Row, column: str, *allowed: str) -> str:
    if row.text(column) not in allowed:
        raise row.error(f'{column} is "{row.text(column)}". Write {" or ".join(allowed)}.')
    return row.text(column)
