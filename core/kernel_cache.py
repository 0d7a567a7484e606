"""The disk cache of compiled kernels.

numba's own cache goes stale when a callee in another file changes, and fails in a read-only install.
This one is keyed on every source file that a kernel can draw on, and lives in the user's cache folder.
"""

import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import caching

_ROOT = Path(__file__).resolve().parent.parent
_RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_COMPILED_CODE = re.compile(r"^@(kernel|inner|inlined)\b|\(NamedTuple\)|\bnumba\.njit\b", re.MULTILINE)


@cache
def _folder() -> Path | None:
    """The first writable of $TIGHTGAP_CACHE, the user's cache folder and a private temporary one."""
    install = hashlib.sha256(bytes(_ROOT)).hexdigest()[:12]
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
            (base / install).mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=base / install).close()
            return base / install
    return None


@cache
def _source(file: Path) -> str:
    return file.read_text(encoding="utf-8")


@cache
def _imports(file: Path) -> tuple[Path, ...]:
    found: list[Path] = []
    for dots, module, names in _RELATIVE_IMPORT.findall(_source(file)):
        target = file.parents[len(dots) - 1].joinpath(*module.split("."))
        found += [target.with_suffix(".py"), target / "__init__.py"]
        found += [target / f"{name}.py" for name in re.findall(r"\w+", names)]
    return tuple(path for path in found if path.is_file())


@cache
def _stamp(file: Path) -> str:
    """A hash of the file, and of what it imports that holds compiled code or lies in its own layer."""
    reached, waiting = {file}, [file]
    while waiting:
        fresh = set(_imports(waiting.pop())) - reached
        reached |= fresh
        waiting += fresh
    layer = next((folder for folder in file.parents if folder.parent == _ROOT), file.parent)
    sources = [
        _source(path)
        for path in sorted(reached)
        if path.is_relative_to(layer) or _COMPILED_CODE.search(_source(path))
    ]
    return hashlib.sha256("".join(sources).encode()).hexdigest()


class _Locator(caching._CacheLocator):
    def __init__(self, function: Callable[..., Any], file: str) -> None:
        self._module = function.__module__
        self._py_file = file

    def get_cache_path(self) -> Any:
        return os.path.join(str(_folder()), self._module)

    def get_source_stamp(self) -> Any:
        return _stamp(Path(self._py_file).resolve())

    def get_disambiguator(self) -> Any:
        return "0"

    @classmethod
    def from_function(cls, py_func: Callable[..., Any], py_file: str) -> Any:
        return cls(py_func, py_file)


class _Implementation(caching.CompileResultCacheImpl):
    _locator_classes = [_Locator]  # noqa: RUF012


class _Cache(caching.FunctionCache):
    """A damaged cache or a full disk costs a compilation, never the run."""

    _impl_class = _Implementation

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


def open_cache(function: Callable[..., Any]) -> caching.FunctionCache | None:
    """The cache for one kernel, or None where nothing can be written or the kernel has no source file."""
    if _folder() is None or not os.path.isfile(function.__code__.co_filename):
        return None
    return _Cache(function)
