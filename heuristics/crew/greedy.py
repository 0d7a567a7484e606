"""A simple plan in plain Python, for the time before anything is compiled.

Its chains of tasks are a guess, which keeps to the commonest limits. The checker has the last word on each.
"""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ...instances.crew import CrewInstance
from ...instances.duties import Piece
from ...instances.duties.checker import check_duty
from ...instances.duties.pieces import tasks_of
from ...instances.rules.units import seconds

Duties = list[list[int]]
_Duty = list[list[Piece]]
"""As its tasks."""


class GreedyParams(NamedTuple):
    """Limits on the work, which is done whatever the deadline."""

    drivers_asked: int = 8
    """For each task, how many of the drivers who wait at its first stop are tried, latest first."""
    repair_budget: int = 20_000
    """The tasks in all the duties that the repair may check."""


PARAMS = GreedyParams()


class _Driver(NamedTuple):
    """A duty so far. Times are seconds."""

    tasks: _Duty
    sign_on: int
    unpaid: int = 0
    driving: int = 0
    stretch: int = 0
    working_since: int = 0
    splits: int = 0
    changes: int = 0
    rested: bool = False


def guessed_duties(instance: CrewInstance) -> Duties:
    """The trip indices of duties that hold every trip. Under most rules they are a legal plan."""
    settled, duties = _Chains(instance).built()
    return _indices(instance, [*settled, *duties])


def simple_duties(instance: CrewInstance) -> Duties | None:
    """The same, but each duty is legal. None if no such duties are found quickly."""
    settled, duties = _Chains(instance).built()
    repair = _Repair(instance)
    duties = repair.completed([part for duty in duties for part in repair.parts_of(duty)])
    if duties is not None and instance.crews is not None:
        duties = repair.numbering(duties, instance.crews - len(settled))
    return None if duties is None else _indices(instance, [*settled, *duties])


def _indices(instance: CrewInstance, duties: Sequence[_Duty]) -> Duties:
    return [[instance.index[piece.id] for task in duty for piece in task] for duty in duties]


def _limit(minutes: float | None) -> float:
    return math.inf if minutes is None else seconds(minutes)


class _Chains:
    """Gives each task to a driver who waits at its first stop, or to a new one."""

    def __init__(self, instance: CrewInstance) -> None:
        self._instance, self._book, types = instance, instance.book, instance.book.types
        plenty = len(instance.pieces)
        rules = self._rules = max(types, key=lambda kind: (kind.cap(plenty), -kind.duty.min_splits)).duty
        self._max_spread, self._max_work = _limit(rules.max_spread), _limit(rules.max_work)
        self._max_driving, self._max_stretch = _limit(rules.max_driving), _limit(rules.max_continuous_driving)
        self._max_work_stretch, self._min_split = _limit(rules.max_continuous_work), _limit(rules.min_split)
        self._min_break, self._min_connection = seconds(rules.min_break), seconds(rules.min_connection)
        self._change_time = seconds(rules.vehicle_change_time) if rules.change_vehicle else math.inf
        self._max_changes = math.inf if rules.max_vehicle_changes is None else rules.max_vehicle_changes
        base, travel = self._book.base, self._book.travel
        out = {stop: (base is not None and travel.seconds(base, stop)) or 0 for stop in instance.stops}
        home = {stop: (base is not None and travel.seconds(stop, base)) or 0 for stop in instance.stops}
        self._lead = {
            stop: seconds(rules.sign_on_at.get(base or stop, rules.sign_on)) + out[stop] for stop in out
        }
        self._trail = {
            stop: seconds(rules.sign_off_at.get(base or stop, rules.sign_off)) + home[stop] for stop in home
        }

    def built(self) -> tuple[list[_Duty], list[_Duty]]:
        """The duties that are locked, and the others."""
        instance = self._instance
        locked = [
            [[instance.pieces[instance.index[piece]] for piece in lock.pieces]] for lock in instance.locks
        ]
        needed = [[duty] for duty in instance.needed_duties]
        held = {piece.id for duty in (*locked, *needed) for piece in duty[0]}
        return locked, needed + self._chained(
            [task for task in tasks_of(instance.pieces) if task[0].id not in held]
        )

    def _chained(self, tasks: _Duty) -> list[_Duty]:
        drivers: list[_Driver] = []
        driving: list[tuple[int, int]] = []
        waiting: dict[str, list[int]] = defaultdict(list)
        aboard: dict[str, int] = {}
        for task in tasks:
            first = task[0]
            while driving and driving[0][0] <= first.start:
                number = heapq.heappop(driving)[1]
                waiting[drivers[number].tasks[-1][-1].end_stop].append(number)
            queue = waiting[first.start_stop]
            if (own := aboard.pop(first.id, None)) is not None:
                # The driver who stands with this bus is asked first.
                there = waiting[drivers[own].tasks[-1][-1].end_stop]
                if drivers[own].tasks[-1][-1].follower == first.id and own in there:
                    there.remove(own)
                    queue.append(own)
            for place in range(len(queue) - 1, max(0, len(queue) - PARAMS.drivers_asked) - 1, -1):
                if first.start - drivers[queue[place]].sign_on > self._max_spread:
                    del queue[place]
                elif longer := self._extended(drivers[queue[place]], task):
                    drivers[number := queue.pop(place)] = longer
                    break
            else:
                number, length = len(drivers), sum(piece.end - piece.start for piece in task)
                sign_on = first.start - self._lead[first.start_stop]
                drivers.append(_Driver([task], sign_on, 0, length, length, sign_on))
            heapq.heappush(driving, (task[-1].release, number))
            if task[-1].attendance:
                aboard[task[-1].follower] = number
        return [driver.tasks for driver in drivers]

    def _extended(self, driver: _Driver, task: list[Piece]) -> _Driver | None:
        """A required break comes first, so only a duty of one task can lack it."""
        rules, last, first = self._rules, driver.tasks[-1][-1], task[0]
        gap, length = first.start - last.end, sum(piece.end - piece.start for piece in task)
        free = first.start - last.release
        split, changes = (
            free >= self._min_split,
            bool(last.block and first.block and last.block != first.block),
        )
        rests = gap >= self._min_break and self._book.allows_break(last.end_stop)
        longer = _Driver(
            [*driver.tasks, task],
            driver.sign_on,
            driver.unpaid + free * (split and not rules.split_at_base),
            driver.driving + length,
            length + (0 if rests else driver.stretch),
            first.start if rests else driver.working_since,
            driver.splits + split,
            driver.changes + changes,
            driver.rested or rests,
        )
        sign_off, successions = task[-1].release + self._trail[task[-1].end_stop], self._instance.successions
        if (
            sign_off - driver.sign_on > min(self._max_spread, self._max_work + longer.unpaid)
            or sign_off - longer.working_since > self._max_work_stretch
            or longer.stretch > self._max_stretch
            or longer.driving > self._max_driving
            or longer.splits > rules.max_splits
            or longer.changes > self._max_changes
            or (rules.break_required and not longer.rested)
            or (gap if last.follower == first.id else free) < self._min_connection
            or (changes and free < self._change_time)
            or (last.route != first.route and (rules.line_groups or not rules.change_line))
            or (successions is not None and (last.id, first.id) not in successions)
        ):
            return None
        return longer


class _Repair:
    """Mends duties by the checker. Beyond a first look at each, its work is limited."""

    def __init__(self, instance: CrewInstance) -> None:
        self._book, self._index, self._budget = instance.book, instance.index, PARAMS.repair_budget
        self._known: dict[tuple[str, ...], bool] = {}

    def parts_of(self, duty: _Duty) -> Iterator[_Duty]:
        """The duty, or its halves, their halves and so on, until each is legal or one task."""
        if len(duty) == 1 or self._is_legal(duty):
            yield duty
        else:
            yield from self.parts_of(duty[: len(duty) // 2])
            yield from self.parts_of(duty[len(duty) // 2 :])

    def completed(self, duties: list[_Duty]) -> list[_Duty] | None:
        """With a part of another duty for each that is illegal, since it may lack a break or be too short."""
        illegal = [slot for slot, duty in enumerate(duties) if not self._is_legal(duty)]
        self._budget = PARAMS.repair_budget
        for slot in illegal:
            if duties[slot] and not self._is_legal(duties[slot]) and not self._borrow(duties, slot):
                return None
        return [duty for duty in duties if duty]

    def numbering(self, duties: list[_Duty], count: int) -> list[_Duty] | None:
        """With duties cut in two until they number `count`. None if that fails, or they are more already."""
        slot = 0
        while slot < len(duties) < count:
            if parts := next((pair for pair in _cuts(duties[slot]) if all(map(self._is_legal, pair))), None):
                duties[slot] = parts[0]
                duties.append(parts[1])
            else:
                slot += 1
        return duties if len(duties) == count else None

    def _borrow(self, duties: list[_Duty], slot: int) -> bool:
        nearest = (other for step in range(1, len(duties)) for other in (slot - step, slot + step))
        for other in nearest:
            if self._budget <= 0:
                break
            if not (0 <= other < len(duties) and (lender := duties[other])):
                continue
            for kept, lent in ([], lender), *_cuts(lender), *(pair[::-1] for pair in _cuts(lender)):
                joined = sorted(duties[slot] + lent, key=lambda task: self._index[task[0].id])
                self._budget -= 1
                in_turn = all(one[-1].end <= other[0].start for one, other in pairwise(joined))
                if in_turn and self._is_legal(joined) and (not kept or self._is_legal(kept)):
                    duties[slot], duties[other] = joined, kept
                    return True
        return False

    def _is_legal(self, duty: _Duty) -> bool:
        if (key := tuple(task[0].id for task in duty)) not in self._known:
            self._budget -= len(duty)
            pieces = [piece for task in duty for piece in task]
            self._known[key] = not check_duty(self._book, "", pieces).violations
        return self._known[key]


def _cuts(duty: _Duty) -> Iterator[tuple[_Duty, _Duty]]:
    return ((duty[:cut], duty[cut:]) for cut in range(1, len(duty)))
