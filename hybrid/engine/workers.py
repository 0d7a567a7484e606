"""Running a model and a search at once.

A *side* is a generator that yields after each short step: a slice of a search, an LP solve, a generation.
`--iterations N` gives every side N steps.
"""

import threading
from collections.abc import Iterator, Sequence
from typing import Any

from ...core.deadline import Deadline, now

_ENDED = object()


def run_sides(
    sides: Sequence[Iterator[Any]], shares: Sequence[float], deadline: Deadline, threads: int
) -> bool:
    """Step the sides until all end or the deadline does. True if any ran out of iterations.

    Sides that outnumber the threads take turns, by their `shares` of the time; in a repeatable run, strictly
    one step each. An error on one side stops the others and is raised here.
    """
    turns = _Turns(sides, shares, deadline)
    workers = [threading.Thread(target=turns.work, daemon=True) for _ in range(min(threads, len(sides)) - 1)]
    for worker in workers:
        worker.start()
    turns.work()
    for worker in workers:
        worker.join()
    if turns.errors:
        raise turns.errors[0]
    return deadline.iterations in turns.steps


class _Turns:
    def __init__(self, sides: Sequence[Iterator[Any]], shares: Sequence[float], deadline: Deadline) -> None:
        self.errors: list[BaseException] = []
        self.steps = [0] * len(sides)
        self._sides = sides
        self._shares = shares
        self._deadline = deadline
        self._used = [0.0] * len(sides)
        self._idle = set(range(len(sides)))
        self._lock = threading.Lock()

    def work(self) -> None:
        try:
            side = self._next(None)
            while side is not None and not self._deadline.expired():
                side = self._next(side if self._step(side) else None)
        except BaseException as error:
            self.errors.append(error)
            self._deadline.stop()

    def _next(self, returned: int | None) -> int | None:
        """Hand back one side, and take the idle one that is furthest behind."""
        with self._lock:
            if returned is not None:
                self._idle.add(returned)
            side = min(sorted(self._idle), key=self._used.__getitem__, default=None)
            self._idle -= {side}
            return side

    def _step(self, side: int) -> bool:
        began, limit = now(), self._deadline.iterations
        if next(self._sides[side], _ENDED) is _ENDED:
            return False
        self.steps[side] += 1
        self._used[side] += (now() - began) / self._shares[side] if limit is None else 1
        return self.steps[side] != limit
