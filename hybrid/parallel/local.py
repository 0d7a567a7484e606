"""A pool of local processes."""

import pickle
from collections.abc import Callable
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

import cloudpickle

from ...core.errors import InputError
from .child import Child
from .pool import POLL_SECONDS, Message

_ATTEMPTS = 2
"""A task that ends this many processes is lost. One death may be chance, such as another's use of memory."""


class _Attempt(NamedTuple):
    child: Child
    payload: bytes
    ordinal: int


class LocalPool:
    """Up to `jobs` children, started as they are needed."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._inbox: SimpleQueue[Message] = SimpleQueue()
        self._children: list[Child] = []
        self._running: dict[int, _Attempt] = {}

    def size(self) -> int:
        return self._jobs

    def room(self) -> int:
        return self._jobs - len(self._running)

    def submit(self, number: int, function: Callable[[Any], Any], task: Any) -> None:
        try:
            payload = cloudpickle.dumps((function, task))
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(
                f"The work cannot be sent to another process ({error}). Leave it out, or use one job."
            ) from None
        self._attempt(number, payload, 1)

    def poll(self) -> list[Message]:
        try:
            messages = [self._inbox.get(timeout=POLL_SECONDS)]
        except Empty:
            return []
        messages += [self._inbox.get() for _ in range(self._inbox.qsize())]
        return [message for message in messages if message.kind == "news" or self._settle(message)]

    def close(self) -> None:
        for child in self._children:
            child.kill()

    def _attempt(self, number: int, payload: bytes, ordinal: int) -> None:
        busy = [attempt.child for attempt in self._running.values()]
        child = next((child for child in self._children if child not in busy and child.alive), None)
        if child is None:
            self._children.append(child := Child(self._inbox))
        self._running[number] = _Attempt(child, payload, ordinal)
        child.submit(number, payload)

    def _settle(self, message: Message) -> bool:
        """Whether this message ends its task, which is otherwise tried again."""
        child, payload, ordinal = self._running.pop(message.number)
        if message.kind != "lost":
            return True
        child.kill()
        self._children.remove(child)
        if not child.started and message.content == 1:  # Python's status for an uncaught error.
            raise InputError("A worker process could not start: see its error above. Use one job meanwhile.")
        if ordinal < _ATTEMPTS:
            self._attempt(message.number, payload, ordinal + 1)
        return ordinal == _ATTEMPTS
