"""Work that no duty can hold, which `allow_uncovered` sets aside before anything is solved.

A task that is no legal duty by itself may be one with others: a break before it can part it from the travel
from the base. So a short search, by the checker alone, looks for such a duty.
"""

import math
from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ..base import Violation
from ..clock import format_time
from ..rules.duty import DutyRules
from ..rules.units import Unit, keys_in, seconds
from ..timetable.timetable import Timetable, counted, listed
from .checker import best_of, judge_duty
from .pieces import Piece, tasks_of
from .report import DutyReport
from .rulebook import Rulebook

_TRIES_PER_TASK, _TRIES_IN_ALL, _LEAST_TRIES = 1500, 20_000, 100
"""Duties that the search may judge. Once the total is spent, each task still gets the least."""
LACKS = {"min_spread", "break_required", "min_splits", "earliest_end", "latest_start", "meal_needed"}
"""The rules that a duty can break just by being short."""
_MENDABLE = LACKS | {"min_time_on_vehicle", "max_spread", "max_work", "max_continuous_work"}
_MENDABLE |= {"earliest_start", "latest_end"}
"""Those that more work at either end can mend, as it may bring a break or begin nearer to the base."""
_TIMES_OF_DAY = keys_in(DutyRules, Unit.TIME_OF_DAY)


class Uncovered(NamedTuple):
    """A task that is set aside, and why."""

    pieces: tuple[Piece, ...]
    rule: str
    reason: str


class Coverage(NamedTuple):
    uncovered: list[Uncovered]
    duties: list[list[Piece]]
    """Legal duties, which share no piece, for the other tasks that pass an upper limit by themselves."""
    dependent: dict[str, list[Violation]]
    """By its first piece, what each task that is no legal duty alone breaks."""


AsWorked = Callable[[list[Piece]], list[Piece] | None]
"""The pieces as one driver would work them, or None if that cannot be."""


def coverage_of(book: Rulebook, pieces: Sequence[Piece], as_worked: AsWorked = list) -> Coverage:
    """`pieces` are in the order in which they are worked."""
    search, coverage = _Search(book, pieces, as_worked), Coverage([], [], {})
    for number, task in enumerate(search.tasks):
        if not (broken := search.broken_alone(number)):
            continue
        coverage.dependent[task[0].id] = broken
        too_long = [violation for violation in broken if violation.rule not in LACKS]
        if number in search.taken or not (too_long or book.rules.duty.allow_uncovered):
            continue
        duty, exhausted = search.duty_with(number, among_free=bool(too_long))
        if duty and too_long:
            search.taken.update(duty)
            coverage.duties.append([piece for member in duty for piece in search.tasks[member]])
        elif not duty and (too_long or exhausted):
            search.taken.add(number)
            worst = (too_long or broken)[0]
            coverage.uncovered.append(Uncovered(tuple(task), worst.rule, _reason(task, worst)))
    return coverage


def uncovered_sentence(timetable: Timetable, uncovered: Sequence[Uncovered]) -> str:
    """What a result says first."""
    trips = len(timetable.collapsed([piece.id for task in uncovered for piece in task.pieces]))
    reasons = " ".join(item.reason for item in uncovered[:3])
    others = [item.pieces[0].id for item in uncovered[3:]]
    return (
        f"Set aside, because no legal duty was found for {'it' if trips == 1 else 'them'}: "
        f"{counted(trips, 'trip')}. Values and bounds are for the rest. {reasons}"
        + (f" Also: {listed(others)}." if others else "")
    )


def _reason(task: Sequence[Piece], broken: Violation) -> str:
    times = f"{format_time(task[0].start)} to {format_time(task[-1].end)}"
    work = (
        f"trip {task[0].id}"
        if len(task) == 1
        else f"trips {task[0].id} to {task[-1].id}, which allow no relief"
    )
    cause = broken.message.removeprefix("duty  ")
    return f"A duty of {work} ({times}) {cause} (rule {broken.rule})."


class _Search:
    def __init__(self, book: Rulebook, pieces: Sequence[Piece], as_worked: AsWorked) -> None:
        self.tasks, self.taken = tasks_of(pieces), set[int]()
        self._book, self._as_worked, self._tries_left = book, as_worked, _TRIES_IN_ALL
        self._alone: dict[object, list[Violation]] = {}
        self._timeless = all(getattr(kind.duty, key) is None for kind in book.types for key in _TIMES_OF_DAY)
        self._starts = [task[0].start for task in self.tasks]
        spreads = [kind.duty.max_spread for kind in book.types]
        day = max((task[-1].end for task in self.tasks), default=0) - min(self._starts, default=0)
        self._span = max(day if spread is None else seconds(spread) for spread in spreads)
        self._longest_piece = max(
            min(
                math.inf if most is None else seconds(most)
                for most in (rules.max_work, rules.max_continuous_work)
            )
            for _, rules, *_ in book.types
        )

    def broken_alone(self, task: int) -> list[Violation]:
        """A timetable repeats a few shapes of trip, so each is judged once."""
        first, *rest = self._as_worked(self.tasks[task]) or self.tasks[task]
        shape = first.start_stop, first.end_stop, first.end - first.start, first.attendance
        key = shape if self._timeless and not rest else task
        if key not in self._alone:
            self._alone[key] = best_of(self._reports([task])).violations
        return self._alone[key]

    def duty_with(self, task: int, among_free: bool) -> tuple[list[int] | None, bool]:
        """A legal duty that holds the task, with the fewest others; and whether every duty was tried."""
        tries, seen = min(_TRIES_PER_TASK, max(self._tries_left, _LEAST_TRIES)), set()
        waiting = deque[tuple[int, ...]]([(task,)] if self._can_grow((task,), self._reports([task])) else [])
        while waiting:
            for duty in self._longer(waiting.popleft()):
                if duty in seen or (among_free and not self.taken.isdisjoint(duty)):
                    continue
                if len(seen) == tries:
                    return None, False
                seen.add(duty)
                self._tries_left -= 1
                reports = self._reports(duty)
                if any(not report.violations for report in reports):
                    return list(duty), False
                if self._can_grow(duty, reports):
                    waiting.append(duty)
        return None, True

    def _reports(self, duty: Sequence[int]) -> list[DutyReport]:
        if not (worked := self._as_worked([piece for task in duty for piece in self.tasks[task]])):
            return []
        reports = judge_duty(self._book, "", worked)
        kinds = zip(reports, self._book.types, strict=True)
        return [report for report, kind in kinds if kind.cap(len(self.tasks))] or reports

    def _can_grow(self, duty: tuple[int, ...], reports: Sequence[DutyReport]) -> bool:
        fits = self.tasks[duty[-1]][-1].end - self._starts[duty[0]] <= self._span
        fits &= all(
            piece.end - piece.start <= self._longest_piece for task in duty for piece in self.tasks[task]
        )
        return fits and any(all(item.rule in _MENDABLE for item in report.violations) for report in reports)

    def _longer(self, duty: tuple[int, ...]) -> Iterator[tuple[int, ...]]:
        """With one more task at either end, the nearest in time first."""
        start, end = self._starts[duty[0]], self.tasks[duty[-1]][-1].end
        later = range(
            max(duty[-1] + 1, bisect_left(self._starts, end)), bisect_right(self._starts, start + self._span)
        )
        earlier = range(bisect_left(self._starts, end - self._span), duty[0])
        options = [(self._starts[task] - end, (*duty, task)) for task in later]
        options += [(start - self.tasks[task][-1].end, (task, *duty)) for task in earlier]
        return (longer for gap, longer in sorted(options) if gap >= 0)
