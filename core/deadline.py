"""One clock for a whole run. It stands still while kernels compile."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")
SLICE_SECONDS = 0.05


class _Compilation:
    """Wall time that this process has spent compiling kernels."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._depth = 0
        self._since = 0.0
        self._total = 0.0

    def begin(self) -> None:
        with self._lock:
            if self._depth == 0:
                self._since = time.monotonic()
            self._depth += 1

    def end(self) -> None:
        with self._lock:
            self._depth -= 1
            if self._depth == 0:
                self._total += time.monotonic() - self._since

    @property
    def active(self) -> bool:
        return self._depth > 0

    def clock(self) -> float:
        """Monotonic seconds, less all compilation so far."""
        with self._lock:
            return (self._since if self._depth else time.monotonic()) - self._total


COMPILATION = _Compilation()
now = COMPILATION.clock


class Expired(Exception):
    """Ends a method whose step has nothing to show until it is done. The run keeps what it has."""


class Deadline:
    """A time limit that any thread may cut short.

    `iterations` is set when the run must be repeatable: work is then sized by counts, never by the clock.
    """

    def __init__(self, seconds: float | None = None, iterations: int | None = None) -> None:
        self.seconds = math.inf if seconds is None else seconds
        self.iterations = iterations
        self._start = now()
        self._stopped = False
        self._ancestors: tuple[Deadline, ...] = ()
        self._interrupts: list[Callable[[], object]] = []

    def elapsed(self) -> float:
        return now() - self._start

    def remaining(self) -> float:
        """Seconds left: zero once stopped, infinite without a limit."""
        if self._stopped or any(ancestor._stopped for ancestor in self._ancestors):
            return 0.0
        return max(0.0, self.seconds - self.elapsed())

    def expired(self) -> bool:
        return self.remaining() <= 0.0

    def check(self) -> None:
        if self.expired():
            raise Expired

    def part(self, fraction: float = 1.0, at_most: float = math.inf) -> "Deadline":
        """A deadline for one phase: a fraction of the time left. A repeatable run's parts are not shorter."""
        left = self.remaining()
        part = Deadline(
            left if self.iterations is not None else min(left * fraction, at_most), self.iterations
        )
        part._ancestors = (*self._ancestors, self)
        return part

    def stop(self) -> None:
        """Expire now, with all parts, and interrupt the solvers that run under them."""
        self._stopped = True
        for interrupt in list(self._interrupts):
            interrupt()

    @contextmanager
    def interrupting(self, interrupt: Callable[[], object]) -> Iterator[None]:
        """Have `stop` call `interrupt`, from its own thread, while the block runs."""
        watched = (self, *self._ancestors)
        for deadline in watched:
            deadline._interrupts.append(interrupt)
        try:
            yield
        finally:
            for deadline in watched:
                deadline._interrupts.remove(interrupt)


class Pacer:
    """Cuts a kernel's work into slices of about 50 ms, so that a run can stop between them."""

    def __init__(self, deadline: Deadline, size: int) -> None:
        """`size` is the first slice's amount of work, and every slice's in a repeatable run."""
        self._deadline = deadline
        self._size = max(1, size)
        self._slices = 0

    @property
    def progress(self) -> float:
        """How much of the deadline is used, from 0 to 1: for cooling schedules."""
        deadline = self._deadline
        if deadline.iterations is not None:
            return min(1.0, self._slices / max(1, deadline.iterations))
        return min(1.0, deadline.elapsed() / max(deadline.seconds, 1e-9))

    def run(self, work: Callable[[int], T]) -> T:
        """Call `work(size)` for one slice."""
        began = now()
        outcome = work(self._size)
        self._slices += 1
        if self._deadline.iterations is None:
            growth = min(2.0, SLICE_SECONDS / max(now() - began, 1e-6))
            self._size = min(max(1, round(self._size * growth)), 2**40)
        return outcome
