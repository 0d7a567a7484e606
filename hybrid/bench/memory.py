"""The peak resident memory of this process."""

import ctypes
import gc
import re
import sys
from contextlib import suppress
from pathlib import Path


def reset_peak() -> None:
    """Forget earlier work, where the system allows it: on Linux."""
    gc.collect()
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            ctypes.CDLL(None).malloc_trim(0)  # Freed memory otherwise stays resident.
        with suppress(OSError):
            Path("/proc/self/clear_refs").write_text("5")


def peak_mb() -> float | None:
    """In MiB, since `reset_peak` or else since the process began. None on Windows."""
    with suppress(OSError):
        if found := re.search(r"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_text()):
            return round(int(found[1]) / 1024, 1)
    if sys.platform == "win32":
        return None
    import resource

    unit = 1024 if sys.platform == "darwin" else 1
    return round(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit / 1024, 1)
