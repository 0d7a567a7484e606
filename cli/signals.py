"""Ctrl-C and SIGTERM, which mean the same: stop soon, and keep the best plan."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

received = threading.Event()
_held = threading.Event()


def install() -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _interrupt)
    sys.unraisablehook = _retry_swallowed


@contextmanager
def held() -> Iterator[None]:
    """The plan is being saved and the command is about to end, so only a second signal cuts it short."""
    _held.set()
    try:
        yield
    finally:
        _held.clear()


def _interrupt(*_: object) -> None:
    received.set()
    if _held.is_set():
        _held.clear()
    else:
        raise KeyboardInterrupt


def _retry_swallowed(unraisable: Any) -> None:
    """Python drops an exception that lands in a finaliser, as Ctrl-C may during an import."""
    if unraisable.exc_type is KeyboardInterrupt:
        threading.Timer(0.02, signal.raise_signal, [signal.SIGINT]).start()
    else:
        sys.__unraisablehook__(unraisable)
