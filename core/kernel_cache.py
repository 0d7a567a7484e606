"""The disk cache of compiled kernels.

numba's own cache goes stale when a callee in another file changes, or when its index is written and its code
is not, and it fails in a read-only install. This one has no index: a file's name is its code's fingerprint.
It uses numba's private classes, which is why pyproject.toml caps numba's version.
"""

import os
import pickle
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, compiler, config, serialize

from .errors import InputError
from .files import write_atomically
from .fingerprint import fingerprint

_KEPT_PER_KERNEL = 16
"""Files of one kernel, for other argument types or other installs. The oldest beyond these are deleted."""


@cache
def _folder() -> Path | None:
    """The first writable of $TIGHTGAP_CACHE, the user's cache folder and a private temporary one."""
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    user = os.getuid() if hasattr(os, "getuid") else None
    shared = Path(tempfile.gettempdir(), f"tightgap-{user}")
    for base in (os.environ.get("TIGHTGAP_CACHE"), Path(user_cache, "tightgap"), shared):
        with suppress(OSError, RuntimeError):
            if not base:
                continue
            base = Path(base).expanduser()
            base.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Cached code is executed, so it is never taken from a folder that someone else put in /tmp.
            if base == shared and user is not None and base.lstat().st_uid != user:
                continue
            folder = base / f"numba-{numba.__version__}"
            folder.mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


class KernelCache(caching.NullCache):
    """A damaged cache, a full disk or having nowhere to write costs a compilation, never the run."""

    def __init__(self, function: Callable[..., Any], options: object) -> None:
        """`options` is whatever else decides how the function is compiled."""
        self._function = function
        self._options = options

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        file = self._file(sig, target_context.codegen())
        with suppress(Exception):
            return file and compiler.CompileResult._rebuild(target_context, *pickle.loads(file.read_bytes()))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        file = self._file(sig, cres.codegen)
        if file is None or cres.library.has_dynamic_globals:  # Such code holds addresses of this process.
            return
        with suppress(OSError, InputError):
            write_atomically(file, serialize.dumps(cres._reduce()))
            for old in sorted(file.parent.glob("*.nbc"), key=os.path.getmtime)[:-_KEPT_PER_KERNEL]:
                old.unlink()

    def _file(self, signature: Any, codegen: Any) -> Path | None:
        if (folder := _folder()) is None:
            return None
        versions = (sys.version, llvmlite.__version__, np.__version__, getattr(config, "BOUNDSCHECK", None))
        arguments = tuple(getattr(signature, "args", signature))
        stamp = fingerprint(self._function, arguments, self._options, versions, codegen.magic_tuple())
        return folder / f"{self._function.__module__}.{self._function.__name__}" / f"{stamp}.nbc"
