"""The one way to run work in a child process: to start it, hear from it, and kill it.

A child is a fresh interpreter. A fork would inherit the locks of the solvers' threads, and `multiprocessing`
would import the user's main script again, which would then need a guard.

No library does this job. Pebble can kill a task, but it starts its workers through `multiprocessing`, and
leaves running the solvers that a killed task started. loky needs no guard, but like the standard executor it
cannot end one running task, and one dead worker breaks its whole pool.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from typing import NoReturn

import cloudpickle

from ...core.errors import InputError, InternalError
from .pool import LISTENER, Message

_START = f"import sys; sys.path[:] = sys.argv[3:]; from {__name__} import serve; serve()"
_READY = b"tightgap is ready\n"
"""A child's first words. Whatever its interpreter printed while it started comes before them."""
_EXIT_SECONDS = 1.0
"""The wait for a child that has closed its pipe to exit, so that its own status is reported."""
_PARENT_POLL_SECONDS = 0.2


class Child:
    """A process that runs tasks in turn, and ends when this one does.

    For each task `inbox` gets its news, and then one message: `done`, `failed`, or `lost` with the exit
    status. A `detached` child leads a process group, so that whatever it starts is killed with it. Any other
    stays in ours, so that the terminal suspends it with us, and leaves Ctrl-C for us to answer.
    """

    def __init__(self, inbox: SimpleQueue[Message], *, detached: bool = False) -> None:
        self.started = False
        """Whether its interpreter came up."""
        self._detached = detached
        self._tasks: SimpleQueue[tuple[int, bytes] | None] = SimpleQueue()
        with _ctrl_c_ignored(not detached):
            self._process = subprocess.Popen(
                [sys.executable, "-c", _START, str(os.getpid()), str(detached), *sys.path, os.getcwd()],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                start_new_session=detached,
            )
        # A thread does the blocking: Windows cannot wait on pipes, and a large task fills one.
        threading.Thread(target=self._relay, args=(inbox,), daemon=True).start()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def submit(self, number: int, payload: bytes) -> None:
        """Have it run `function(task)`, where `payload` is the pickle of that pair."""
        self._tasks.put((number, payload))

    def kill(self) -> None:
        if self._detached:
            with suppress(OSError, AttributeError):  # Windows has no process groups.
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._process.wait()
        self._tasks.put(None)

    def _relay(self, inbox: SimpleQueue[Message]) -> None:
        requests, replies = self._process.stdin, self._process.stdout
        assert requests is not None and replies is not None
        with suppress(OSError), requests, replies:
            self.started = any(line.endswith(_READY) for line in replies)
            for number, payload in iter(self._tasks.get, None):
                try:
                    pickle.dump(payload, requests)
                    requests.flush()
                    while (message := _message(number, pickle.load(replies))).kind == "news":
                        inbox.put(message)
                except (EOFError, OSError, pickle.UnpicklingError):
                    with suppress(subprocess.TimeoutExpired):
                        self._process.wait(_EXIT_SECONDS)
                    self._process.kill()
                    message = Message(number, "lost", self._process.wait())
                inbox.put(message)


def _message(number: int, reply: bytes) -> Message:
    try:
        return Message(number, *pickle.loads(reply))
    except Exception as error:
        return Message(number, "failed", error)


@contextmanager
def _ctrl_c_ignored(wanted: bool) -> Iterator[None]:
    """A process started in this block ignores Ctrl-C from its first instant."""
    if not wanted or threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def serve() -> None:
    """A child's whole life."""
    parent, detached = int(sys.argv[1]), sys.argv[2] == "True"
    del sys.argv[1:]
    if not detached:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # What a task prints must reach neither the replies nor the parent's JSON.
    # On Windows a virtual environment puts a launcher between the two processes.
    watched = parent if sys.platform == "win32" else os.getppid()
    threading.Thread(target=_end_with, args=(watched, detached), daemon=True).start()

    def send(reply: bytes) -> None:
        sys.stdout.flush()
        pickle.dump(reply, replies)
        replies.flush()

    LISTENER.set(lambda news: news is None or send(cloudpickle.dumps(("news", news))))
    with suppress(EOFError, OSError):
        replies.write(_READY)
        replies.flush()
        while True:
            send(_run(pickle.load(requests)))
    _exit(detached)


def _run(payload: bytes) -> bytes:
    try:
        function, task = pickle.loads(payload)
        return cloudpickle.dumps(("done", function(task)))
    except Exception as error:
        return _failure(error)


def _failure(error: Exception) -> bytes:
    trace = traceback.format_exc()
    if not isinstance(error, InputError):
        error.add_note(f"In a worker process:\n{trace}")
    with suppress(Exception):
        pickle.loads(reply := cloudpickle.dumps(("failed", error)))
        return reply
    return pickle.dumps(("failed", InternalError(trace)))


def _end_with(parent: int, detached: bool) -> NoReturn:
    if sys.platform == "win32":
        import _winapi

        # Windows never gives an orphan a new parent.
        with suppress(OSError):
            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent)
            _winapi.WaitForSingleObject(handle, _winapi.INFINITE)
    else:
        while os.getppid() == parent:
            time.sleep(_PARENT_POLL_SECONDS)
    _exit(detached)


def _exit(detached: bool) -> NoReturn:
    if detached and sys.platform != "win32":
        os.killpg(0, signal.SIGKILL)
    os._exit(1)
