"""The roster problem and its plans."""

import datetime
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from ...core.errors import InputError
from ..base import Instance, Solution
from ..clock import DAY, parse_time
from ..rules import Rules
from .time_zone import Clock

Kind = Literal["straight", "split", "night"]
KINDS: tuple[Kind, ...] = ("straight", "split", "night")
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
HOLIDAY = "holiday"
MAX_DUTIES = 10_000
"""Of one day."""
MAX_DUTY_DAYS = 500_000
"""Duties of all the roster's days together."""
MAX_EMPLOYEES = 20_000
MAX_SECONDS = 10_000_000
"""Of a duty's times and work. Any sum over a roster is then exact, even as a float."""
MAX_DAYS_WORKED = 10**10


class Duty(NamedTuple):
    """Times are seconds after its day's midnight, and `work` is in seconds too."""

    id: str
    start: int
    end: int
    work: int
    kind: Kind = "straight"


class Employee(NamedTuple):
    """A named driver."""

    id: str
    leave: frozenset[int] = frozenset()
    """Days of the roster, from 0."""
    days_worked: int | None = None
    """Days in a row just before the roster. Under a fixed pattern this sets the driver's days off."""


class Day(NamedTuple):
    number: int
    """From 0."""
    week: int
    weekday: int
    """Monday is 0."""
    date: datetime.date | None
    holiday: bool
    day_type: str

    @property
    def ordinary(self) -> bool:
        """Whether it is one of the week's Monday to Friday on which kinds and bands are kept."""
        return self.weekday < 5 and not self.holiday

    @property
    def label(self) -> str:
        """Such as "Tue 2027-03-02", or "Tue 2" in a roster with no dates."""
        return f"{WEEKDAYS[self.weekday][:3].title()} {self.date or self.number + 1}"


class Driver(Solution):
    id: str = ""
    relief: bool = False
    days: tuple[str | None, ...]


class RosterSolution(Solution):
    drivers: tuple[Driver, ...]


@dataclass(frozen=True, repr=False)
class RosterInstance(Instance):
    """Every duty is worked by exactly one driver on every day of its type."""

    problem = "roster"
    objectives = ("drivers", "cost")

    duties: Mapping[str, tuple[Duty, ...]]
    """By day type. An id is unique within its type."""
    rules: Rules
    staff: tuple[Employee, ...] | None = None
    """If set, the only people who may be rostered. Those who are not needed are left out of the plan."""
    name: str = "roster"
    input_notes: tuple[str, ...] = ()
    """What the reader assumed."""

    def __post_init__(self) -> None:
        counts = [len(self.duties_on(day)) for day in self.days]
        if max(counts) > MAX_DUTIES or sum(counts) > MAX_DUTY_DAYS or len(self.staff or ()) > MAX_EMPLOYEES:
            raise InputError(
                f"{self.name}: a roster is limited to {MAX_DUTIES:,} duties a day, {MAX_DUTY_DAYS:,} on all "
                f"its days and {MAX_EMPLOYEES:,} named drivers. Take fewer weeks, or one depot at a time."
            )
        self._require_possible_numbers()
        object.__setattr__(self, "assumptions", (*self.input_notes, *self._assumed()))

    def __repr__(self) -> str:
        counts = ", ".join(f"{len(duties)} {day_type}" for day_type, duties in self.duties.items())
        return f"<roster instance {self.name}: {counts or 'no'} duties, {len(self.days)} days>"

    @cached_property
    def days(self) -> tuple[Day, ...]:
        rules = self.rules.roster
        first = rules.start_date.weekday() if rules.start_date else 0
        on_holidays = HOLIDAY if self.duties.get(HOLIDAY) else rules.week[6]
        days = []
        for number in range(7 * rules.weeks):
            week, weekday = divmod(first + number, 7)
            date = rules.start_date and rules.start_date + datetime.timedelta(number)
            holiday = date in rules.holidays
            day_type = on_holidays if holiday else rules.week[weekday]
            if date and date in rules.special_days:
                day_type = rules.special_days[date]
                holiday = day_type not in rules.week[:5]
            days.append(Day(number, week, weekday, date, holiday, day_type))
        return tuple(days)

    @cached_property
    def clock(self) -> Clock:
        return Clock(self.rules.roster)

    def duties_on(self, day: Day) -> tuple[Duty, ...]:
        return self.duties.get(day.day_type, ())

    @cached_property
    def duty_named(self) -> tuple[dict[str, Duty], ...]:
        """For each day, its duties by id."""
        named = {day_type: {duty.id: duty for duty in duties} for day_type, duties in self.duties.items()}
        return tuple(named.get(day.day_type, {}) for day in self.days)

    @cached_property
    def weekday_duties(self) -> int:
        """On the busiest weekday."""
        return max((len(self.duties_on(day)) for day in self.days if day.ordinary), default=0)

    def relief_limit(self, drivers: int) -> int:
        limit = self.rules.roster.max_relief
        return max(0, drivers - self.weekday_duties) if limit == "spare" else limit

    def band(self, duty: Duty) -> int:
        """From 0, which is every duty's band where there are no bands."""
        return (duty.start - self._bands_from) % DAY // (3600 * (self.rules.roster.band_hours or 24))

    @cached_property
    def band_of(self) -> dict[int, int]:
        """`band` by the start of each duty."""
        return {duty.start: self.band(duty) for duties in self.duties.values() for duty in duties}

    @cached_property
    def sunday_window(self) -> int | None:
        """Of this many Sundays in a row, a driver has one off."""
        rules = self.rules.roster
        return (
            min(rules.sunday_off_every, rules.weeks) if rules.sunday_off_every and rules.weeks > 1 else None
        )

    @cached_property
    def _bands_from(self) -> int:
        return parse_time(self.rules.roster.bands_from) or 0

    def _require_possible_numbers(self) -> None:
        for day_type, duties in self.duties.items():
            for name, start, end, work, _ in duties:
                if not (-MAX_SECONDS <= start <= end <= MAX_SECONDS and 0 <= work <= MAX_SECONDS):
                    raise InputError(
                        f"{self.name}: {day_type} duty {name} has start {start}, end {end} and work {work}. "
                        f"Give them in seconds, each within {MAX_SECONDS:,}, with the start first."
                    )
        for name, _, worked in self.staff or ():
            if not 0 <= (worked or 0) <= MAX_DAYS_WORKED:
                raise InputError(
                    f"{self.name}: driver {name} has days_worked {worked}. Give the days worked in a row."
                )

    def _assumed(self) -> Iterator[str]:
        rules = self.rules.roster
        if idle := [
            name.title() for name, kind in zip(WEEKDAYS, rules.week, strict=True) if not self.duties.get(kind)
        ]:
            yield f"There are no duties on {', '.join(idle)}."
        if all(person.days_worked is None for person in self.staff or ()):
            choice = ", and the solver places each one's fixed days off" if rules.cycle else ""
            yield f"Every driver starts the roster rested{choice}."
        if rules.sunday_off_every and self.sunday_window is None:
            yield "The roster has only one Sunday, so no driver is owed a Sunday off."
        yield from self._clock_changes()

    def _clock_changes(self) -> Iterator[str]:
        rules = self.rules.roster
        if (rules.start_date is None) != (rules.time_zone is None):
            missing = "time_zone" if rules.start_date else "start_date"
            yield f"With no {missing}, rest takes no account of clock changes."
        for day, seconds in self.clock.changes(len(self.days)):
            yield (
                f"The clocks of {rules.time_zone} go {'forward' if seconds > 0 else 'back'} "
                f"{abs(seconds) / 60:g} minutes in the night before noon on {self.days[day].label}. Rest is "
                "the time that really passes."
            )
