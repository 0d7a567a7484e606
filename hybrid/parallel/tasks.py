"""Running many independent tasks: here, in local processes, or on a Dask cluster."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from itertools import islice
from typing import Any, TypeVar

from ...core.errors import InputError
from .local import LocalPool
from .pool import LISTENER, Message, Pool

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


def run_tasks(
    function: Callable[[Task], Outcome],
    tasks: Iterable[Task],
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    ordered: bool = False,
    isolated: bool = False,
    listen: Callable[[list[Any]], object] | None = None,
    if_lost: Callable[[Task], Outcome] | None = None,
) -> Generator[tuple[Task, Outcome], None, None]:
    """Yield each task once, with `function(task)`: as they finish, or in the given order if `ordered`.

    Tasks are drawn as workers come free. They and their outcomes travel by pickle, so they hold data, never
    paths. A task's exception is raised here. A task whose worker dies is run again; if it keeps killing its
    workers, its outcome is `if_lost(task)`. `listen` gets what running tasks `tell`, about ten times a
    second. Closing the generator, as Ctrl-C does, ends the tasks that still run. One job runs in this
    process, unless it is `isolated`.
    """
    _check_usage(jobs, scheduler)
    if jobs == 1 and scheduler is None and not isolated:
        return _run_here(function, tasks, listen)
    return _run_on(lambda: _open_pool(jobs, scheduler), function, tasks, ordered, listen, if_lost)


def workers_at_hand(jobs: int, scheduler: str | None) -> int:
    """How many tasks would run at once."""
    _check_usage(jobs, scheduler)
    with closing(_open_pool(jobs, scheduler)) as pool:
        return pool.size()


def _check_usage(jobs: int, scheduler: str | None) -> None:
    if jobs < 1:
        raise InputError("The number of jobs must be 1 or more.")
    if scheduler is not None and not scheduler.strip():
        raise InputError("The scheduler's address is empty. Give the one that `dask scheduler` prints.")
    if jobs > 1 and scheduler is not None:
        raise InputError("A cluster's workers set how many tasks run at once. Leave out --jobs.")


def _open_pool(jobs: int, scheduler: str | None) -> Pool:
    if scheduler is None:
        return LocalPool(jobs)
    try:
        from .cluster import ClusterPool
    except ImportError:
        raise InputError('--scheduler needs Dask. Install tightgap with its extra "cluster".') from None
    return ClusterPool(scheduler)


def _run_here(
    function: Callable[[Task], Outcome], tasks: Iterable[Task], listen: Callable[[list[Any]], object] | None
) -> Generator[tuple[Task, Outcome], None, None]:
    for task in tasks:
        token = LISTENER.set(listen and (lambda news: listen([] if news is None else [news])))
        try:
            outcome = function(task)
        finally:
            LISTENER.reset(token)
        yield task, outcome


def _run_on(
    open_pool: Callable[[], Pool],
    function: Callable[[Task], Outcome],
    tasks: Iterable[Task],
    ordered: bool,
    listen: Callable[[list[Any]], object] | None,
    if_lost: Callable[[Task], Outcome] | None,
) -> Generator[tuple[Task, Outcome], None, None]:
    waiting = enumerate(tasks)
    sent: dict[int, Task] = {}
    ended: dict[int, Message] = {}
    turns: deque[int] = deque()
    with closing(open_pool()) as pool:
        while True:
            room = pool.room()
            for number, task in islice(waiting, room):
                sent[number] = task
                pool.submit(number, function, task)
                if ordered:
                    turns.append(number)
            if room and not sent:
                return
            messages = pool.poll()
            if listen:
                listen([message.content for message in messages if message.kind == "news"])
            for message in messages:
                if message.kind != "news":
                    ended[message.number] = message
                    if not ordered:
                        turns.append(message.number)
            while turns and turns[0] in ended:
                number = turns.popleft()
                task = sent.pop(number)
                yield task, _outcome(ended.pop(number), task, if_lost)


def _outcome(message: Message, task: Task, if_lost: Callable[[Task], Outcome] | None) -> Outcome:
    if message.kind == "done":
        return message.content
    if message.kind == "failed":
        raise message.content
    if if_lost is None:
        raise InputError(
            "A task ended each worker process that tried it. If memory ran out, run fewer at once."
        )
    return if_lost(task)
