"""The instances of a week's stages. All input is read and checked before any time is spent on solving."""

import datetime
import os
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ...instances.duties.locks import read_locks
from ...instances.fields import Settings, validated
from ...instances.roster import RosterInstance, roster_from_duties
from ...instances.rules import Rules, RulesSource, read_options_and_rules
from ...instances.rules.roster import is_time_zone
from ...instances.text import stated_encoding
from ...instances.timetable.options import Date, JointOptions
from ...instances.timetable.timetable import listed
from ...instances.timetable.week import WeekSource, dates_from, listed_sources, read_week
from ...instances.vehicle_crew import VehicleCrewInstance
from ...instances.vehicles.settled import read_locked_blocks
from ..result import Result

_NO_SERVICE = "no service"


class _Options(JointOptions):
    drivers: Any = None
    """The list of named drivers, for the roster."""


class _Choice(Settings):
    week: Date | None


class WeekProblem:
    def __init__(
        self, source: WeekSource, week: Any, rules: RulesSource, settings: Mapping[str, Any]
    ) -> None:
        settings = dict(settings)
        self._encoding = settings.pop("encoding", None)
        with stated_encoding(self._encoding):
            self._read(source, week, rules, settings)
        self.roster({})  # A faulty list of drivers is refused now, not after the days are solved.

    def _read(self, source: WeekSource, week: Any, rules: RulesSource, settings: Mapping[str, Any]) -> None:
        self._options, self._rules = read_options_and_rules(
            _Options, rules, settings, tuple(Rules.model_fields)
        )
        start = self._rules.roster.start_date
        self.week = read_week(
            source, validated(_Choice, {"week": week}, "--week").week or start, self._options
        )
        self.days = self._instances()
        self.dates = dates_from(start or self.week.monday, 7 * self._rules.roster.weeks)
        """The roster's."""
        given = (*listed_sources(source), rules, *settings.values())
        self.inputs = [
            Path(item) for item in given if isinstance(item, str | os.PathLike) and os.path.isfile(item)
        ]
        self.assumptions = [*self.week.assumptions, *self._stand_ins()]
        self._clock: dict[str, Any] = {}
        if feed := self.week.feed:
            zone = self._rules.roster.time_zone or feed.routes.time_zone
            self._clock = {"time_zone": zone if is_time_zone(zone) else None, "duty_times": "gtfs"}
            if zone and not is_time_zone(zone):
                self.assumptions.append(
                    f'agency.txt has "{zone}" for agency_timezone, which is no time zone. '
                    "--set time_zone= names one."
                )

    def _instances(self) -> dict[str, VehicleCrewInstance]:
        """A locked duty or block belongs to each day that has all of its trips."""
        options, days, used = self._options, {}, set[tuple[str, str]]()
        duties, blocks = (), ()
        for day in self.week.days:
            duties, blocks = (
                read_locks(options.locked_duties, day.timetable),
                read_locked_blocks(options.locked_blocks, day.timetable),
            )
            ids = {trip.id for trip in day.timetable.trips}
            own_duties = tuple(lock for lock in duties if ids.issuperset(lock.pieces))
            own_blocks = tuple(lock for lock in blocks if ids.issuperset(lock.trips))
            used |= {("duty", lock.id) for lock in own_duties} | {("block", lock.id) for lock in own_blocks}
            days[day.name] = VehicleCrewInstance(day.timetable, self._rules, own_duties, own_blocks)
        for key, noun, locks in (("locked_duties", "duty", duties), ("locked_blocks", "block", blocks)):
            if strays := [lock.id for lock in locks if (noun, lock.id) not in used]:
                raise InputError(
                    f"{key}: no day of this week has all the trips of {noun} {listed(strays)}. "
                    f"Correct its trips, and give each {noun} an id that no other day's has."
                )
        return days

    def roster(self, results: Mapping[str, Result]) -> RosterInstance:
        """The roster of the days' duties, on the dates on which each day really runs."""
        types = {date: self._day_type(date) for date in self.dates}
        usual = [
            Counter(name for date, name in reversed(types.items()) if date.weekday() == day).most_common(1)[
                0
            ][0]
            for day in range(7)
        ]
        special = {date: name for date, name in types.items() if name != usual[date.weekday()]}
        with stated_encoding(self._encoding):
            return roster_from_duties(
                {name: result for name, result in results.items() if name in types.values()},
                usual,
                name=self.week.name,
                rules=self._rules,
                start_date=self.dates[0],
                special_days=special | self._rules.roster.special_days,
                drivers=self._options.drivers,
                **self._clock,
            )

    def _day_type(self, date: datetime.date) -> str:
        day = self.week.worked_on(date)
        return day.name if day else _NO_SERVICE

    def _stand_ins(self) -> list[str]:
        dates = [str(date) for date in self.dates if self.week.unplanned(date) and self.week.like(date)]
        missed = [str(date) for date in self.dates if self.week.unplanned(date) and not self.week.like(date)]
        said = {
            "The roster repeats the planned week there, and the TODS files leave those dates out.": dates,
            "The roster has no duties there.": missed,
        }
        return [
            f"None of this week's timetables is the feed's on {listed(dates)}. {sentence}"
            for sentence, dates in said.items()
            if dates
        ]
