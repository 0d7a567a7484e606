"""The `tightgap` command. It holds no logic of its own, and imports nothing heavy until a command runs."""

import os
import signal
import sys
import threading

from ..core.errors import InputError
from .app import app
from .exits import BAD_INPUT, INTERRUPTED


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        app(prog_name="tightgap")
        status = 0
    except SystemExit as stop:
        status = stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        status = BAD_INPUT
    except KeyboardInterrupt:
        status = INTERRUPTED
    if any(thread.name == "tightgap solver" for thread in threading.enumerate()):
        # A solver that is still inside native code could crash the interpreter's shutdown.
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)
    sys.exit(status)
