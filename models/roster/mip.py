"""The assignment-based MIP, in Pyomo.

`works[driver, day, duty]` says who works what, with days numbered from 1. Each rule is a constraint named
after its key. Times are whole seconds, so every coefficient of a constraint is an integer. The model holds
every legal roster that its drivers can work, and nothing else.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ...core.deadline import Deadline
from ...core.errors import InputError
from ...instances.base import numbered
from ...instances.clock import DAY
from ...instances.roster import Driver, RosterInstance, RosterSolution
from ...instances.roster.arrays import NO_LIMIT, RosterEncoding

MAX_ASSIGNMENTS = 2_000_000
Rows = Iterator[tuple[Any, Any]]
"""Each constraint of one component, with its index."""


def candidates(encoding: RosterEncoding, drivers: int) -> dict[str, int]:
    """The id and group of everyone that a roster of at most `drivers` could need."""
    if encoding.instance.staff is None:
        return dict.fromkeys(numbered("R", drivers), 0)
    return {person.id: group for group, people in enumerate(encoding.groups) for person in people[:drivers]}


def assignment_model(
    encoding: RosterEncoding, group_of: dict[str, int], deadline: Deadline | None = None
) -> Any:
    size = len(group_of) * int(encoding.data.duty_count.sum())
    if size > MAX_ASSIGNMENTS:
        raise InputError(
            f"{encoding.instance.name}: the model would have {size:,} assignment variables, over the "
            f"limit of {MAX_ASSIGNMENTS:,}. Take fewer weeks, or use `solve`."
        )
    return _Builder(encoding, group_of, deadline or Deadline()).model


def read_solution(instance: RosterInstance, model: Any) -> RosterSolution:
    days = {driver: [None] * len(instance.days) for driver in model.drivers if _is_set(model.used[driver])}
    for (driver, day, duty), variable in model.works.items():
        if _is_set(variable):
            days[driver][day - 1] = duty
    drivers = (
        Driver(id=name, relief=_is_set(model.relief[name]), days=tuple(row)) for name, row in days.items()
    )
    return RosterSolution(drivers=tuple(drivers))


def _is_set(variable: Any) -> bool:
    return (variable.value or 0) > 0.5


class _Builder:
    def __init__(self, encoding: RosterEncoding, group_of: dict[str, int], deadline: Deadline) -> None:
        self._deadline = deadline
        self._encoding = encoding
        self._data = encoding.data
        self._group_of = group_of
        self._days = range(len(self._data.week))
        self._weeks = [
            np.flatnonzero(self._data.week == week).tolist() for week in np.unique(self._data.week)
        ]
        self.model: Any = pyo.ConcreteModel(encoding.instance.name)
        self._add_variables()
        for rows in (
            self._cover, self._one_duty, self._one_phase, self._days_off, self._min_rest,
            self._max_days_in_row, self._sunday_off_every, self._max_weekly_work, self._same_kind,
            self._band_hours, self._sunday_off_after_split, self._max_relief, self._balance,
            self._used_in_order,
        ):  # fmt: skip
            named = dict(rows())
            self.model.add_component(rows.__name__[1:], pyo.Constraint(list(named), rule=named))
        self._add_objective()

    def _add_variables(self) -> None:
        model, data, instance = self.model, self._data, self._encoding.instance
        model.drivers = pyo.Set(initialize=list(self._group_of))
        model.days = pyo.RangeSet(len(self._days))
        model.weeks = pyo.RangeSet(len(self._weeks))
        duty_days = [(day.number + 1, duty.id) for day in instance.days for duty in instance.duties_on(day)]
        model.duty_days = pyo.Set(initialize=duty_days, dimen=2)
        model.works = pyo.Var(model.drivers, model.duty_days, domain=pyo.Binary)
        model.on = pyo.Var(model.drivers, model.days, domain=pyo.Binary)
        model.used = pyo.Var(model.drivers, domain=pyo.Binary)
        model.relief = pyo.Var(model.drivers, domain=pyo.Binary)
        phases = [
            (driver, phase) for driver in self._group_of for phase in range(len(self._profiles(driver)))
        ]
        model.phase = pyo.Var(pyo.Set(initialize=phases, dimen=2), domain=pyo.Binary)
        for name, labels in (("kind", data.kind), ("band", data.band)):
            keys = np.unique(labels[1:]).tolist()
            model.add_component(
                name, pyo.Var(model.drivers, model.weeks, keys, domain=pyo.Binary, dense=False)
            )
        self._most_overtime = sum(
            int(data.excess[self._encoding.duties_of(day)].clip(0).sum()) for day in self._days
        )
        model.overtime = pyo.Var(model.drivers, bounds=(0, self._most_overtime))

    def _add_objective(self) -> None:
        """One driver weighs more than any difference in overtime, and cost rises with overtime."""
        model, rules = self.model, self._encoding.instance.rules.roster
        drivers: Any = pyo.quicksum(model.used.values())
        overtime: Any = pyo.quicksum(model.overtime.values())
        idle = overtime - self._encoding.net_balance
        model.driver_count = pyo.Expression(expr=drivers)
        model.total_overtime = pyo.Expression(expr=overtime)
        model.cost = pyo.Expression(expr=(rules.overtime_weight * overtime + rules.idle_weight * idle) / 60)
        model.objective = pyo.Objective(expr=((self._most_overtime + 60) * drivers + overtime) / 60)

    def _profiles(self, driver: str) -> list[int]:
        return np.flatnonzero(self._data.group == self._group_of[driver]).tolist()

    def _sum(self, driver: str, days: Any, weights: np.ndarray) -> Any:
        """Of the weights, by duty index, of what the driver works on these days."""
        self._deadline.check()
        return pyo.quicksum(
            int(weights[duty]) * self.model.works[driver, day + 1, self._encoding.duties[duty].id]
            for day in days
            for duty in self._encoding.duties_of(day)
            if weights[duty]
        )

    def _days_on(self, driver: str, days: Any) -> Any:
        return pyo.quicksum(self.model.on[driver, day + 1] for day in days)

    def _each(self, items: Any) -> Iterator[tuple[str, Any]]:
        return ((driver, item) for item in items for driver in self.model.drivers)

    def _cover(self) -> Rows:
        for day, duty in self.model.duty_days:
            yield (
                (day, duty),
                pyo.quicksum(self.model.works[name, day, duty] for name in self.model.drivers) == 1,
            )

    def _one_duty(self) -> Rows:
        ones = np.ones_like(self._data.work)
        for driver, day in self._each(self._days):
            yield (driver, day + 1), self.model.on[driver, day + 1] == self._sum(driver, [day], ones)

    def _one_phase(self) -> Rows:
        for driver in self.model.drivers:
            phases = (self.model.phase[driver, phase] for phase in range(len(self._profiles(driver))))
            yield driver, self.model.used[driver] == pyo.quicksum(phases)

    def _days_off(self) -> Rows:
        """Leave and fixed days off."""
        for driver, day in self._each(self._days):
            phases = np.flatnonzero(self._data.available[self._profiles(driver), day]).tolist()
            present = pyo.quicksum(self.model.phase[driver, phase] for phase in phases)
            yield (driver, day + 1), self.model.on[driver, day + 1] <= present

    def _min_rest(self) -> Rows:
        """A duty rules out the later day's earliest starts; the next duty must rank above all of those."""
        data = self._data
        for day in self._days:
            for later in range(day + 1, min(day + data.rest_reach + 1, len(self._days))):
                starts = np.unique(data.start[self._encoding.duties_of(later)])
                ruled_out = np.searchsorted(starts, data.ready - (later - day) * DAY)
                most = int(ruled_out[self._encoding.duties_of(day)].max(initial=0))
                earliness = (most - np.searchsorted(starts, data.start)).clip(0)
                for driver in self.model.drivers if most else ():
                    ranks = self._sum(driver, [day], ruled_out) + self._sum(driver, [later], earliness)
                    yield (driver, day + 1, later + 1), ranks <= most

    def _max_days_in_row(self) -> Rows:
        most = self._data.max_in_row
        for driver, last in self._each(self._days):
            days = range(max(0, last - most), last + 1)
            if len(days) + self._data.days_worked[self._profiles(driver)[0]] > most:
                yield (
                    (driver, last + 1),
                    self._days_on(driver, days) <= (len(days) - 1) * self.model.used[driver],
                )

    def _sunday_off_every(self) -> Rows:
        sundays, most = self._days[self._data.first_sunday :: 7], self._data.max_sundays
        for driver, first in self._each(range(len(sundays) - most)):
            worked = self._days_on(driver, sundays[first : first + most + 1])
            yield (driver, first + 1), worked <= most * self.model.used[driver]

    def _max_weekly_work(self) -> Rows:
        most = self._data.max_weekly_work
        for driver, (week, days) in self._each(enumerate(self._weeks, 1) if most < NO_LIMIT else ()):
            room = most * self.model.used[driver] - self._sum(driver, days, self._data.work)
            if most or not pyo.is_constant(room):
                yield (driver, week), room >= 0

    def _same_kind(self) -> Rows:
        return self._one_label(self.model.kind, self._data.kind, frees_relief=False)

    def _band_hours(self) -> Rows:
        return self._one_label(self.model.band, self._data.band, frees_relief=True)

    def _one_label(self, chosen: Any, labels: np.ndarray, frees_relief: bool) -> Rows:
        """Rows (driver, day, label) tie a duty to its week's label, and rows (driver, week, -1) allow one."""
        keys = np.unique(labels[1:]).tolist()
        for driver, (week, days) in self._each(enumerate(self._weeks, 1) if len(keys) > 1 else ()):
            freed = self.model.relief[driver] if frees_relief else 0
            yield (driver, week, -1), pyo.quicksum(chosen[driver, week, key] for key in keys) + freed <= 1
            for day, key in ((day, key) for day in days if self._data.ordinary[day] for key in keys):
                yield (
                    (driver, day + 1, key),
                    self._sum(driver, [day], labels == key) <= chosen[driver, week, key] + freed,
                )

    def _sunday_off_after_split(self) -> Rows:
        data = self._data
        for driver, day in self._each(np.flatnonzero(data.ordinary).tolist()):
            sunday = data.first_sunday + 7 * int(data.week[day])
            if sunday in self._days and data.frees_sunday[self._encoding.duties_of(day)].any():
                yield (
                    (driver, day + 1),
                    self._sum(driver, [day], data.frees_sunday) + self._days_on(driver, [sunday]) <= 1,
                )

    def _max_relief(self) -> Rows:
        model, instance = self.model, self._encoding.instance
        limit = instance.rules.roster.max_relief
        spare = pyo.quicksum(model.used.values()) - instance.weekday_duties
        yield (
            "all",
            pyo.quicksum(model.relief.values())
            <= (spare if limit == "spare" else min(limit, len(model.drivers))),
        )

    def _balance(self) -> Rows:
        """A duty that cancels all possible overtime need cancel no more, which keeps coefficients small."""
        excess = self._data.excess.clip(-self._most_overtime)
        for driver in self.model.drivers:
            yield driver, self.model.overtime[driver] >= self._sum(driver, self._days, excess)

    def _used_in_order(self) -> Rows:
        """Drivers of one group are interchangeable, so the first of them are used first."""
        last: dict[int, str] = {}
        for driver, group in self._group_of.items():
            if group in last:
                yield driver, self.model.used[driver] <= self.model.used[last[group]]
            last[group] = driver
