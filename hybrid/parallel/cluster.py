"""A pool on a Dask cluster. Tasks and outcomes travel through its connections, so it needs no shared disk."""

import logging
import pickle
import queue
import time
import uuid
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import cloudpickle
import distributed

from ...core.errors import InputError
from ...core.version import __version__
from .pool import LISTENER, POLL_SECONDS, Message

_CONNECT_SECONDS = 10
_WORKERLESS_SECONDS = 120
"""How long a cluster may have no worker at all, as while they restart."""
_CLOSE_SECONDS = 1
_TASKS_PER_THREAD = 2
"""The second keeps a worker busy while its last outcome travels."""


class ClusterPool:
    """The scheduler reruns the tasks of a worker that dies. Each future ends once, so none is doubled."""

    def __init__(self, address: str) -> None:
        self._address = address
        try:
            self._client: Any = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f'No Dask scheduler answers at "{address}" ({error}). Give the address that `dask scheduler` '
                "prints, such as tcp://127.0.0.1:8786."
            ) from None
        self._name = f"tightgap-{uuid.uuid4().hex}"
        self._news: Any = distributed.Queue(self._name, self._client)
        self._futures: dict[int, Any] = {}
        self._ended: queue.SimpleQueue[int] = queue.SimpleQueue()
        self._had_workers_at = time.monotonic()

    def size(self) -> int:
        try:
            threads = sum(self._client.nthreads().values())
        except Exception:
            raise self._gone() from None
        if threads:
            self._had_workers_at = time.monotonic()
        elif time.monotonic() > self._had_workers_at + _WORKERLESS_SECONDS:
            raise InputError(f"The cluster has no workers. Start some with `dask worker {self._address}`.")
        return max(1, threads)

    def room(self) -> int:
        return max(0, _TASKS_PER_THREAD * self.size() - len(self._futures))

    def submit(self, number: int, function: Callable[[Any], Any], task: Any) -> None:
        # As bytes, a task is neither searched for futures nor opened by the scheduler.
        payload = cloudpickle.dumps((function, task))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            future = self._client.submit(
                _work, payload, __version__, self._name, number, key=f"{self._name}-{number}"
            )
        self._futures[number] = future
        future.add_done_callback(lambda _: self._ended.put(number))

    def poll(self) -> list[Message]:
        ended = []
        with suppress(queue.Empty):
            ended.append(self._ended.get(timeout=POLL_SECONDS))
            while True:
                ended.append(self._ended.get_nowait())
        try:
            news = [pickle.loads(item) for item in self._news.get(batch=True)]
        except Exception:
            raise self._gone() from None
        return [*news, *map(self._collect, ended)]

    def close(self) -> None:
        # Dask logs each future that a closing client cancels as an error.
        logger = logging.getLogger("distributed.client")
        level = logger.level
        logger.setLevel(logging.CRITICAL)
        with suppress(Exception):
            self._news.close()
        with suppress(Exception):
            self._client.close(timeout=_CLOSE_SECONDS)
        logger.setLevel(level)

    def _collect(self, number: int) -> Message:
        future = self._futures.pop(number)
        try:
            return Message(number, "done", pickle.loads(future.result()))
        except distributed.KilledWorker:
            return Message(number, "lost")
        except Exception as error:
            return Message(number, "failed", self._gone() if future.cancelled() else error)

    def _gone(self) -> InputError:
        return InputError(f"The Dask scheduler at {self._address} no longer answers. Restart it, and rerun.")


def _work(payload: bytes, version: str, name: str, number: int) -> bytes:
    """One task, on a worker."""
    if version != __version__:
        raise InputError(f"A worker has tightgap {__version__} and this machine {version}. Install the same.")
    worker: Any = distributed.get_worker()
    state = worker.state.tasks[worker.get_current_task()]

    def listener(news: Any) -> None:
        if state.state == "cancelled":
            raise KeyboardInterrupt
        if news is not None:
            distributed.Queue(name).put(pickle.dumps(Message(number, "news", news)))

    function, task = pickle.loads(payload)
    token = LISTENER.set(listener)
    try:
        return cloudpickle.dumps(function(task))
    except KeyboardInterrupt:
        return b""  # Nobody waits for it, and a worker would take the exception for its own Ctrl-C.
    finally:
        LISTENER.reset(token)
