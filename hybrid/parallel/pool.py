"""What every pool of workers offers, and how a running task sends news."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, Literal, NamedTuple, Protocol

POLL_SECONDS = 0.1
"""The longest wait for a message, and so the delay in answering Ctrl-C or a time limit."""
LISTENER: ContextVar[Callable[[Any], object] | None] = ContextVar("listener", default=None)
"""Where `tell` sends the news of the task that runs on this thread."""


class Message(NamedTuple):
    """What a pool has heard of one task. `lost` means that the process that ran it died."""

    number: int
    kind: Literal["news", "done", "failed", "lost"]
    content: Any = None


class Pool(Protocol):
    def size(self) -> int:
        """How many tasks it runs at once."""
        ...

    def room(self) -> int:
        """How many more tasks it should be given now."""
        ...

    def submit(self, number: int, function: Callable[[Any], Any], task: Any) -> None: ...

    def poll(self) -> list[Message]:
        """The messages that have come, after waiting up to `POLL_SECONDS` for one."""
        ...

    def close(self) -> None:
        """End the tasks that still run."""
        ...


def tell(news: Any = None) -> None:
    """From inside a task, pass `news` to the `listen` of `run_tasks`.

    A cluster cannot kill a task, so a long one calls this often, if only with no news: it raises
    KeyboardInterrupt once the outcome is no longer wanted.
    """
    if listener := LISTENER.get():
        listener(news)
