"""Tiny rosters, and their optimum by going through every day's assignments."""

import datetime
import math
import random
from itertools import combinations, permutations

from tightgap.instances.roster import Duty, Employee, RosterInstance
from tightgap.instances.rules import load_rules

HOUR = 3600
MONDAY = datetime.date(2027, 3, 1)


def tiny_instance(seed):
    draw = random.Random(seed)
    weeks = draw.choice([1, 1, 1, 2, 2, 3])
    rules = load_rules(None, {f"roster.{key}": value for key, value in _rules(draw, weeks).items()})
    duties = {day_type: _duties(draw, day_type) for day_type in ("a", "b", "c", "holiday")}
    staff = None
    if draw.random() < 0.4:
        staff = tuple(_employee(draw, f"p{number}", weeks) for number in range(draw.choice([0, 2, 3, 3, 4])))
    instance = RosterInstance(duties, rules, staff)
    while sum(len(instance.duties_on(day)) for day in instance.days) > 10:
        day_type = draw.choice(list(duties))
        duties = duties | {day_type: duties[day_type][1:]}
        instance = RosterInstance(duties, rules, staff)
    return instance


def _rules(draw, weeks):
    start = MONDAY + datetime.timedelta(draw.choice([0, 0, 2, 5, 6]))
    busy = draw.sample(range(7), draw.randint(3, 7) if weeks == 1 else draw.randint(1, 3))
    busy += [6] * (draw.random() < 0.5)
    return {
        "weeks": weeks,
        "start_date": start,
        "week": [draw.choice("aabc") if weekday in busy else "none" for weekday in range(7)],
        "holidays": [start + datetime.timedelta(draw.randrange(7)) for _ in range(draw.random() < 0.25)],
        "min_rest": draw.choice([0, 660, 660, 960, 2400]),
        "days_off": draw.choice(["flexible"] * 4 + ["5/1", "2/1", "1/1", "3/2", "5/2"]),
        "max_days_in_row": draw.choice([None, 1, 2, 3, 5]),
        "sunday_off_every": draw.choice([None, 2, 3]),
        "max_weekly_work": draw.choice([None, None, 590, 960, 1500, 2880]),
        "same_kind": draw.random() < 0.5,
        "band_hours": draw.choice([None, 6, 6, 2]),
        "max_relief": draw.choice(["spare", "spare", 0, 1]),
        "sunday_off_after_split": draw.random() < 0.5,
        "normal_day": draw.choice([0, 400, 400, 400, 420.5, 100_000]),
        "overtime_weight": draw.choice([0, 1, 1, 1.5, 1e-9, 1e12]),
        "idle_weight": draw.choice([0, 1, 1, 0.3, 1e-9, 1e12]),
    }


def _duties(draw, day_type):
    duties = []
    for number in range(draw.choice([0, 1, 1, 2, 2] if day_type != "a" else [1, 2, 2, 3])):
        start = draw.choice(
            [-HOUR, 4 * HOUR, 5 * HOUR, 10 * HOUR, 18 * HOUR, 25 * HOUR, draw.randrange(86_400)]
        )
        work = draw.choice(
            [0, 4 * HOUR, 8 * HOUR, 8 * HOUR, draw.randrange(10 * HOUR), draw.randrange(10 * HOUR)]
        )
        kind = draw.choice(["straight", "straight", "split", "night"])
        duties.append(Duty(str(number), start, start + work + 5 * HOUR * (kind == "split"), work, kind))
    return tuple(duties)


def _employee(draw, name, weeks):
    leave = frozenset(draw.sample(range(7 * weeks), draw.choice([0, 0, 1, 3])))
    return Employee(name, leave, draw.choice([None, None, 0, 1, 2, 6]))


def brute_force(instance):
    """Every partition of the duty-days into rows that someone may work."""
    rules = instance.rules.roster
    jobs = [(day, duty) for day in instance.days for duty in instance.duties_on(day)]
    best = None

    def place(count, rows):
        nonlocal best
        if best is not None and len(rows) > best[0]:
            return
        if count == len(jobs):
            drivers = _drivers_needed(instance, rows)
            if drivers is not None:
                best = min(best or (math.inf,), (drivers, _cost(rules, rows)))
            return
        for index, row in enumerate([*rows, ()]):
            if _row_is_legal(rules, (*row, jobs[count]), None):
                place(count + 1, [*rows[:index], (*row, jobs[count]), *rows[index + 1 :]])

    place(0, [])
    return best


def _cost(rules, rows):
    balances = [sum(duty.work - round(60 * rules.normal_day) for _, duty in row) for row in rows]
    return (
        sum(rules.overtime_weight * max(each, 0) + rules.idle_weight * max(-each, 0) for each in balances)
        / 60
    )


def _drivers_needed(instance, rows):
    """With idle drivers added where the limit on relief drivers asks for them. None if it cannot be done."""
    rules, staff = instance.rules.roster, instance.staff
    relief = sum(_changes_band(rules, row) for row in rows)
    drivers = len(rows)
    if rules.max_relief == "spare":
        weekdays = [day for day in instance.days if day.weekday < 5 and not day.holiday]
        drivers = max(drivers, relief + max(len(instance.duties_on(day)) for day in weekdays))
    elif relief > rules.max_relief:
        return None
    if staff is None:
        return drivers
    fits = any(
        all(map(_row_is_legal, [rules] * len(rows), rows, people))
        for people in permutations(staff, len(rows))
    )
    return drivers if fits and drivers <= len(staff) else None


def _weekday_pairs(row):
    weekdays = [(day, duty) for day, duty in row if day.weekday < 5 and not day.holiday]
    return [(one, two) for (day, one), (other, two) in combinations(weekdays, 2) if day.week == other.week]


def _changes_band(rules, row):
    def band(duty):
        return (duty.start - 4 * HOUR) % (24 * HOUR) // (rules.band_hours * HOUR)

    return bool(rules.band_hours) and any(band(one) != band(two) for one, two in _weekday_pairs(row))


def _row_is_legal(rules, row, person):
    for (day, duty), (later, other) in combinations(row, 2):
        if (
            day == later
            or (later.number - day.number) * 24 * HOUR + other.start - duty.end < 60 * rules.min_rest
        ):
            return False
        owed = rules.sunday_off_after_split and duty.kind == "split" and day.weekday < 5 and not day.holiday
        if owed and later.weekday == 6 and later.week == day.week:
            return False
    if rules.same_kind and any(one.kind != two.kind for one, two in _weekday_pairs(row)):
        return False
    weekly = [sum(duty.work for day, duty in row if day.week == week) for week in range(rules.weeks + 1)]
    if rules.max_weekly_work is not None and max(weekly) > 60 * rules.max_weekly_work:
        return False
    sundays = {day.week for day, _ in row if day.weekday == 6}
    window = min(rules.sunday_off_every or 0, rules.weeks)
    if window > 1 and any(sundays >= set(range(first, first + window)) for first in sundays):
        return False
    return _days_are_legal(rules, {day.number for day, _ in row}, person or Employee(""))


def _days_are_legal(rules, days, person):
    if days & person.leave:
        return False
    if rules.days_off == "flexible":
        days = days | set(range(-(person.days_worked or 0), 0))
        most = rules.max_days_in_row
        return most is None or not any(
            days >= set(range(last - most, last + 1)) for last in days if last >= 0
        )
    on, off = map(int, rules.days_off.split("/"))
    first_off = range(on + off) if person.days_worked is None else [max(0, on - person.days_worked)]
    return any(all((day - first) % (on + off) >= off for day in days) for first in first_off)
