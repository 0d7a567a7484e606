"""How a bus gets from one trip to its next, and what that costs: the checker's reading of the rules."""

import math
from typing import NamedTuple

from ..rules.vehicle import LimitCurve
from ..timetable import Trip
from .day import RETURN_MARGIN, BusDay


class Link(NamedTuple):
    """How a bus gets from one trip to its next. Times are seconds."""

    via_depot: bool
    deadhead: int | None
    """The direct run, which starts on arrival. None when no travel time is known."""
    standing: int
    """The time left at the next trip's first stop, or at the depot."""
    legal: bool
    as_timed: bool = False
    """Whether it is a fact of the timetable, which takes the time that it has, whatever the rules say."""


def link_between(day: BusDay, before: Trip, after: Trip) -> Link:
    link = _by_the_rules(day, before, after)
    if day.next_trips.get(before.id) != after.id or (link.legal and not day.is_stated(before, after)):
        return link
    gap = after.start - before.end
    run = gap if link.deadhead is None else min(link.deadhead, gap)
    return Link(False, run, gap - run, True, as_timed=True)


def least_layover(day: BusDay, before: Trip, after: Trip) -> int:
    changes = before.route != after.route or day.travel.seconds(before.end_stop, after.start_stop) != 0
    return max(day.layover(before), round(60 * day.rules.vehicle.change_layover) * changes)


def _by_the_rules(day: BusDay, before: Trip, after: Trip) -> Link:
    rules, gap = day.rules.vehicle, after.start - before.end
    deadhead = day.travel.seconds(before.end_stop, after.start_stop)
    wait = gap - (deadhead or 0)
    if not day.may_link(before, after):
        return Link(False, deadhead, wait, False)
    direct = Link(False, deadhead, wait, deadhead is not None and wait >= least_layover(day, before, after))
    pulls = day.pull_in(before.end_stop), day.pull_out(after.start_stop)
    stay = gap - sum(pulls)
    if stay < round(60 * max(rules.min_layover, rules.min_depot_stay)):
        return direct
    if not direct.legal:
        returns = True
    elif rules.max_wait is not None:
        returns = wait > round(60 * rules.max_wait)
    else:
        staying = run_cost(day, deadhead or 0) + wait_cost(day, wait)
        returns = sum(run_cost(day, pull) for pull in pulls) < staying * (1 - RETURN_MARGIN)
    return Link(True, deadhead, stay, True) if returns else direct


def link_cost(day: BusDay, before: Trip, after: Trip, link: Link) -> float:
    """Of the legal `link` between two trips."""
    change = day.rules.vehicle_cost.line_change * (before.route != after.route)
    if link.via_depot:
        pulls = day.pull_in(before.end_stop), day.pull_out(after.start_stop)
        return sum(run_cost(day, pull) for pull in pulls) + change
    return run_cost(day, link.deadhead or 0) + wait_cost(day, link.standing) + change


def run_cost(day: BusDay, seconds: int) -> float:
    costs = day.rules.vehicle_cost
    return _cost(seconds, costs.deadhead, costs.deadhead_curve, day.deadhead_limit)


def wait_cost(day: BusDay, seconds: int) -> float:
    costs = day.rules.vehicle_cost
    return _cost(seconds, costs.waiting, costs.waiting_curve, round(60 * costs.waiting_limit))


def _cost(seconds: int, rate: float, curve: LimitCurve | None, limit: int) -> float:
    minutes = seconds / 60
    if curve is None or seconds == 0:
        return rate * minutes
    if seconds > limit:
        return (rate + curve.beyond) * minutes
    base = curve.scale * limit / 60
    power = math.log(curve.top) / math.log(base) if base > 1 else 1.0
    return rate * minutes + (curve.scale * minutes) ** power
