"""Tasks for tests of the task runner, in a module that its worker processes can import."""

import os
import time
from contextlib import suppress

from tightgap.hybrid.parallel.pool import tell


def nap(seconds):
    if seconds < 0:
        raise ValueError("a negative nap")
    tell(seconds)
    until = time.monotonic() + seconds
    while time.monotonic() < until:
        time.sleep(0.01)
        tell()
    return -seconds


def die_unless_marked(mark):
    if mark.exists():
        return "survived"
    with suppress(OSError):
        mark.touch()
    os._exit(9)
