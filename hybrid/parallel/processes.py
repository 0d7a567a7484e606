"""A pool of local processes.

The standard executor cannot end a running task, and gives up on all tasks when one process dies.
Processes are spawned: a fork would inherit the locks of the solvers' threads.
"""

import multiprocessing
import os
import pickle
import signal
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import wait
from typing import Any, NoReturn

from ...core.errors import InputError, InternalError
from .tasks import LISTENER, POLL_SECONDS, Message

_TRIES = 2


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(far_end,), daemon=True)
        self.ready = False
        self.number: int | None = None
        """The task that it runs."""
        with _ctrl_c_ignored():
            self.process.start()
        far_end.close()

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


class ProcessPool:
    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._workers: list[_Worker] = []
        self._payloads: dict[int, bytes] = {}
        self._tries: dict[int, int] = {}

    def size(self) -> int:
        return self._jobs

    def room(self) -> int:
        return self._jobs - len(self._payloads)

    def submit(self, number: int, function: Callable[[Any], Any], task: Any) -> None:
        try:
            self._payloads[number] = pickle.dumps((function, task))
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(
                f"The work cannot be sent to another process ({error}). "
                "Define functions at the top level of a module, or use one job."
            ) from None
        self._tries[number] = 0
        self._assign(number)

    def poll(self) -> list[Message]:
        readable = wait([worker.pipe for worker in self._workers], POLL_SECONDS)
        heard = [self._hear(worker) for worker in list(self._workers) if worker.pipe in readable]
        return [message for message in heard if message is not None]

    def close(self) -> None:
        for worker in self._workers:
            worker.end()

    def _assign(self, number: int) -> None:
        worker = next((worker for worker in self._workers if worker.number is None), None)
        if worker is None:
            self._workers.append(worker := _Worker())
        worker.number = number
        self._tries[number] += 1
        self._send(worker)

    def _send(self, worker: _Worker) -> None:
        # A large task would block on a process that is still starting. A dead one is noticed by `poll`.
        if worker.ready and worker.number is not None:
            with suppress(OSError):
                worker.pipe.send_bytes(self._payloads[worker.number])

    def _hear(self, worker: _Worker) -> Message | None:
        try:
            kind, content = worker.pipe.recv()
        except (EOFError, OSError):
            return self._bury(worker)
        if kind == "ready":
            worker.ready = True
            return self._send(worker)
        assert worker.number is not None
        message = Message(worker.number, kind, content)
        if kind != "news":
            del self._payloads[worker.number], self._tries[worker.number]
            worker.number = None
        return message

    def _bury(self, worker: _Worker) -> Message | None:
        worker.process.join(1)
        worker.end()
        self._workers.remove(worker)
        if not worker.ready and worker.process.exitcode == 1:
            raise InputError(
                "A worker process could not start. In a script, put the call under "
                '`if __name__ == "__main__":`.'
            )
        if worker.number is None:
            return None
        if self._tries[worker.number] < _TRIES:
            return self._assign(worker.number)
        del self._payloads[worker.number], self._tries[worker.number]
        return Message(worker.number, "lost")


@contextmanager
def _ctrl_c_ignored() -> Iterator[None]:
    """A process started in this block ignores Ctrl-C from its first instant: its parent answers it."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _serve(pipe: Any) -> None:
    """A worker's whole life."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)  # Standard output is the parent's, for its one document.
    threading.Thread(target=_end_with_parent, daemon=True).start()
    LISTENER.set(lambda news: news is None or pipe.send(("news", news)))
    with suppress(EOFError, OSError):
        pipe.send(("ready", None))
        while True:
            pipe.send_bytes(_answer(pipe.recv_bytes()))


def _answer(payload: bytes) -> bytes:
    try:
        function, task = pickle.loads(payload)
        return pickle.dumps(("done", function(task)))
    except Exception as error:
        trace = traceback.format_exc()
        if not isinstance(error, InputError):
            error.add_note(f"In a worker process:\n{trace}")
        with suppress(Exception):
            pickle.loads(answer := pickle.dumps(("failed", error)))
            return answer
        return pickle.dumps(("failed", InternalError(trace)))


def _end_with_parent() -> NoReturn:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
