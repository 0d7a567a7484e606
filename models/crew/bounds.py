"""Lower bounds on duties and cost from the timetable alone. Nothing here is compiled."""

import math

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...instances.crew import CrewInstance
from ...instances.rules.duty import DutyRules
from ...instances.rules.units import seconds
from ..duties.certificate import cheapest_mix


def peak_trips(instance: CrewInstance) -> BoolArray:
    """Trips of which no two can share a duty: those under way at moments a greatest spread apart.

    A trip under way at the first moment has started by then, and one at the next ends after it.
    """
    start, end = np.array([(piece.start, piece.release) for piece in instance.pieces]).T
    span = max(_longest_day(kind.duty) for kind in instance.book.types) + 1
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
    rules = [kind.duty for kind in instance.book.types]
    most = max(
        min(_limit(own.max_driving), min(_limit(own.max_spread), _limit(own.max_work)) - _signing(own))
        for own in rules
    )
    return sum(piece.end - piece.start for piece in instance.pieces) / max(1, most)


def type_caps(instance: CrewInstance, duties: IntArray) -> IntArray:
    """(numbers of duties, types) the most duties of each type in a plan of so many."""
    caps = []
    for kind in instance.book.types:
        share, most = 1 if kind.max_share is None else kind.max_share, kind.max_count
        numerator, denominator = share.as_integer_ratio()
        caps.append(np.minimum(duties * numerator // denominator, duties if most is None else most))
    return np.stack(caps, axis=1)


def least_pay(instance: CrewInstance, duties: IntArray) -> FloatArray:
    """The cost of each number of duties, if no driver ever waited. Infinite where the caps forbid it."""
    types, caps, rules = instance.book.types, type_caps(instance, duties), instance.rules.duty
    # Time with a standing bus is work, unless it may be an unpaid meal.
    attended = 0 if rules.most_unpaid_meal else sum(piece.attendance for piece in instance.pieces)
    work = (
        sum(piece.end - piece.start for piece in instance.pieces) + attended + duties * _signing(rules)
    ) / 60
    fixed = np.array([kind.cost.per_duty for kind in types], float)
    guaranteed = np.array([kind.cost.paid * seconds(kind.duty.guaranteed_pay) / 60 for kind in types])
    by_work = cheapest_mix(fixed, duties, caps) + min(kind.cost.paid for kind in types) * work
    return (
        np.maximum(by_work, cheapest_mix(fixed + guaranteed, duties, caps))
        + instance.rules.duty_cost.spread * work
    )


def _limit(minutes: float | None) -> float:
    return math.inf if minutes is None else seconds(minutes)


def _signing(rules: DutyRules) -> int:
    """The least time to sign on and off."""
    return seconds(min([rules.sign_on, *rules.sign_on_at.values()])) + seconds(
        min([rules.sign_off, *rules.sign_off_at.values()])
    )


def _longest_day(rules: DutyRules) -> float:
    """The most seconds from the start of a duty's first piece until it leaves its last."""
    longest = _limit(rules.max_spread)
    if rules.min_split is None or rules.max_splits == 0:
        longest = min(longest, _limit(rules.max_work) + seconds(rules.most_unpaid_meal))
    return max(0, longest - _signing(rules))
