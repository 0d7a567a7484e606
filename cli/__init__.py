"""The `tightgap` command. It holds no logic of its own, and imports nothing heavy until a command runs."""

import gc
import io
import logging
import os
import sys
import threading
import traceback
from collections.abc import Sequence
from contextlib import suppress

from ..core.errors import InputError
from . import signals
from .exits import BAD_INPUT, INTERNAL_ERROR, INTERRUPTED


def main() -> None:
    # Libraries make many lasting objects. Sifting them, on import and at exit, would take half a second.
    gc.set_threshold(100_000)
    signals.install()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    status = run(sys.argv[1:])
    if status == INTERRUPTED or not _flushed() or _solver_running():
        # Shutting down in order would take time, and a solver inside native code could crash it.
        _flushed()
        os._exit(status)
    gc.freeze()
    sys.exit(status)


def run(arguments: Sequence[str]) -> int:
    """Carry out one command, and return its exit status."""
    logging.getLogger("tightgap").handlers = [_Warnings()]
    try:
        try:
            from .app import app

            app(args=list(arguments), prog_name="tightgap")
        finally:
            sys.stdout.flush()
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        # Native libraries turn a Ctrl-C that lands inside them into errors of their own.
        return (
            INTERRUPTED
            if signals.received.is_set() and not isinstance(error, InputError)
            else _explain(error)
        )
    return 0


class _Warnings(logging.Handler):
    """Prints each warning once: a long run saves its files many times."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._said:
            self._said.add(message)
            print(f"warning: {message}", file=sys.stderr)


def _explain(error: Exception) -> int:
    if isinstance(error, InputError | OSError):
        print(f"error: {error}", file=sys.stderr)
        return BAD_INPUT
    if isinstance(error, MemoryError):
        print("error: memory ran out. Solve a part of the input, or use fewer threads.", file=sys.stderr)
        return BAD_INPUT
    traceback.print_exception(error)
    print("This is a fault in tightgap. Please report it, with the command and its input.", file=sys.stderr)
    return INTERNAL_ERROR


def _flushed() -> bool:
    with suppress(OSError):
        sys.stderr.flush()
        sys.stdout.flush()
        return True
    return False


def _solver_running() -> bool:
    return any(thread.name == "tightgap solver" for thread in threading.enumerate())
