"""A simple legal plan in plain Python, for the time before anything is compiled."""

import heapq
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ...instances.crew import CrewInstance
from ...instances.crew.arrays import Limits, duty_limits
from ...instances.crew.checker import check_duty
from ...instances.rules.duty import DutyRules

Duties = list[list[int]]


class GreedyParams(NamedTuple):
    """Limits on the work, which is done whatever the deadline."""

    drivers_asked: int = 8
    """For each trip, how many of the drivers who wait at its first stop are tried, latest first."""
    repair_budget: int = 40_000
    """The trips in all the duties that the repair may check."""


PARAMS = GreedyParams()


class _PartialDuty(NamedTuple):
    """A duty so far. Times are seconds."""

    trips: tuple[int, ...]
    work: int
    driving: int
    stretch: int
    splits: int
    rested: bool


def simple_duties(instance: CrewInstance) -> Duties | None:
    """The trip indices of a legal plan's duties, or None if none is found quickly.

    Each trip must be within the upper limits of a duty by itself.
    """
    duties, limits = _chains(instance), duty_limits(instance)
    repair = _Repair(instance, duties)
    if (limits.break_required or limits.min_spread) and not repair.complete():
        return None
    return duties if instance.crews is None or repair.reach(instance.crews) else None


def _chains(instance: CrewInstance) -> Duties:
    """Give each trip to a driver who waits at its first stop, or to a new one. No duty passes a limit."""
    trips, limits = instance.trips, duty_limits(instance)
    duties: list[_PartialDuty] = []
    driving: list[tuple[int, int]] = []
    waiting: dict[str, list[int]] = defaultdict(list)
    for number, trip in enumerate(trips):
        while driving and driving[0][0] <= trip.start:
            driver = heapq.heappop(driving)[1]
            waiting[trips[duties[driver].trips[-1]].end_stop].append(driver)
        queue = waiting[trip.start_stop]
        for place in range(len(queue) - 1, max(0, len(queue) - PARAMS.drivers_asked) - 1, -1):
            duty = duties[queue[place]]
            if trip.start - trips[duty.trips[0]].start + limits.signing > limits.max_spread:
                del queue[place]
            elif longer := _extended(instance, limits, duty, number):
                duties[driver := queue.pop(place)] = longer
                break
        else:
            driver, length = len(duties), trip.end - trip.start
            duties.append(_PartialDuty((number,), limits.signing + length, length, length, 0, False))
        heapq.heappush(driving, (trip.end, driver))
    return [list(duty.trips) for duty in duties]


def _extended(instance: CrewInstance, limits: Limits, duty: _PartialDuty, number: int) -> _PartialDuty | None:
    """The duty with one more trip from the stop where it is, if that is legal.

    A required break comes first, so only a duty of one trip can lack it.
    """
    rules, trips = instance.rules.duty, instance.trips
    last, trip = trips[duty.trips[-1]], trips[number]
    gap, length = trip.start - last.end, trip.end - trip.start
    rests, split = gap >= limits.min_break, gap >= limits.min_split
    work, stretch = duty.work + length + (0 if split else gap), length + (0 if rests else duty.stretch)
    other_vehicle = last.block and trip.block and last.block != trip.block
    other_line = last.route and trip.route and last.route != trip.route
    if (
        trip.end - trips[duty.trips[0]].start + limits.signing > limits.max_spread
        or work > limits.max_work
        or stretch > limits.max_stretch
        or duty.driving + length > limits.max_driving
        or duty.splits + split > limits.max_splits
        or (limits.break_required and not (duty.rested or rests))
        or gap < round(60 * rules.min_connection)
        or (other_vehicle and gap < limits.vehicle_change)
        or (other_line and not _lines_mix(rules, last.route, trip.route))
        or (instance.successions is not None and (last.id, trip.id) not in instance.successions)
    ):
        return None
    driving, splits = duty.driving + length, duty.splits + split
    return _PartialDuty((*duty.trips, number), work, driving, stretch, splits, duty.rested or rests)


def _lines_mix(rules: DutyRules, line: str, other: str) -> bool:
    grouped = any(line in group and other in group for group in rules.line_groups)
    return rules.change_line and (grouped or not rules.line_groups)


class _Repair:
    """Repairs `duties` in place, with a fixed amount of work."""

    def __init__(self, instance: CrewInstance, duties: Duties) -> None:
        self._instance, self._duties, self._limits = instance, duties, duty_limits(instance)
        self._budget = PARAMS.repair_budget

    def complete(self) -> bool:
        """Give each duty that lacks a break, or is too short, a part of another. False if that fails."""
        duties = self._duties
        for slot, duty in enumerate(duties):
            if duty and self._has_deficit(duty) and not self._borrow(slot):
                return False
        duties[:] = filter(None, duties)
        return True

    def reach(self, count: int) -> bool:
        """Cut duties in two until they number `count`. False if that fails, or they are more already."""
        duties, slot = self._duties, 0
        while slot < len(duties) < count:
            # Either part of a legal duty is within all upper limits.
            parts = next(
                (pair for pair in _cuts(duties[slot]) if not any(map(self._has_deficit, pair))), None
            )
            if parts:
                duties[slot] = parts[0]
                duties.append(parts[1])
            else:
                slot += 1
        return len(duties) == count

    def _borrow(self, slot: int) -> bool:
        duties, duty = self._duties, self._duties[slot]
        nearest = (other for step in range(1, len(duties)) for other in (slot - step, slot + step))
        for other in nearest:
            if self._budget <= 0:
                break
            if not (0 <= other < len(duties) and (lender := duties[other])):
                continue
            for kept, lent in ([], lender), *_cuts(lender), *(pair[::-1] for pair in _cuts(lender)):
                self._budget -= 1
                if not (kept and self._has_deficit(kept)) and self._is_legal(joined := sorted(duty + lent)):
                    duties[slot], duties[other] = joined, kept
                    return True
        return False

    def _has_deficit(self, duty: list[int]) -> bool:
        """Whether it is too short, or lacks a required break."""
        limits, trips = self._limits, [self._instance.trips[trip] for trip in duty]
        gaps = (after.start - before.end for before, after in pairwise(trips))
        return trips[-1].end - trips[0].start + limits.signing < limits.min_spread or (
            limits.break_required and max(gaps, default=-1) < limits.min_break
        )

    def _is_legal(self, duty: list[int]) -> bool:
        self._budget -= len(duty)
        return not check_duty(self._instance, "", [self._instance.trips[trip] for trip in duty]).violations


def _cuts(duty: list[int]) -> Iterator[tuple[list[int], list[int]]]:
    return ((duty[:cut], duty[cut:]) for cut in range(1, len(duty)))
