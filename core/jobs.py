"""Independent jobs that one worker posts, and that the thread of another may help with."""

from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from threading import Event
from typing import Any, TypeVar

ItemT = TypeVar("ItemT")
ResultT = TypeVar("ResultT")
_PATIENCE = 0.03
"""Seconds that a helper waits for more, since jobs come in quick rounds."""


class Jobs:
    """It starts no thread, and the results do not depend on who ran a job."""

    def __init__(self) -> None:
        self._waiting: deque[tuple[Callable[[], Any], Future[Any]]] = deque()
        self._posted = Event()

    def map(self, function: Callable[[ItemT], ResultT], items: Iterable[ItemT]) -> list[ResultT]:
        """The caller does every job that no helper has taken."""
        jobs = [(partial(function, item), Future[ResultT]()) for item in items]
        if len(jobs) < 2:
            return [job() for job, _ in jobs]
        self._waiting.extend(jobs)
        self._posted.set()
        self._work()
        return [outcome.result() for _, outcome in jobs]

    def help(self) -> bool:
        """Do the jobs that are waiting, and wait a moment for the next. True if some have come by then."""
        self._posted.clear()
        return self._work() and self._posted.wait(_PATIENCE)

    def _work(self) -> bool:
        worked = False
        with suppress(IndexError):
            while True:
                (job, outcome), worked = self._waiting.popleft(), True
                try:
                    outcome.set_result(job())
                except BaseException as error:
                    outcome.set_exception(error)
        return worked
