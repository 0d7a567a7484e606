"""Running models and searches at once.

A *worker* is a generator that yields after each short step: a slice of a search, an LP solve, a generation.
`--iterations N` gives every worker N steps.
"""

import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Any

from ...core.deadline import Deadline, Expired, now

_ENDED = object()


def run_workers(
    workers: Sequence[Iterator[Any]],
    shares: Sequence[float],
    deadline: Deadline,
    threads: int,
    after_step: Callable[[], object] = lambda: None,
) -> bool:
    """Step the workers until all end or the deadline does. True if any ran out of iterations.

    Workers that outnumber the threads take turns, by their `shares` of the time; in a repeatable run,
    strictly one step each. An error in one stops the others and is raised here. At the end each generator is
    closed, so that a `finally` can hand in what it still holds.
    """
    turns = _Turns(workers, shares, deadline, after_step)
    others = [threading.Thread(target=turns.work, daemon=True) for _ in range(min(threads, len(workers)) - 1)]
    for thread in others:
        thread.start()
    turns.work()
    for thread in others:
        thread.join()
    for worker in workers:
        if isinstance(worker, Generator):
            worker.close()
    if turns.errors:
        # Stopping the deadline for one worker's error makes others expire, which must not hide it.
        raise min(turns.errors, key=lambda error: isinstance(error, Expired))
    return deadline.iterations in turns.steps


class _Turns:
    def __init__(
        self,
        workers: Sequence[Iterator[Any]],
        shares: Sequence[float],
        deadline: Deadline,
        after_step: Callable[[], object],
    ) -> None:
        self.errors: list[BaseException] = []
        self.steps = [0] * len(workers)
        self._workers = workers
        self._shares = shares
        self._deadline = deadline
        self._after_step = after_step
        self._used = [0.0] * len(workers)
        self._idle = set(range(len(workers)))
        self._lock = threading.Lock()

    def work(self) -> None:
        try:
            worker = self._next(None)
            while worker is not None and not self._deadline.expired():
                worker = self._next(worker if self._step(worker) else None)
                self._after_step()
        except BaseException as error:
            self.errors.append(error)
            self._deadline.stop()

    def _next(self, returned: int | None) -> int | None:
        """Hand back one worker, and take the idle one that is furthest behind."""
        with self._lock:
            if returned is not None:
                self._idle.add(returned)
            worker = min(sorted(self._idle), key=self._used.__getitem__, default=None)
            self._idle -= {worker}
            return worker

    def _step(self, worker: int) -> bool:
        began, limit = now(), self._deadline.iterations
        if next(self._workers[worker], _ENDED) is _ENDED:
            return False
        self.steps[worker] += 1
        self._used[worker] += (now() - began) / self._shares[worker] if limit is None else 1
        return self.steps[worker] != limit
