"""The roster problem and its plans."""

import datetime
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import TYPE_CHECKING, Literal, NamedTuple

from ...core.errors import InputError
from ..base import Instance, Solution
from ..clock import DAY, parse_time
from ..rules import Rules
from .time_zone import Clock

if TYPE_CHECKING:
    import networkx as nx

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
    """One driver's work on one day."""

    id: str
    """Unique within its day type."""
    start: int
    """Seconds after its day's midnight, as the clock shows them. It may be negative, or pass 24 hours."""
    end: int
    """Likewise, and no less than `start`."""
    work: int
    """Seconds that count towards the weekly limit and the balance."""
    kind: Kind = "straight"
    """What `same_kind` and `sunday_off_after_split` go by."""


class Employee(NamedTuple):
    """A named driver."""

    id: str
    """What a plan calls them."""
    leave: frozenset[int] = frozenset()
    """Days of the roster, from 0, on which they may not work."""
    days_worked: int | None = None
    """Days in a row just before the roster. Under a fixed pattern this sets the driver's days off."""


class Day(NamedTuple):
    """One day of the roster."""

    number: int
    """From 0: its place in `RosterInstance.days` and `Driver.days`."""
    week: int
    """From 0. A week runs from Monday to Sunday, so the first and the last may be short."""
    weekday: int
    """Monday is 0."""
    date: datetime.date | None
    """None if the rules have no `start_date`."""
    holiday: bool
    """Whether it is a holiday, or a special day that runs no weekday's duties."""
    day_type: str
    """Its key in `RosterInstance.duties`."""

    @property
    def ordinary(self) -> bool:
        """Whether it is one of the week's Monday to Friday on which kinds and bands are kept."""
        return self.weekday < 5 and not self.holiday

    @property
    def label(self) -> str:
        """Such as "Tue 2027-03-02", or "Tue 2" in a roster with no dates."""
        return f"{WEEKDAYS[self.weekday][:3].title()} {self.date or self.number + 1}"


class Driver(Solution):
    """One row of a roster."""

    id: str = ""
    """An `Employee`'s id if the instance has `staff`. Otherwise any name of its own, or none."""
    relief: bool = False
    """Whether the driver is free of the bands. `RosterInstance.relief_limit` says how many may be."""
    days: tuple[str | None, ...]
    """For each of the instance's `days`, the id of the duty worked, or None for a day off."""


class RosterSolution(Solution):
    """A roster. As a dict: `{"drivers": [{"id": "R01", "relief": False, "days": ["early", None, ...]}]}`."""

    drivers: tuple[Driver, ...]
    """Each one counts towards the objective `drivers`, even with no duty."""


@dataclass(frozen=True, repr=False)
class RosterInstance(Instance):
    """Every duty is worked by exactly one driver on every day of its type.

    A heuristic goes through `days`, gives each of `duties_on(day)` to a driver within `rules.roster`, and
    returns a `RosterSolution`. The objectives are the number of `drivers`, then the `cost` of their overtime
    and idle minutes. Duties are in seconds, and rules in minutes.
    """

    problem = "roster"
    objectives = ("drivers", "cost")

    duties: Mapping[str, tuple[Duty, ...]]
    """By day type. An id is unique within its type."""
    rules: Rules
    """Those that apply are `rules.roster`."""
    staff: tuple[Employee, ...] | None = None
    """If set, the only people who may be rostered. Those who are not needed are left out of the plan."""
    name: str = "roster"
    """For results and messages."""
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
        """The roster's days in order: seven for each of its weeks."""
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
        """From a duty's times to real ones, across clock changes."""
        return Clock(self.rules.roster)

    def duties_on(self, day: Day) -> tuple[Duty, ...]:
        """The duties that must be worked on that day."""
        return self.duties.get(day.day_type, ())

    @cached_property
    def duty_named(self) -> tuple[dict[str, Duty], ...]:
        """For each day, its duties by id."""
        named = {day_type: {duty.id: duty for duty in duties} for day_type, duties in self.duties.items()}
        return tuple(named.get(day.day_type, {}) for day in self.days)

    @cached_property
    def weekday_duties(self) -> int:
        """The number of duties on the busiest weekday."""
        return max((len(self.duties_on(day)) for day in self.days if day.ordinary), default=0)

    def relief_limit(self, drivers: int) -> int:
        """The most relief drivers in a roster of this many drivers."""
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

    def to_networkx(self) -> "nx.Graph":
        """The conflict graph of rest: an edge joins duties of two days that are too close for one driver.

        A node is `(day number, duty id)`, with the attributes `start`, `end`, `work`, `kind` and `band`. An
        edge's `rest` is the seconds that really pass between its duties. The duties of one day exclude each
        other too, and have no edges. The edges grow with the square of a day's duties.
        """
        import networkx as nx

        graph, least = nx.Graph(name=self.name), round(60 * self.rules.roster.min_rest)
        # Real times, by node, of the earlier days' duties that may still be too close to a later one.
        ends: dict[tuple[int, str], int] = {}
        earliest = min((duty.start for duties in self.duties.values() for duty in duties), default=0)
        for day in self.days:
            duties = {(day.number, duty.id): duty for duty in self.duties_on(day)}
            for node, duty in duties.items():
                _, start, end, work, kind = duty
                graph.add_node(node, start=start, end=end, work=work, kind=kind, band=self.band(duty))
            starts = {node: self.clock.real_start(day.number, duty.start) for node, duty in duties.items()}
            for (earlier, end), (later, start) in product(ends.items(), starts.items()):
                if start - end < least:
                    graph.add_edge(earlier, later, rest=start - end)
            ends |= {node: self.clock.real_end(day.number, duty.end) for node, duty in duties.items()}
            # No clock change moves a duty of a later day back by more than a day.
            ends = {node: end for node, end in ends.items() if end + least > day.number * DAY + earliest}
        return graph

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
