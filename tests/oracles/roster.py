"""Tiny rosters, and their optimum by going through every day's assignments."""

import datetime
import math
import random
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations, permutations
from zoneinfo import ZoneInfo

from tightgap.instances.roster import Duty, Employee, RosterInstance
from tightgap.instances.rules import load_rules
from tightgap.instances.rules.roster import RosterRules
from tuning import tune

HOUR = 3600
MONDAY = datetime.date(2027, 3, 1)
CLOCK_CHANGES = [
    ("America/Halifax", datetime.date(2027, 3, 14)),
    ("America/Halifax", datetime.date(2027, 11, 7)),
    ("Europe/Vienna", datetime.date(2027, 10, 31)),
    ("America/Santiago", datetime.date(2024, 4, 7)),
    ("America/Santiago", datetime.date(2024, 9, 8)),
    ("Australia/Lord_Howe", datetime.date(2027, 10, 3)),
    ("Asia/Jerusalem", datetime.date(2024, 3, 29)),
    ("Africa/Cairo", datetime.date(2024, 11, 1)),
]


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
    return _across_clock_change(instance, random.Random(f"clock {seed}")) if seed % 3 == 2 else instance


def _with_rules(instance, **changes):
    rules = load_rules(instance.rules, {f"roster.{key}": value for key, value in changes.items()})
    return replace(instance, rules=rules)


def _clock_rules(draw, start, weeks):
    """A zone, and a start on the same day of the week whose roster holds one of its clock changes."""
    zone, change = draw.choice(CLOCK_CHANGES)
    start = change - datetime.timedelta((change - start).days % 7 + 7 * draw.randrange(weeks))
    keys = {"start_date": start, "time_zone": zone, "duty_times": draw.choice(["clock", "gtfs"])}
    # So that a release which knows no zones can be soaked too.
    return {key: value for key, value in keys.items() if key in RosterRules.model_fields}, change


def _across_clock_change(instance, draw):
    """With a least rest that the change decides for some pair of duties."""
    rules = instance.rules.roster
    keys, change = _clock_rules(draw, rules.start_date, rules.weeks)
    moved = keys["start_date"] - rules.start_date
    instance = _with_rules(instance, holidays=[date + moved for date in rules.holidays], **keys)
    rests = [
        (later.number - day.number) * 24 * HOUR + other.start - duty.end
        for (day, duty), (later, other) in combinations(_jobs(instance), 2)
        if day.date < change <= later.date
    ]
    rest = draw.choice(sorted(rests)[:3]) + draw.choice([-HOUR, 0, 0, 1, HOUR]) if rests else -1
    return _with_rules(instance, min_rest=rest / 60) if rest >= 0 else instance


def huge_instance(seed):
    draw = random.Random(f"huge {seed}")
    instance = _with_rules(
        tiny_instance(seed),
        normal_day=draw.choice([400, 420.5]),
        overtime_weight=draw.choice([1, 1.5]),
        idle_weight=draw.choice([1, 0.3]),
    )
    weights, limits = [9999, 2147483647, 1e9, 1e12], [9999, 2147483647, 10**9, 10**12, 10**15]
    sizes = {
        **dict.fromkeys(("overtime_weight", "idle_weight"), weights),
        **dict.fromkeys(("max_weekly_work", "max_days_in_row", "sunday_off_every", "max_relief"), limits),
        **dict.fromkeys(("min_rest", "normal_day", "work", "end"), (9999, 100_000)),
        "days_worked": (9999, 2147483647),
    }
    key = draw.choice([*sizes, "overtime_weight", "idle_weight", "work"])
    size = draw.choice(sizes[key])
    if key == "days_worked":
        staff = instance.staff or tuple(Employee(f"p{number}") for number in range(4))
        return replace(instance, staff=(staff[0]._replace(days_worked=size), *staff[1:]))
    if key not in ("work", "end"):
        return _with_rules(instance, **{key: size})
    if not (jobs := _jobs(instance)):
        return instance
    day, chosen = draw.choice(jobs)
    duties = [
        duty._replace(**{key: 60 * size}) if duty == chosen else duty for duty in instance.duties_on(day)
    ]
    instance = replace(instance, duties={**instance.duties, day.day_type: tuple(duties)})
    return _with_rules(
        instance, max_weekly_work=draw.choice([None, size, size + 480]) if size < 1e5 else None
    )


def shuffled(instance, seed):
    def mixed(rows):
        return tuple(draw.sample(list(rows), len(rows)))

    draw = random.Random(seed)
    duties = {day_type: mixed(instance.duties[day_type]) for day_type in mixed(instance.duties)}
    return replace(instance, duties=duties, staff=instance.staff and mixed(instance.staff))


def planted(seed):
    """Rows are filled at random, and then each limit is drawn in until one of them just keeps it."""
    draw = random.Random(f"planted {seed}")
    weeks = draw.choice([1, 2, 2, 3])
    keys = _rules(draw, weeks) | {"week": list("aaaaabc"), "max_relief": draw.choice([0, "spare"])}
    keys |= {"min_rest": draw.choice([660, 960]), "max_weekly_work": draw.choice([None, 1500, 2400])}
    keys |= {"normal_day": draw.choice([400, 420.5]), "max_days_in_row": draw.choice([3, 5, 6])}
    if seed % 2:
        keys |= _clock_rules(draw, keys["start_date"], weeks)[0] | {"holidays": []}
    size = draw.randint(6 // weeks + 1, 20 // weeks)
    duties = {
        day_type: tuple(_full_duty(draw, str(number)) for number in range(count))
        for day_type, count in (("a", size), ("b", size - draw.randrange(2)), ("c", size - 1))
    }
    instance = _with_rules(RosterInstance(duties, load_rules()), **keys)
    rules, rows = instance.rules.roster, []
    for job in _jobs(instance):
        longer = ((row, (*row, job)) for row in sorted(rows, key=lambda row: len(row) + 3 * draw.random()))
        fitting = (
            row for row, new in longer if _row_is_legal(rules, new, None) and not _changes_band(rules, new)
        )
        if (row := next(fitting, None)) is None:
            rows.append(row := [])
        row.append(job)
    rests = [_rest(rules, *pair) for row in rows for pair in combinations(row, 2)]
    weekly = [
        sum(duty.work for day, duty in row if day.week == week) for row in rows for week in range(weeks + 1)
    ]
    instance = _with_rules(instance, min_rest=min(rests, default=0) / 60, max_weekly_work=max(weekly) / 60)
    grid = [[{day.number: duty.id for day, duty in row}.get(day) for day in range(7 * weeks)] for row in rows]
    if draw.random() < 0.5:
        leave = [[day for day, name in enumerate(days) if not name and draw.random() < 0.3] for days in grid]
        staff = tuple(Employee(f"p{number}", frozenset(days)) for number, days in enumerate(leave))
        instance = replace(instance, staff=staff)
    return instance, {"drivers": [{"id": f"p{number}", "days": days} for number, days in enumerate(grid)]}


def _full_duty(draw, name):
    kind = draw.choice(["straight", "straight", "straight", "split", "night"])
    start, work = 60 * draw.randrange(240, 1140), 60 * draw.randrange(240, 600)
    return Duty(name, start, start + work + 3 * HOUR * (kind == "split"), work, kind)


def force(monkeypatch, seed):
    from tightgap.heuristics.roster.params import SEARCH
    from tightgap.hybrid.roster.params import HYBRID
    from tightgap.models.roster.params import ASSIGNMENT, DAYS_OFF

    draw = random.Random(f"force {seed}")
    for params, name, values in (
        (DAYS_OFF, "max_arcs", [0, 3, 8, 20, 20_000]),
        (DAYS_OFF, "small_depot", [0, 200]),
        (DAYS_OFF, "rounding_radius", [0, 1]),
        (DAYS_OFF, "repeatable_nodes", [0, 1]),
        (ASSIGNMENT, "batch", [1, 2, 3]),
        (ASSIGNMENT, "duties_per_step", [1, 500]),
        (HYBRID, "max_mip_alone", [0, 60_000, 60_000]),
        (HYBRID, "max_mip_beside_search", [0, 10_000, 10_000]),
        (HYBRID, "first_mip_work", [1e-7, 1e-5, 1e-3]),
        (HYBRID, "drivers_per_step", [1, 1000]),
        (SEARCH, "large_depot", [0]),
    ):
        tune(monkeypatch, params, **{name: draw.choice(values)})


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
    jobs = _jobs(instance)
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
    return best and (best[0], float(best[1]))


def _jobs(instance):
    return [(day, duty) for day in instance.days for duty in instance.duties_on(day)]


def _cost(rules, rows):
    balances = [sum(duty.work - round(60 * rules.normal_day) for _, duty in row) for row in rows]
    overtime, idle = sum(max(each, 0) for each in balances), sum(max(-each, 0) for each in balances)
    return (Fraction(rules.overtime_weight) * overtime + Fraction(rules.idle_weight) * idle) / 60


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


def _rest(rules, job, later_job):
    (day, duty), (later, other) = job, later_job
    clock = vars(rules).get("time_zone") or "UTC", vars(rules).get("duty_times")
    return min(_moments(*clock, later.date, other.start)) - max(_moments(*clock, day.date, duty.end))


@cache
def _moments(zone, duty_times, date, seconds):
    """The Unix times that a duty's time may stand for."""
    midnight = datetime.datetime.combine(date, datetime.time(), ZoneInfo(zone))
    if duty_times == "gtfs":
        return [midnight.replace(hour=12).timestamp() - 12 * HOUR + seconds]
    return [
        (midnight + datetime.timedelta(seconds=seconds)).replace(fold=fold).timestamp() for fold in (0, 1)
    ]


def _row_is_legal(rules, row, person):
    for (day, duty), (later, other) in combinations(row, 2):
        if day == later or _rest(rules, (day, duty), (later, other)) < round(60 * rules.min_rest):
            return False
        owed = rules.sunday_off_after_split and duty.kind == "split" and day.weekday < 5 and not day.holiday
        if owed and later.weekday == 6 and later.week == day.week:
            return False
    if rules.same_kind and any(one.kind != two.kind for one, two in _weekday_pairs(row)):
        return False
    weekly = [sum(duty.work for day, duty in row if day.week == week) for week in range(rules.weeks + 1)]
    if rules.max_weekly_work is not None and max(weekly) > round(60 * rules.max_weekly_work):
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
        in_row = person.days_worked or 0
        for day in range(max(days, default=0) + 1):
            in_row = in_row + 1 if day in days else 0
            if in_row > (rules.max_days_in_row or math.inf):
                return False
        return True
    on, off = map(int, rules.days_off.split("/"))
    first_off = range(on + off) if person.days_worked is None else [max(0, on - person.days_worked)]
    return any(all((day - first) % (on + off) >= off for day in days) for first in first_off)
