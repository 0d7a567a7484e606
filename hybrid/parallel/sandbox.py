"""Running a user's function in a process of its own, so that a hang or a crash costs one case, not the run.

This contains accidents; it is no defence against hostile code.
"""

import faulthandler
import pickle
import pkgutil
import sys
import sysconfig
import time
import traceback
from collections.abc import Callable
from functools import partial
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from queue import Empty, SimpleQueue
from types import ModuleType
from typing import Any, Literal, NamedTuple

import cloudpickle

from ...core.errors import InputError
from .child import Child
from .pool import POLL_SECONDS, Message, tell

_LOAD_SECONDS = 120.0
"""The time for importing the user's module, and for unpacking each argument."""
_WATCHDOG_MARGIN = 5.0
"""Seconds past the limit at which the child ends itself. A living parent has killed it by then."""
_WATCHDOG_MAX = 1e6
"""The watchdog takes no infinite limit."""
_function: Callable[..., Any] | None = None
"""In the child: the user's function, which is sent and loaded once."""


class Reply(NamedTuple):
    kind: Literal["returned", "raised", "hung"]
    content: Any


class Sandbox:
    """Holds a function, or its name as `module:function` or `file.py:function`.

    It pickles while it is closed, and opens itself again when it is called.
    """

    def __init__(self, function: Callable[..., Any] | str) -> None:
        self._child: Child | None = None
        self._payload = _pickled(function, by_value=False)
        try:
            self._open()
        except InputError:
            if isinstance(function, str):
                raise
            # Its module cannot be imported by name, as with a file that a test runner loaded.
            self._payload = _pickled(function, by_value=True)
            self._open()

    def __getstate__(self) -> dict[str, Any]:
        return {"_payload": self._payload, "_child": None}

    def __del__(self) -> None:
        self.close()

    def call(self, caller: Callable[[Any, Any], Any], argument: Any, seconds: float) -> Reply:
        """Have the process run `caller(function, argument)`, and end it after `seconds`."""
        if self._child is None:
            self._open()
        return self._run(partial(_call, caller), argument, seconds)

    def close(self) -> None:
        child, self._child = self._child, None
        if child is not None:
            child.kill()

    def _open(self) -> None:
        self._inbox: SimpleQueue[Message] = SimpleQueue()
        self._child = Child(self._inbox, detached=True)
        reply = self._run(_load, self._payload, _LOAD_SECONDS)
        if reply.kind != "returned":
            self.close()
            raise InputError(
                f"The heuristic cannot be loaded: {reply.content}. "
                "Name it as module:function or file.py:function."
            )

    def _run(self, work: Callable[[Any], Any], argument: Any, seconds: float) -> Reply:
        assert self._child is not None
        self._child.submit(0, cloudpickle.dumps((partial(_attempt, work, seconds), argument)))
        # Unpacking the argument can import a lot, so the clock starts with the news that this is done.
        limit, began = _LOAD_SECONDS, time.monotonic()
        while True:
            try:
                _, kind, content = self._inbox.get(timeout=POLL_SECONDS)
            except Empty:
                tell()
                if time.monotonic() < began + limit:
                    continue
                self.close()
                return Reply("hung", f"no answer within {limit:g} s")
            if kind == "news":
                limit, began = seconds, time.monotonic()
            elif kind == "lost":
                self.close()
                return Reply("raised", f"Crash: its process ended with status {content}")
            else:
                return content if kind == "done" else Reply("raised", f"{type(content).__name__}: {content}")


def _pickled(function: Callable[..., Any] | str, by_value: bool) -> bytes:
    module = sys.modules.get(getattr(function, "__module__", ""))
    try:
        if not by_value or module is None:
            return cloudpickle.dumps(function)
        cloudpickle.register_pickle_by_value(module)
        try:
            return cloudpickle.dumps(function)
        finally:
            cloudpickle.unregister_pickle_by_value(module)
    except (pickle.PicklingError, TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"The heuristic runs in a process of its own, and cannot be sent there ({error}). "
            "Create that object inside the function."
        ) from None


def _attempt(work: Callable[[Any], Any], seconds: float, argument: Any) -> Reply:
    """In the child, as is all below."""
    tell("unpacked")
    # If the parent is killed, only this watchdog can end a hang in native code that holds the GIL.
    faulthandler.dump_traceback_later(min(seconds + _WATCHDOG_MARGIN, _WATCHDOG_MAX), exit=True)
    try:
        return Reply("returned", work(argument))
    except BaseException as error:
        return Reply("raised", f"{type(error).__name__}: {error}{_place(error)}")
    finally:
        faulthandler.cancel_dump_traceback_later()


def _place(error: BaseException) -> str:
    """The last line of the user's own code that the error passed through."""
    libraries = (str(Path(__file__).parents[1]), *map(sysconfig.get_path, ("stdlib", "purelib")), "<frozen")
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if not frame.filename.startswith(libraries):
            return f" (in {frame.name}, line {frame.lineno})"
    return ""


def _call(caller: Callable[[Any, Any], Any], argument: Any) -> Any:
    return caller(_function, argument)


def _load(payload: bytes) -> None:
    global _function
    function = pickle.loads(payload)
    if isinstance(function, str):
        file, _, name = function.rpartition(":")
        if file.endswith(".py"):
            function = getattr(_module_at(Path(file)), name)
        else:
            function = pkgutil.resolve_name(function)
    if not callable(function):
        raise TypeError(f"a {type(function).__name__} is not a function")
    _function = function


def _module_at(path: Path) -> ModuleType:
    sys.path.insert(0, str(path.resolve().parent))
    spec = spec_from_file_location(path.stem, path)
    assert spec is not None and spec.loader is not None
    module = module_from_spec(spec)
    sys.modules.setdefault(path.stem, module)
    spec.loader.exec_module(module)
    return module
