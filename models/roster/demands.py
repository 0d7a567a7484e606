"""Counting bounds: amounts that the drivers must supply together, and the most that one can supply.

Each `Demand` holds in every legal plan, so the drivers are at least its need over the greatest capacity, and
a list of named drivers whose capacities fall short proves that no plan exists.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.arrays import IntArray
from ...core.errors import Infeasible
from ...instances.clock import DAY
from ...instances.roster.arrays import NO_LIMIT, RosterEncoding


class Demand(NamedTuple):
    need: int
    capacity: IntArray  # (profiles,) the most that one driver supplies
    what: str
    """What is needed and when, to follow the amount in a sentence."""
    rule: str
    unit: int = 1
    """How much of `need` makes one of `what`."""


def fewest_drivers(encoding: RosterEncoding) -> tuple[int, str]:
    """The strongest counting bound on drivers, and the rule behind it."""
    _require_duties_fit_week(encoding)
    bounds = ((_drivers_for(demand, encoding), demand.rule) for demand in demands(encoding))
    return max(bounds, key=lambda bound: bound[0])


def too_few(encoding: RosterEncoding, proof: str) -> str:
    """The reason for a proof by a model, with the days on which counting leaves the least to spare."""
    sizes = encoding.data.group_size

    def strain(demand: Demand) -> float:
        return demand.need / max(1, int(_by_group(demand, encoding) @ sizes))

    tightest = max(demands(encoding), key=strain)
    return (
        f"the {sizes.sum()} named drivers are too few: {proof}. They are most stretched by the "
        f"{tightest.what} ({tightest.rule}). Add drivers or move leave."
    )


def demands(encoding: RosterEncoding) -> Iterator[Demand]:
    for family in (_days, _fixed_pattern, _days_in_row, _sundays, _split_duties, _weekly_work, _rest):
        yield from family(encoding)


def _by_group(demand: Demand, encoding: RosterEncoding) -> IntArray:
    """The capacity of each group's best profile."""
    best = np.zeros(len(encoding.data.group_size), np.int64)
    np.maximum.at(best, encoding.data.group, demand.capacity)
    return best


def _drivers_for(demand: Demand, encoding: RosterEncoding) -> int:
    data = encoding.data
    if encoding.instance.staff is None:
        return -(-demand.need // max(1, int(demand.capacity.max())))
    best = _by_group(demand, encoding)
    supplied = np.cumsum([0, *np.sort(np.repeat(best, data.group_size))[::-1]])
    if supplied[-1] < demand.need:
        raise Infeasible(
            f"there are {demand.need / demand.unit:.7g} {demand.what}, and the {len(supplied) - 1} named "
            f"drivers can work at most {supplied[-1] / demand.unit:.7g} of them ({demand.rule}). "
            "Add drivers or move leave."
        )
    return int(np.searchsorted(supplied, demand.need))


def _require_duties_fit_week(encoding: RosterEncoding) -> None:
    data = encoding.data
    for day in encoding.instance.days:
        duties = encoding.duties_of(day.number)
        for duty in duties[data.work[duties] > data.max_weekly_work][:1]:
            raise Infeasible(
                f"duty {encoding.duties[duty].id} on {day.label} has {data.work[duty] / 60:g} minutes of "
                f"work, more than the {data.max_weekly_work / 60:g} of a whole week (max_weekly_work). "
                "Shorten the duty or raise the limit."
            )


def _over(encoding: RosterEncoding, days: IntArray, most: IntArray | int, when: str, rule: str) -> Demand:
    """The duties of `days`, of which a driver works at most `most`."""
    capacity = np.minimum(encoding.data.available[:, days].sum(axis=1), most)
    return Demand(int(encoding.data.duty_count[days].sum()), capacity, f"duties {when}", rule)


def _span(encoding: RosterEncoding, days: IntArray) -> str:
    return f"from {encoding.instance.days[days[0]].label} to {encoding.instance.days[days[-1]].label}"


def _days(encoding: RosterEncoding) -> Iterator[Demand]:
    for day in encoding.instance.days:
        yield _over(encoding, np.array([day.number]), 1, f"on {day.label}", "one duty a day")


def _fixed_pattern(encoding: RosterEncoding) -> Iterator[Demand]:
    """The busiest day at each place of the cycle: a driver is off at some of those places."""
    cycle, counts = encoding.instance.rules.roster.cycle, encoding.data.duty_count
    if cycle:
        length = sum(cycle)
        places = range(min(length, len(counts)))
        days = np.sort([place + length * counts[place::length].argmax() for place in places])
        labels = ", ".join(encoding.instance.days[day].label for day in days)
        yield _over(encoding, days, cycle[0], f"on {labels}", "days_off")
        for first in range(len(counts) - length + 1):
            days = np.arange(first, first + length)
            yield _over(encoding, days, cycle[0], _span(encoding, days), "days_off")


def _days_in_row(encoding: RosterEncoding) -> Iterator[Demand]:
    """A driver is off on one of any `max_in_row + 1` days, counting those already worked."""
    data = encoding.data
    if data.max_in_row == NO_LIMIT:
        return
    for last in range(len(data.duty_count)):
        days = np.arange(max(0, last - data.max_in_row), last + 1)
        most = len(days) - (len(days) + data.days_worked > data.max_in_row)
        yield _over(encoding, days, most, _span(encoding, days), "max_days_in_row")


def _sundays(encoding: RosterEncoding) -> Iterator[Demand]:
    data = encoding.data
    sundays = np.arange(data.first_sunday, len(data.duty_count), 7)
    for first in range(len(sundays) - data.max_sundays):
        days = sundays[first : first + data.max_sundays + 1]
        yield _over(
            encoding, days, data.max_sundays, f"on Sundays {_span(encoding, days)}", "sunday_off_every"
        )


def _split_duties(encoding: RosterEncoding) -> Iterator[Demand]:
    """No driver works both a weekday's split duty and that week's Sunday."""
    data = encoding.data
    for day in np.flatnonzero(data.ordinary).tolist():
        splits, sunday = (
            data.frees_sunday[encoding.duties_of(day)].sum(),
            data.first_sunday + 7 * data.week[day],
        )
        if splits and sunday < len(data.week):
            days = np.array([day, sunday])
            what = f"split duties on {encoding.instance.days[day].label} and duties on its Sunday"
            capacity = data.available[:, days].sum(axis=1).clip(max=1)
            yield Demand(int(splits + data.duty_count[sunday]), capacity, what, "sunday_off_after_split")


def _weekly_work(encoding: RosterEncoding) -> Iterator[Demand]:
    """A week's work is packed into drivers as items into bins."""
    data, limit = encoding.data, encoding.data.max_weekly_work
    if limit == NO_LIMIT:
        return
    for week in range(len(data.week_start) - 1):
        days = np.flatnonzero(data.week == week)
        work = np.sort(data.work[np.concatenate([encoding.duties_of(day) for day in days.tolist()])])
        present, when = data.available[:, days].sum(axis=1), _span(encoding, days)
        capacity = np.minimum(limit, present * work.max(initial=0))
        yield Demand(int(work.sum()), capacity, f"minutes of work {when}", "max_weekly_work", 60)
        for most in range(1, 7):
            need, unit = _long_duties(work, limit, most)
            if need:
                what = f"long duties {when}, counting shorter ones in part"
                yield Demand(need, np.minimum(present, most) * unit, what, "max_weekly_work", unit)


def _long_duties(work: IntArray, limit: int, most: int) -> tuple[int, int]:
    """Weigh the duties so that a driver's week holds at most `most` units: the total weight, and the unit.

    A duty weighs its work beyond `low`, up to `high`, where `low = limit - most * high >= 0`. So `most`
    duties or fewer weigh a unit each at most, and any more weigh at most `limit - (most + 1) * low`, which is
    `most` units too. `work` is sorted, and the `high` that gives the most units is taken.
    """
    high = np.unique(np.concatenate([work, (limit - work) // most, [limit // most]]))
    high = high[((most + 1) * high > limit) & (most * high <= limit)]
    if not len(high):
        return 0, 1
    low, totals = limit - most * high, np.concatenate([[0], np.cumsum(work)])

    def capped_at(caps: IntArray) -> IntArray:
        shorter = np.searchsorted(work, caps)
        return totals[shorter] + caps * (len(work) - shorter)

    weights = capped_at(high) - capped_at(low)
    best = np.argmax(weights / (high - low))
    return int(weights[best]), int(high[best] - low[best])


def _rest(encoding: RosterEncoding) -> Iterator[Demand]:
    """One day's late duties and the next day's early ones, no two of which a driver can work."""
    data = encoding.data
    for day in range(len(data.duty_count) - 1):
        ready = np.sort(data.ready[encoding.duties_of(day)])
        starts = np.sort(data.start[encoding.duties_of(day + 1)]) + DAY
        late = len(ready) - np.searchsorted(ready, starts, side="right")
        need = int((late + np.arange(1, len(starts) + 1)).max(initial=0))
        days = np.array([day, day + 1])
        what = f"duties {_span(encoding, days)} that are too close to share a driver"
        yield Demand(need, data.available[:, days].sum(axis=1).clip(max=1), what, "min_rest")
