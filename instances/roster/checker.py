"""The roster's rules and cost, in plain Python. It shares no code with the searches or the models."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from ..base import Check, Violation, coverage_violations
from ..clock import DAY
from .instance import Day, Driver, Duty, Employee, RosterInstance, RosterSolution

Worked = Sequence[tuple[Day, Duty]]


class Line(NamedTuple):
    """One driver's part of a plan."""

    person: Employee
    relief: bool
    worked: Worked

    def breaks(self, rule: str, message: str, amount: float, *duties: Duty) -> Violation:
        ids = (self.person.id, *(duty.id for duty in duties))
        return Violation(rule, ids, f"driver {self.person.id} {message}", amount)


def check_roster(instance: RosterInstance, solution: RosterSolution) -> Check:
    rules = instance.rules.roster
    staff = {person.id: person for person in instance.staff or ()}
    violations = [*_team(instance, solution), *_coverage(instance, solution)]
    overtime = idle = 0
    for place, driver in enumerate(solution.drivers, 1):
        person = staff.get(driver.id) or Employee(driver.id or f"#{place}")
        line = Line(person, driver.relief, worked_by(instance, driver))
        if len(driver.days) != len(instance.days):
            message = f"has {len(driver.days)} days, and the roster has {len(instance.days)}"
            violations.append(line.breaks("horizon", message, abs(len(driver.days) - len(instance.days))))
        for rule in (_leave, _rest, _fixed_days_off if rules.cycle else _days_in_row, _sundays, _weeks):
            violations += rule(instance, line)
        seconds = balance(instance, line.worked)
        overtime, idle = overtime + max(seconds, 0), idle + max(-seconds, 0)
    cost = (rules.overtime_weight * overtime + rules.idle_weight * idle) / 60
    breakdown = {
        "overtime_minutes": overtime / 60,
        "idle_minutes": idle / 60,
        "relief_drivers": sum(driver.relief for driver in solution.drivers),
    }
    return Check({"drivers": len(solution.drivers), "cost": cost}, tuple(violations), breakdown)


def worked_by(instance: RosterInstance, driver: Driver) -> Worked:
    """The driver's days with a duty that exists on that day."""
    days = zip(instance.days, instance.duty_named, driver.days, strict=False)
    return [(day, duties[name]) for day, duties, name in days if name and name in duties]


def balance(instance: RosterInstance, worked: Worked) -> int:
    """Seconds of overtime, or of idle time if negative."""
    return sum(duty.work for _, duty in worked) - len(worked) * round(60 * instance.rules.roster.normal_day)


def _team(instance: RosterInstance, solution: RosterSolution) -> Iterator[Violation]:
    named = None if instance.staff is None else {person.id for person in instance.staff}
    for name, count in Counter(driver.id for driver in solution.drivers).items():
        if named is not None and name not in named:
            yield Violation("unknown", (name,), f'driver "{name}" is not in the list of drivers')
        elif name and count > 1:
            yield Violation("repeated", (name,), f"driver {name} is in the plan {count} times", count - 1)
    relief = tuple(driver.id for driver in solution.drivers if driver.relief)
    limit = instance.relief_limit(len(solution.drivers))
    if len(relief) > limit:
        message = f"there are {len(relief)} relief drivers, and at most {limit} are allowed"
        yield Violation("max_relief", relief, message, len(relief) - limit)


def _coverage(instance: RosterInstance, solution: RosterSolution) -> Iterator[Violation]:
    rows = [driver.days for driver in solution.drivers]
    for day, wanted in zip(instance.days, instance.duty_named, strict=True):
        planned = [name for row in rows if day.number < len(row) and (name := row[day.number])]
        if len(planned) == len(wanted) and wanted.keys() == set(planned):
            continue
        for broken in coverage_violations("duty", wanted, planned):
            yield Violation(broken.rule, broken.ids, f"on {day.label}, {broken.message}", broken.amount)


def _leave(instance: RosterInstance, line: Line) -> Iterator[Violation]:
    for day, duty in line.worked if line.person.leave else ():
        if day.number in line.person.leave:
            yield line.breaks("leave", f"works {duty.id} on {day.label}, a day of leave", 1, duty)


def _rest(instance: RosterInstance, line: Line) -> Iterator[Violation]:
    least, clock = round(60 * instance.rules.roster.min_rest), instance.clock
    for (day, duty), (next_day, next_duty) in pairwise(line.worked):
        rest = written = (next_day.number - day.number) * DAY + next_duty.start - duty.end
        if clock.is_zoned:
            rest = clock.real_start(next_day.number, next_duty.start) - clock.real_end(day.number, duty.end)
        if rest < least:
            message = (
                f"rests {rest / 60:g} minutes between {duty.id} on {day.label} and {next_duty.id} on "
                f"{next_day.label}{', as the clocks change' * (rest != written)}, and needs {least / 60:g}"
            )
            yield line.breaks("min_rest", message, (least - rest) / 60, duty, next_duty)


def _fixed_days_off(instance: RosterInstance, line: Line) -> Iterator[Violation]:
    on, off = instance.rules.roster.cycle or (0, 0)
    given = line.person.days_worked
    # Whoever has worked more than the pattern's days on is due the first day off.
    phases = range(on + off) if given is None else [min(given, on)]
    places = [day.number % (on + off) for day, _ in line.worked]
    phase = min(
        phases,
        key=lambda phase: sum(places.count((place - phase) % (on + off)) for place in range(on, on + off)),
    )
    clashes = [
        pair for pair, place in zip(line.worked, places, strict=True) if (place + phase) % (on + off) >= on
    ]
    fit = "that fits best" if given is None else f"after {given} days worked"
    for day, duty in clashes:
        message = f"works {duty.id} on {day.label}, a day off in the {on}/{off} pattern {fit}"
        yield line.breaks("days_off", message, 1, duty)


def _days_in_row(instance: RosterInstance, line: Line) -> Iterator[Violation]:
    most = instance.rules.roster.max_days_in_row
    for stretch in _stretches([day for day, _ in line.worked], 1):
        length = len(stretch) + ((line.person.days_worked or 0) if stretch[0].number == 0 else 0)
        if most is not None and length > most:
            message = (
                f"works {length} days in a row up to {stretch[-1].label}, and at most {most} are allowed"
            )
            yield line.breaks("max_days_in_row", message, length - most)


def _sundays(instance: RosterInstance, line: Line) -> Iterator[Violation]:
    window = instance.sunday_window
    for stretch in _stretches([day for day, _ in line.worked if day.weekday == 6], 7):
        if window is not None and len(stretch) >= window:
            last = stretch[-1].label
            message = f"works {len(stretch)} Sundays in a row up to {last}, and is owed one off in {window}"
            yield line.breaks("sunday_off_every", message, len(stretch) - window + 1)


def _stretches(days: Sequence[Day], step: int) -> Iterator[Sequence[Day]]:
    """The longest sequences of `days` that are `step` apart."""
    first = 0
    for place in range(1, len(days) + 1):
        if place == len(days) or days[place].number != days[place - 1].number + step:
            yield days[first:place]
            first = place


def _weeks(instance: RosterInstance, line: Line) -> Iterator[Violation]:
    for _, week in groupby(line.worked, key=lambda pair: pair[0].week):
        yield from _week(instance, line, list(week))


def _week(instance: RosterInstance, line: Line, week: Worked) -> Iterator[Violation]:
    rules = instance.rules.roster
    last_day, last_duty = week[-1]
    weekdays = [duty for day, duty in week if day.ordinary]
    kinds = {duty.kind for duty in weekdays}
    if rules.same_kind and len(kinds) > 1:
        message = f"mixes {' and '.join(sorted(kinds))} duties in the week of {last_day.label}"
        yield line.breaks("same_kind", message, len(kinds) - 1, *weekdays)
    if (
        rules.band_hours
        and not line.relief
        and (bands := len({instance.band_of[duty.start] for duty in weekdays})) > 1
    ):
        message = f"starts in {bands} bands in the week of {last_day.label}, and is no relief driver"
        yield line.breaks("band_hours", message, bands - 1, *weekdays)
    if rules.sunday_off_after_split and "split" in kinds and last_day.weekday == 6:
        message = (
            f"works {last_duty.id} on {last_day.label}, after a split duty on one of that week's weekdays"
        )
        yield line.breaks("sunday_off_after_split", message, 1, last_duty)
    if rules.max_weekly_work is not None:
        work, most = sum(duty.work for _, duty in week), round(60 * rules.max_weekly_work)
        if work > most:
            message = (
                f"works {work / 60:g} minutes in the week of {last_day.label}, over the {most / 60:g} allowed"
            )
            yield line.breaks("max_weekly_work", message, (work - most) / 60)
