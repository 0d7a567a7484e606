"""Random values for the rules that a real depot has: a base, breaks, meals, types and relief points."""

from dataclasses import replace
from fractions import Fraction

from tightgap.core.errors import InputError
from tightgap.instances.clock import format_time
from tightgap.instances.rules import load_rules

_LIMITS = {
    "max_continuous_work": [80, 130, 200],
    "max_vehicle_changes": [0, 1, 2],
    "min_time_on_vehicle": [10, 45],
}
_KEYS = _LIMITS | {
    "base": ["depot"],
    "sign_on_at": [{"A": 0}, {"B": 25, "depot": 15}],
    "sign_off_at": [{"A": 20}, {"C": 0, "depot": 5}],
    "break_parts": [[[10, 10]], [[20, 20], [5, 5, 5]], [[5, 20]]],
    "travel_in_breaks": [False],
    "attend_vehicles": [True],
    "travel_covers_change": [True],
    "travel_in_splits": [False],
    "allow_uncovered": [True],
}
_TYPE_KEYS = _LIMITS | {
    "max_work": [100, 200],
    "max_spread": [150, 300],
    "min_spread": [0, 90],
    "max_driving": [70, 150],
    "max_continuous_driving": [60, "none"],
    "break_required": [False, True],
    "max_splits": [0, 0, 1, 2],
    "min_splits": [1, 1, 2],
    "guaranteed_pay": [0, 60, 240],
    "overtime_after": [50, "none"],
    "max_count": [0, 1, 2],
    "max_share": [0.2, 0.35, 0.5],
}


def depot_settings(draw, timetable, unit):
    """Settings to lay over any rules. Some contradict those, or each other. Costs are about `unit`."""
    times = sorted(time for trip in timetable.trips for time in (trip.start, trip.end)) or [0]
    early, late = (
        [format_time(max(0, time + 60 * shift)) for time in some for shift in (-40, 0, 40)]
        for some in (times[:2], times[-2:])
    )
    of_day = {"earliest_start": early, "earliest_end": early, "latest_start": late, "latest_end": late}

    def some(keys, chance):
        return {key: draw.choice(values) for key, values in keys.items() if draw.random() < chance}

    duty = some(_KEYS, 0.3) | some(of_day, 0.04) | some({"min_splits": [1]}, 0.03)
    if duty.get("base") and draw.random() < 0.6:
        duty["split_at_base"] = True
    costs = some({"spread": [unit, 0.3 * unit], "travel": [unit, 2.5 * unit]}, 0.3)
    if draw.random() < 0.35:
        duty |= {"meal_part": draw.choice([5, 15])} | some(
            {
                "meal_longest": [10, 30],
                "meal_by": [60, 120],
                "meal_needed": [[[100, 15]], [[90, 10], [150, 30]]],
                "unpaid_meal": [10, 20],
                "unpaid_margins": [[30, 30], [60, 20]],
                "centred_unpaid_meal": [30],
                "centred_margins": [[50, 50], [20, 70]],
            },
            0.65,
        )
        costs |= {"shortfall": 0, "idle_curve": "none"}
    settings = {f"duty.{key}": value for key, value in duty.items()}
    settings |= {f"duty_cost.{key}": value for key, value in costs.items()}
    pay = {"per_duty": [0, 40 * unit], "paid": [0.5 * unit, 2 * unit], "overtime": [0, unit]}
    if draw.random() < 0.45:
        chances = [0.05, 0.25, 0.25][: draw.randint(1, 3)]
        settings["duty_types"] = {
            f"type {number}": some(_TYPE_KEYS | pay, chance) | some(of_day, chance / 2)
            for number, chance in enumerate(chances)
        }
    return settings


def with_depot_rules(draw, timetable, rules, unit=1):
    """The timetable, perhaps with relief points and drivers' own travel, and the rules with more keys."""
    stops = sorted(timetable.terminals)
    if draw.random() < 0.3:
        points = {stop: draw.random() < 0.6 for stop in stops if draw.random() < 0.6}
        timetable = replace(timetable, relief_points=points)
    if draw.random() < 0.4:
        pairs = [(one, other) for one in (*stops, "depot") for other in (*stops, "depot") if one != other]
        times = {pair: draw.choice([0, 240, 431, 1200, 3000]) for pair in pairs if draw.random() < 0.6}
        timetable = replace(timetable, driver_times=times)
    for _ in range(50):
        try:
            return timetable, load_rules(rules, depot_settings(draw, timetable, unit))
        except InputError:
            continue
    return timetable, rules


def within_caps(rules, counts):
    """Whether a plan may have so many duties of each type."""
    return all(
        (kind.max_count is None or count <= kind.max_count)
        and (kind.max_share is None or count <= Fraction(str(kind.max_share)) * sum(counts))
        for kind, count in zip(rules.duty_types.values(), counts, strict=False)
    )


def keeps_locks(locks, ids, kind):
    """Whether a duty of these trips and this type can be in a plan with the locked ones."""
    return all(
        set(ids).isdisjoint(lock.pieces) or (tuple(ids) == lock.pieces and lock.type in ("", kind))
        for lock in locks
    )
