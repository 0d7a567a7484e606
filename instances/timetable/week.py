"""One week of service as its distinct days, from a feed or from one table for each kind of day."""

import datetime
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeAlias

from ...core.errors import InputError, suggest
from ..tables import TableSource
from .feed import Feed
from .feed_files import is_feed
from .options import DriverOptions, TimetableOptions
from .reader import open_feed, read_timetable, with_places
from .services import SATURDAY, WEEKDAYS, day_and_date
from .timetable import Timetable

WeekSource: TypeAlias = "TableSource | Sequence[TableSource] | Mapping[str, TableSource]"
DAY_NAMES = ("weekday", *WEEKDAYS)
_WEEK = datetime.timedelta(7)
_IN_ORDER = ("weekday", "saturday", "sunday")


@dataclass(frozen=True)
class ServiceDay:
    """The dates of the week that run one timetable."""

    name: str
    """One of `DAY_NAMES`."""
    dates: tuple[datetime.date, ...]
    timetable: Timetable
    services: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Week:
    name: str
    monday: datetime.date
    days: tuple[ServiceDay, ...]
    assumptions: tuple[str, ...] = ()
    feed: Feed | None = None

    def like(self, date: datetime.date) -> ServiceDay | None:
        """What runs on the same day of the week as `date`, in this week."""
        this_week = self.monday + datetime.timedelta(date.weekday())
        return next((day for day in self.days if this_week in day.dates), None)

    def on(self, date: datetime.date) -> ServiceDay | None:
        """The day whose very timetable runs on `date`, in any week."""
        if self.feed is None:
            return self.like(date)
        services = self.feed.services_on(date)
        return next((day for day in self.days if day.services == services), None)

    def worked_on(self, date: datetime.date) -> ServiceDay | None:
        """The day whose timetable runs on `date`, or else the one that stands in for it."""
        return self.like(date) if self.unplanned(date) else self.on(date)

    def unplanned(self, date: datetime.date) -> bool:
        """Whether the feed runs a timetable on `date` that this week lacks, or has ended by then."""
        if self.feed is None or self.on(date):
            return False
        return bool(self.feed.services_on(date) or (date > self.feed.last_date and self.like(date)))


def dates_from(first: datetime.date, count: int) -> list[datetime.date]:
    return [first + datetime.timedelta(offset) for offset in range(count)]


def read_week(source: WeekSource, date: datetime.date | None, options: TimetableOptions) -> Week:
    """The Monday to Sunday around `date`. Without one: a feed's busiest weekday, or for tables next week."""
    if options.date is not None:
        raise InputError("A plan is for a week, not for one date. Choose it with --week.")
    sources = listed_sources(source)
    paths = [Path(item) for item in sources if isinstance(item, str | os.PathLike)]
    feeds = [path for path in paths if is_feed(path)]
    if feeds and (len(sources) > 1 or isinstance(source, Mapping)):
        raise InputError(f"{feeds[0].name}: a feed holds all its days. Name it alone, with no day before it.")
    if feeds:
        return _from_feed(open_feed(feeds[0], options), date, options)
    tables = dict(source) if isinstance(source, Mapping) else _named(sources)
    return _from_tables(tables, date, options)


def listed_sources(source: WeekSource) -> list[TableSource]:
    if isinstance(source, Mapping):
        return list(source.values())
    return list(source) if isinstance(source, Sequence) and not isinstance(source, str) else [source]


def _monday(date: datetime.date) -> datetime.date:
    if not 1900 <= date.year <= 9000:
        raise InputError(f"The week of {date} is out of range. Check its year.")
    return date - datetime.timedelta(date.weekday())


def _from_feed(feed: Feed, date: datetime.date | None, options: TimetableOptions) -> Week:
    # The feed's copy rewrites these too, and a refusal then would come after all the solving.
    feed.files.require_legible("attributions.txt", "transfers.txt", "translations.txt")
    monday = _monday(date or _whole_busy_week(feed))
    dates_of: dict[frozenset[str], list[datetime.date]] = {}
    for day in dates_from(monday, 7):
        dates_of.setdefault(feed.services_on(day), []).append(day)
    idle = dates_of.pop(frozenset(), [])
    if not dates_of:
        raise feed.no_service(monday, f"in the week of {day_and_date(monday)}")
    usual = max(dates_of.values(), key=lambda dates: sum(day.weekday() < SATURDAY for day in dates))
    days = [
        ServiceDay(
            _name(dates, dates is usual),
            tuple(dates),
            with_places(feed.timetable(dates[0]), options, feed.stops),
            services,
        )
        for services, dates in dates_of.items()
    ]
    said = [] if date else ["The week is one that has the feed's busiest weekday (--week chooses another)."]
    return _week(feed.name, monday, days, said + _no_service(idle), feed)


def _whole_busy_week(feed: Feed) -> datetime.date:
    """The busiest weekday, or its repeat a week later if the feed starts in the middle of its week."""
    date = feed.busiest_weekday()
    cut_short, later = feed.first_date > _monday(date), date + _WEEK
    return later if cut_short and feed.services_on(later) == feed.services_on(date) else date


def _name(dates: Sequence[datetime.date], usual: bool) -> str:
    """A holiday that runs Sunday's timetable is a `sunday`."""
    weekdays = [date.weekday() for date in dates]
    if usual and weekdays[0] < SATURDAY:
        return "weekday"
    return WEEKDAYS[next((day for day in weekdays if day >= SATURDAY), weekdays[0])]


def _named(sources: Sequence[TableSource]) -> dict[str, TableSource]:
    """By the day in each file's name, and otherwise in the order weekday, Saturday, Sunday."""
    tables: dict[str, TableSource] = {}
    for position, source in enumerate(sources):
        stem = Path(source).stem.lower() if isinstance(source, str | os.PathLike) else ""
        words = re.findall("|".join(DAY_NAMES), stem)
        name = words[0] if len(words) == 1 else _IN_ORDER[min(position, 2)]
        if name in tables:
            raise InputError(f"Two timetables would be for {name}. Say which is which, as in sunday=FILE.")
        tables[name] = source
    return tables


def _from_tables(
    tables: Mapping[str, TableSource], date: datetime.date | None, options: TimetableOptions
) -> Week:
    if not tables:
        raise InputError("There is nothing to plan. Name a feed, or one timetable for each kind of day.")
    for name in tables.keys() - set(DAY_NAMES):
        raise InputError(f'"{name}" is not a kind of day. {suggest(str(name), DAY_NAMES)}')
    monday = _monday(date or datetime.date.today() + _WEEK)
    dates_of: dict[str, list[datetime.date]] = {}
    for name, day in zip(WEEKDAYS, dates_from(monday, 7), strict=True):
        dates_of.setdefault(name if name in tables or day.weekday() >= SATURDAY else "weekday", []).append(
            day
        )
    stops = set()
    if isinstance(options, DriverOptions) and options.relief_points is not None:
        stops = {
            stop for table in tables.values() for stop in read_timetable(table, TimetableOptions()).terminals
        }
    days = [
        ServiceDay(name, tuple(dates), read_timetable(tables[name], options, stops))
        for name, dates in dates_of.items()
        if name in tables
    ]
    idle = sorted(day for name in dates_of.keys() - tables.keys() for day in dates_of[name])
    said = ["Timetables: " + ", ".join(f"{day.timetable.name} for {day.name}" for day in days) + "."]
    said += [] if date else ["The week is next week (--week chooses another)."]
    return _week(days[0].timetable.name, monday, days, said + _no_service(idle), None)


def _week(
    name: str, monday: datetime.date, days: list[ServiceDay], said: list[str], feed: Feed | None
) -> Week:
    named = (
        replace(day, timetable=replace(day.timetable, name=f"{name} {day.name}") if feed else day.timetable)
        for day in sorted(days, key=lambda day: DAY_NAMES.index(day.name))
    )
    return Week(name, monday, tuple(named), tuple(said), feed)


def _no_service(dates: Sequence[datetime.date]) -> list[str]:
    return [f"There is no service on {', '.join(map(day_and_date, dates))}."] if dates else []
