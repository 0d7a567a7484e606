"""A feed's services, with those that run on several planned days divided into one for each."""

import datetime
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from ..instances.timetable.feed import Feed
from ..instances.timetable.services import WEEKDAYS
from ..instances.timetable.week import ServiceDay, dates_from
from .feed_rows import FeedRow, gtfs_date, unused

_REACH = 400
"""Days around the week, more than any roster lasts, on which a divided service follows the very timetable."""


class DividedServices:
    def __init__(self, feed: Feed, days: Sequence[ServiceDay]) -> None:
        self.rows: dict[str, list[FeedRow]] = defaultdict(list)
        """By file, the calendar rows of the new services."""
        self._feed, self._days = feed, days
        self._parts: dict[tuple[str, str], str] = {}
        self._dates: dict[str, set[int]] = {}
        for service in sorted({service for day in days for service in day.services}):
            self._divide(service)

    def part(self, day: str, service: str) -> str:
        """The service on which the planned `day` runs the trips of `service`."""
        return self._parts.get((day, service), service)

    def meet(self, first: str, second: str, days_later: int) -> bool:
        """Whether the service `second` ever runs so many days after `first`."""
        return not self._ordinals(second).isdisjoint(date + days_later for date in self._ordinals(first))

    def _ordinals(self, service: str) -> set[int]:
        if service not in self._dates:
            self._dates[service] = {date.toordinal() for date, on in self._running.items() if service in on}
        return self._dates[service]

    @cached_property
    def _running(self) -> dict[datetime.date, frozenset[str]]:
        """The feed's services on the dates near the week, and on enough others to show every kind of day."""
        calendar = self._feed.calendar
        nearby = dates_from(self._days[0].dates[0] - datetime.timedelta(_REACH), 2 * _REACH)
        return {
            date: calendar.on(date) for date in sorted({*nearby, *calendar.telling_dates(calendar.services)})
        }

    @cached_property
    def _day_on(self) -> dict[datetime.date, str | None]:
        names = {day.services: day.name for day in self._days}
        return {date: names.get(self._feed.services_on(date)) for date in self._running}

    def _divide(self, service: str) -> None:
        """Share out the dates of a service that several days run, so that each date has exactly one part."""
        days = [day for day in self._days if service in day.services]
        if len(days) == 1:
            return
        calendar = self._feed.calendar
        names = {day.name: unused(f"{service}~{day.name}", calendar.services) for day in days}
        self._parts |= {(day, service): name for day, name in names.items()}
        self._dates |= {name: set() for name in names.values()}
        usual = [days[0].name] * 7
        for day in days:
            for date in day.dates:
                usual[date.weekday()] = day.name
        rules = [rule for rule in calendar.weekly if rule.service == service][:1]
        for rule in rules:
            for day, name in names.items():
                runs = (str(int(on and owner == day)) for on, owner in zip(rule.weekdays, usual, strict=True))
                period = {"start_date": gtfs_date(rule.first), "end_date": gtfs_date(rule.last)}
                self.rows["calendar.txt"].append(
                    {"service_id": name, **dict(zip(WEEKDAYS, runs, strict=True)), **period}
                )
        for date, running in self._running.items():
            weekly = usual[date.weekday()] if any(rule.runs(date) for rule in rules) else None
            actual = (self._day_on[date] or usual[date.weekday()]) if service in running else None
            if actual:
                self._dates[names[actual]].add(date.toordinal())
            self.rows["calendar_dates.txt"] += [
                {"service_id": names[day], "date": gtfs_date(date), "exception_type": kind}
                for day, kind in ((actual, "1"), (weekly, "2"))
                if day and actual != weekly
            ]
