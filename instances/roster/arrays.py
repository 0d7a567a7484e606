"""The roster problem as arrays, for kernels and models. All times are seconds."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, IntArray
from ..base import numbered
from ..clock import DAY
from ..encoding import Encoding, Values
from .instance import KINDS, Driver, Duty, Employee, RosterInstance, RosterSolution

OFF = 0
"""The duty index of a day off."""
NO_LIMIT = 1 << 40


class RosterArrays(NamedTuple):
    """A rule that is switched off has values that cannot break it.

    Drivers with the same leave and days worked form a *group*. A *profile* is a group with one placing of its
    fixed days off. Without named drivers there is one group, of any size.

    A duty's times are real ones, less 24 hours for each day before its own. So a clock change gives the
    duties around and after it further indices, with other times, and no solver needs to know of it.
    """

    start: IntArray  # (duties + 1,)
    ready: IntArray  # (duties + 1,) the end, plus the rest that must follow
    work: IntArray  # (duties + 1,)
    excess: IntArray  # (duties + 1,) work less the normal day
    kind: IntArray  # (duties + 1,)
    band: IntArray  # (duties + 1,)
    frees_sunday: BoolArray  # (duties + 1,) whether working it on a weekday brings the Sunday off
    first_duty: IntArray  # (days,) a day's duties are consecutive
    duty_count: IntArray  # (days,)
    ordinary: BoolArray  # (days,) whether kinds and bands are kept
    week: IntArray  # (days,)
    week_start: IntArray  # (weeks + 1,)
    available: BoolArray  # (profiles, days)
    days_worked: IntArray  # (profiles,) in a row, before the first day
    group: IntArray  # (profiles,)
    group_size: IntArray  # (groups,)
    first_sunday: int
    rest_reach: int  # the most days between two duties that can be too close
    max_in_row: int
    max_sundays: int  # in a row
    max_weekly_work: int


class Roster(NamedTuple):
    """A plan as arrays."""

    grid: IntArray  # (drivers, days) duty indices
    profile: IntArray  # (drivers,)
    relief: BoolArray  # (drivers,)

    def take(self, drivers: IntArray) -> "Roster":
        """A copy with only these drivers."""
        return Roster(self.grid[drivers], self.profile[drivers], self.relief[drivers])

    def joined(self, other: "Roster") -> "Roster":
        return Roster(*(np.concatenate(arrays) for arrays in zip(self, other, strict=True)))

    def copy(self) -> "Roster":
        return self.take(np.arange(len(self.grid)))


def _limit(limit: int | None, greatest: int) -> int:
    """A limit that even the `greatest` amount keeps is none, so no huge number reaches a solver."""
    return NO_LIMIT if limit is None or limit >= greatest else limit


class RosterEncoding(Encoding[Roster]):
    """An instance's arrays, and the way between its plans and `Roster`s.

    Its second value is the seconds of overtime, which rank rosters as their cost does at any weights.
    """

    def __init__(self, instance: RosterInstance) -> None:
        self.instance = instance
        self.duties = [Duty("", 0, 0, 0)]
        self._real_times = [(0, 0)]
        first_duty = self._index_duties()
        groups: dict[tuple[frozenset[int], int | None], list[Employee]] = {}
        for person in instance.staff or ():
            groups.setdefault((person.leave, person.days_worked), []).append(person)
        self.groups = [[Employee("")]] if instance.staff is None else list(groups.values())
        self.data = self._arrays(first_duty)

    def empty(self, profiles: Sequence[int] | IntArray = ()) -> Roster:
        """Drivers of these profiles with no duties, the last of them as relief drivers."""
        count = len(profiles)
        relief = np.arange(count) >= count - self.instance.relief_limit(count)
        grid = np.full((count, len(self.instance.days)), OFF, np.int32)
        return Roster(grid, np.array(profiles, np.int64), relief)

    def unused(self, profiles: IntArray) -> IntArray:
        """How many of each group are left, beside drivers of these profiles."""
        sizes = self.data.group_size
        return sizes - np.bincount(self.data.group[profiles], minlength=len(sizes))

    def hired(self, roster: Roster, count: int, day: int, rng: np.random.Generator) -> Roster | None:
        """With `count` more drivers, drawn at random, who can work on `day`. None if there are too few."""
        data, unused, profiles = self.data, self.unused(roster.profile), []
        for _ in range(count):
            candidates = np.flatnonzero(data.available[:, day] & (unused[data.group] > 0))
            if not len(candidates):
                return None
            profiles.append(candidates[rng.integers(len(candidates))])
            unused[data.group[profiles[-1]]] -= 1
        recruits = self.empty(profiles)
        places = self.instance.relief_limit(len(roster.grid) + count) - roster.relief.sum()
        recruits.relief[:] = np.arange(count) < places
        return roster.joined(recruits)

    def duties_of(self, day: int) -> IntArray:
        return self.data.first_duty[day] + np.arange(self.data.duty_count[day])

    def overtime(self, roster: Roster) -> int:
        return int(np.maximum(self.data.excess[roster.grid].sum(axis=1), 0).sum())

    @cached_property
    def net_balance(self) -> int:
        """Overtime less idle time, which is the same in every plan."""
        totals = np.cumsum(self.data.excess)
        before = self.data.first_duty - 1
        return int((totals[before + self.data.duty_count] - totals[before]).sum())

    def least_overtime(self, drivers: int = NO_LIMIT) -> int:
        """A bound on the overtime of any roster with at most this many drivers.

        Overtime is the net balance plus idle time. A driver is idle for at least their normal days less the
        most work that the weekly limit allows. That is convex in the days, so even shares give the least.
        """
        normal = round(60 * self.instance.rules.roster.normal_day)
        most_work = self.data.max_weekly_work * (len(self.data.week_start) - 1)
        days, busier = divmod(int(self.data.duty_count.sum()), max(drivers, 1))
        idle = busier * max(0, (days + 1) * normal - most_work)
        idle += (drivers - busier) * max(0, days * normal - most_work)
        return max(self.net_balance + idle, 0)

    def cost(self, overtime: int) -> float:
        """Of any plan with this many seconds of overtime. It never falls as overtime rises."""
        rules = self.instance.rules.roster
        return (rules.overtime_weight * overtime + rules.idle_weight * (overtime - self.net_balance)) / 60

    def values(self, plan: Roster) -> Values:
        return len(plan.grid), self.overtime(plan)

    def kept(self, plan: Roster) -> Roster:
        return plan.copy()

    def true_bound(self, bound: float) -> float:
        return self.cost(int(bound))

    def solution(self, plan: Roster) -> RosterSolution:
        """Only those who change band within a week are called relief drivers."""
        names = np.array([duty.id or None for duty in self.duties], object)
        rows = zip(self._ids(plan), self._changes_band(plan.grid).tolist(), names[plan.grid], strict=True)
        drivers = [
            Driver.model_construct(id=name, relief=relief, days=tuple(days)) for name, relief, days in rows
        ]
        order = {person.id: place for place, person in enumerate(self.instance.staff or ())}
        return RosterSolution(drivers=tuple(sorted(drivers, key=lambda driver: order.get(driver.id, 0))))

    def plan(self, solution: RosterSolution) -> Roster:
        """A legal plan as arrays, with as many relief drivers as are allowed."""
        data, drivers = self.data, solution.drivers
        roster = self.empty([0] * len(drivers))
        for day, (first, count) in enumerate(zip(data.first_duty, data.duty_count, strict=True)):
            index = {self.duties[duty].id: duty for duty in range(first, first + count)}
            roster.grid[:, day] = [index.get(driver.days[day] or "", OFF) for driver in drivers]
        group_of = {person.id: group for group, people in enumerate(self.groups) for person in people}
        for place, driver in enumerate(drivers):
            profiles = np.flatnonzero(data.group == group_of.get(driver.id, 0))
            fits = data.available[profiles][:, roster.grid[place] != OFF].all(axis=1)
            roster.profile[place] = profiles[fits.argmax()]
        neediest = np.argsort(~self._changes_band(roster.grid), kind="stable")
        roster.relief[neediest] = np.arange(len(drivers)) < self.instance.relief_limit(len(drivers))
        return roster

    def _ids(self, roster: Roster) -> list[str]:
        if self.instance.staff is None:
            return numbered("R", len(roster.grid))
        waiting = [iter(people) for people in self.groups]
        return [next(waiting[group]).id for group in self.data.group[roster.profile]]

    def _changes_band(self, grid: IntArray) -> BoolArray:
        bits = np.where((grid != OFF) & self.data.ordinary, 1 << self.data.band[grid], 0)
        bands = np.bitwise_or.reduceat(bits, self.data.week_start[:-1], axis=1)
        return (bands & (bands - 1)).sum(axis=1) > 0

    def _index_duties(self) -> list[int]:
        """Fill `duties`, and return each day's first. Days of one type and clock setting share theirs."""
        clock, shared, first_duty = self.instance.clock, {}, []
        spans = {
            day_type: (min(duty.start for duty in duties), max(duty.end for duty in duties))
            for day_type, duties in self.instance.duties.items()
            if duties
        }
        for day in self.instance.days:
            advance = clock.steady_advance(day.number, *spans.get(day.day_type, (0, 0)))
            key = day.number if advance is None else (day.day_type, advance)
            if key not in shared:
                shared[key], duties = len(self.duties), self.instance.duties_on(day)
                self.duties += duties
                self._real_times += [
                    (
                        clock.real_start(day.number, duty.start) - day.number * DAY,
                        clock.real_end(day.number, duty.end) - day.number * DAY,
                    )
                    for duty in duties
                ]
            first_duty.append(shared[key])
        return first_duty

    def _arrays(self, first_duty: list[int]) -> RosterArrays:
        instance, rules, days = self.instance, self.instance.rules.roster, self.instance.days
        start, end = np.array(self._real_times, np.int64).T.copy()
        work, kind, band = np.array(
            [(duty.work, KINDS.index(duty.kind), instance.band(duty)) for duty in self.duties], np.int64
        ).T.copy()
        ready = end + round(60 * rules.min_rest)
        reach = (ready[1:].max() - start[1:].min() - 1) // DAY if len(start) > 1 else 0
        # So that a day off is never too close to anything.
        start[OFF], ready[OFF] = NO_LIMIT, -NO_LIMIT
        week = np.array([day.week for day in days])
        group, available, worked = self._profiles()
        in_row = _limit(None if rules.cycle else rules.max_days_in_row, len(days) + worked.max(initial=0))
        weekly = None if rules.max_weekly_work is None else round(60 * rules.max_weekly_work)
        available[:, 0] &= worked < in_row
        return RosterArrays(
            start=start,
            ready=ready,
            work=work,
            excess=np.where(np.arange(len(work)) == OFF, 0, work - round(60 * rules.normal_day)),
            kind=kind * rules.same_kind,
            band=band,
            frees_sunday=(kind == KINDS.index("split")) & rules.sunday_off_after_split,
            first_duty=np.array(first_duty),
            duty_count=np.array([len(instance.duties_on(day)) for day in days]),
            ordinary=np.array([day.ordinary for day in days]),
            week=week,
            week_start=np.searchsorted(week, np.arange(week[-1] + 2)),
            available=available,
            days_worked=np.minimum(worked, in_row),
            group=group,
            group_size=np.array(
                [NO_LIMIT] if instance.staff is None else list(map(len, self.groups)), np.int64
            ),
            first_sunday=6 - days[0].weekday,
            rest_reach=int(min(max(reach, 0), len(days))),
            max_in_row=in_row,
            max_sundays=(instance.sunday_window or len(days)) - 1,
            max_weekly_work=_limit(weekly, 7 * max(work.max(), DAY)),
        )

    def _profiles(self) -> tuple[IntArray, BoolArray, IntArray]:
        """Each profile's group, available days and days worked."""
        days = np.arange(len(self.instance.days))
        on, off = self.instance.rules.roster.cycle or (1, 0)
        groups, available, worked = [], [], []
        for group, (person, *_) in enumerate(self.groups):
            present = np.ones(len(days), bool)
            present[[day for day in person.leave if 0 <= day < len(days)]] = False
            chosen = person.days_worked is None or not off
            for phase in range(on + off) if chosen else [min(person.days_worked or 0, on)]:
                groups.append(group)
                available.append(present & ((days + phase) % (on + off) < on))
                worked.append(person.days_worked or 0)
        shaped = np.array(available, bool).reshape(len(groups), len(days))
        return np.array(groups, np.int64), shaped, np.array(worked, np.int64)
