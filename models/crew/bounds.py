"""Lower bounds on duties and cost: from the timetable alone, and from any duals that have been priced."""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray
from ...instances.crew import CrewInstance

_RULE_ROUNDING = 3
"""Seconds that make up for the rounding of a limit, sign-on and sign-off to a second each."""
_SUMMATION_ERROR = 1e-12
"""How far, relatively, rounding may have moved a sum of duals."""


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
    span = max(0.0, 60 * (longest - rules.sign_on - rules.sign_off)) + _RULE_ROUNDING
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
    return sum(trip.end - trip.start for trip in instance.trips) / (60 * max(0.0, most) + _RULE_ROUNDING)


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


def farley_bound(duals: FloatArray, least_reduced_cost: float) -> float:
    """Duties needed when they are costless, so that no duty's duals add up to over `-least_reduced_cost`."""
    return (math.fsum(duals) - _noise(duals)) / -least_reduced_cost


def lagrangian_bound(duals: FloatArray, least_reduced_cost: float, counts: Counts) -> float:
    """A plan costs the sum of all duals, plus the reduced cost of each of its duties."""
    rest = min(counts.fewest * least_reduced_cost, counts.most * least_reduced_cost)
    return math.fsum(duals) + rest - _noise(duals) - _SUMMATION_ERROR * abs(rest)


def _noise(duals: FloatArray) -> float:
    return _SUMMATION_ERROR * float(np.abs(duals).sum())
