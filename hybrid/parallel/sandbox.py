"""Running a user's function in a process of its own, so that a hang or a crash costs one case, not the run.

The process is a fresh interpreter that never imports the user's main script, so that script needs no guard.
This contains accidents; it is no defence against hostile code.
"""

import faulthandler
import os
import pickle
import pkgutil
import queue
import signal
import subprocess
import sys
import sysconfig
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import IO, Any, Literal, NamedTuple

from ...core.errors import InputError
from .tasks import POLL_SECONDS, tell

_LOAD_SECONDS = 120.0
_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


class Reply(NamedTuple):
    kind: Literal["returned", "raised", "hung"]
    content: Any


class Sandbox:
    """Holds a function, or its name as `module:function` or `file.py:function`.

    It pickles while it is closed, and opens itself again when it is called.
    """

    def __init__(self, function: Callable[..., Any] | str) -> None:
        self._process: subprocess.Popen[bytes] | None = None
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
        return {"_payload": self._payload, "_process": None}

    def __del__(self) -> None:
        self.close()

    def call(self, caller: Callable[[Any, Any], Any], argument: Any, seconds: float) -> Reply:
        """Have the process run `caller(function, argument)`, and end it after `seconds`."""
        if self._process is None:
            self._open()
        # Unpacking the argument can import a lot, so the clock starts once that is done.
        ready = self._ask((caller, argument, seconds))
        return self._next_reply(seconds) if ready.kind == "returned" else ready

    def close(self) -> None:
        process, self._process = self._process, None
        if process is None:
            return
        with suppress(OSError, AttributeError):
            os.killpg(process.pid, signal.SIGKILL)  # With any solver that the function started.
        process.kill()
        process.wait()
        with suppress(OSError):
            assert process.stdin is not None
            process.stdin.close()

    def _open(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START, *sys.path, os.getcwd()],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
        )
        self._replies: queue.SimpleQueue[Reply | None] = queue.SimpleQueue()
        threading.Thread(target=_listen, args=(self._process.stdout, self._replies), daemon=True).start()
        reply = self._ask(self._payload)
        if reply.kind != "returned":
            self.close()
            raise InputError(
                f"The heuristic cannot be loaded: {reply.content}. "
                "Name it as module:function or file.py:function."
            )

    def _ask(self, request: Any) -> Reply:
        process = self._process
        assert process is not None and process.stdin is not None
        with suppress(OSError):
            pickle.dump(request, process.stdin)
            process.stdin.flush()
        return self._next_reply(_LOAD_SECONDS)

    def _next_reply(self, seconds: float) -> Reply:
        process = self._process
        assert process is not None
        until = time.monotonic() + seconds
        while True:
            try:
                reply = self._replies.get(timeout=POLL_SECONDS)
            except queue.Empty:
                tell()
                if time.monotonic() < until:
                    continue
                self.close()
                return Reply("hung", f"no answer within {seconds:g} s")
            if reply is not None:
                return reply
            with suppress(subprocess.TimeoutExpired):
                process.wait(1)
            self.close()
            return Reply("raised", f"Crash: its process ended with status {process.returncode}")


def _pickled(function: Callable[..., Any] | str, by_value: bool) -> bytes:
    import cloudpickle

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


def _listen(stream: IO[bytes], replies: "queue.SimpleQueue[Reply | None]") -> None:
    with stream, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            replies.put(pickle.load(stream))
    replies.put(None)


def serve() -> None:
    """The process's whole life: load the function, then answer requests until the parent goes."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # What the function prints must not reach the replies, nor the parent's JSON.
    del sys.argv[1:]
    threading.Thread(target=_end_with_parent, args=(os.getppid(),), daemon=True).start()

    def send(reply: Reply) -> None:
        sys.stdout.flush()
        pickle.dump(reply, replies)
        replies.flush()

    with suppress(EOFError, OSError):
        loaded = _attempt(_load, (pickle.load(requests),), _LOAD_SECONDS)
        send(Reply("returned", None) if loaded.kind == "returned" else loaded)
        while True:
            caller, argument, seconds = pickle.load(requests)
            send(Reply("returned", None))
            send(_attempt(caller, (loaded.content, argument), seconds))


def _end_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)


def _attempt(work: Callable[..., Any], arguments: tuple[Any, ...], seconds: float) -> Reply:
    # If the parent is killed, only this watchdog can end a hang in native code that holds the GIL.
    faulthandler.dump_traceback_later(min(seconds + 5, 1e6), exit=True)
    try:
        return Reply("returned", work(*arguments))
    except BaseException as error:
        return Reply("raised", f"{type(error).__name__}: {error}{_place(error)}")
    finally:
        faulthandler.cancel_dump_traceback_later()


def _place(error: BaseException) -> str:
    """The last line of the user's own code that the error passed through."""
    libraries = (str(Path(__file__).parent), *map(sysconfig.get_path, ("stdlib", "purelib")), "<frozen")
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if not frame.filename.startswith(libraries):
            return f" (in {frame.name}, line {frame.lineno})"
    return ""


def _load(payload: bytes) -> Callable[..., Any]:
    function = pickle.loads(payload)
    if isinstance(function, str):
        file, _, name = function.rpartition(":")
        if file.endswith(".py"):
            function = getattr(_module_at(Path(file)), name)
        else:
            function = pkgutil.resolve_name(function)
    if not callable(function):
        raise TypeError(f"a {type(function).__name__} is not a function")
    return function


def _module_at(path: Path) -> ModuleType:
    sys.path.insert(0, str(path.resolve().parent))
    spec = spec_from_file_location(path.stem, path)
    assert spec is not None and spec.loader is not None
    module = module_from_spec(spec)
    sys.modules.setdefault(path.stem, module)
    spec.loader.exec_module(module)
    return module
