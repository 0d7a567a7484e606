"""Lower bounds on duties and cost: from the timetable alone, and from any duals that have been priced."""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray
from ...instances.crew import CrewInstance


class Counts(NamedTuple):
    """The plans in question have from `fewest` to `most` duties."""

    fewest: float
    most: float


def peak_trips(instance: CrewInstance) -> BoolArray:
    """Trips of which no two can share a duty: those under way at moments a greatest spread apart.

    A trip under way at the first moment has started by then, and one at the next ends after it.
    """
    rules = instance.rules.duty
    start, end = np.array([(trip.start, trip.end) for trip in instance.trips]).T
    longest = math.inf if rules.max_spread is None else rules.max_spread
    if rules.max_work is not None and (rules.min_split is None or rules.max_splits == 0):
        longest = min(longest, rules.max_work)
    # Three seconds make up for the rounding of each rule to a second.
    span = max(0.0, 60 * (longest - rules.sign_on - rules.sign_off)) + 3
    moments = np.unique(start)
    busy = np.searchsorted(start, moments, "right") - np.searchsorted(np.sort(end), moments, "right")
    earlier = np.searchsorted(moments, moments - span, "right")
    total = [0]
    for count, previous in zip(busy.tolist(), earlier.tolist(), strict=True):
        total.append(max(total[-1], count + total[previous]))
    chosen, place = np.zeros(len(start), bool), len(moments)
    while place > 0:
        if total[place] == total[place - 1]:
            place -= 1
        else:
            chosen |= (start <= moments[place - 1]) & (moments[place - 1] < end)
            place = earlier[place - 1]
    return chosen


def workload(instance: CrewInstance) -> float:
    """The duties needed if each drove as long as the rules allow."""
    rules = instance.rules.duty
    days = [limit - rules.sign_on - rules.sign_off for limit in (rules.max_spread, rules.max_work) if limit]
    most = min([*days, math.inf if rules.max_driving is None else rules.max_driving])
    return sum(trip.end - trip.start for trip in instance.trips) / (60 * max(0.0, most) + 3)


def least_pay(instance: CrewInstance, duties: float) -> float:
    """The cost of at least so many duties, if no driver ever waited."""
    rules, weights = instance.rules.duty, instance.rules.duty_cost
    signing = round(60 * rules.sign_on) + round(60 * rules.sign_off)
    work = sum(trip.end - trip.start for trip in instance.trips) + duties * signing
    return (
        duties * weights.per_duty + weights.paid * max(work, duties * round(60 * rules.guaranteed_pay)) / 60
    )


def least_duty_cost(instance: CrewInstance) -> float:
    rules, weights = instance.rules.duty, instance.rules.duty_cost
    return weights.per_duty + weights.paid * round(60 * rules.guaranteed_pay) / 60


def farley_bound(duals: FloatArray, least: float) -> float:
    """Duties needed when no duty's duals add up to more than `-least`, which is positive."""
    return (math.fsum(duals) - _noise(duals)) / -least


def lagrangian_bound(duals: FloatArray, least: float, counts: Counts) -> float:
    """A plan costs the sum of all duals, plus each duty's cost less its duals, which is at least `least`."""
    rest = min(counts.fewest * least, counts.most * least)
    return math.fsum(duals) + rest - _noise(duals) - 1e-12 * abs(rest)


def _noise(duals: FloatArray) -> float:
    return 1e-12 * float(np.abs(duals).sum())
