"""The calling thread's part in a solve: it reports progress, and answers Ctrl-C and the deadline in time."""

import atexit
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ...core.deadline import COMPILATION
from ...core.rounding import RELATIVE_TOLERANCE
from ...instances.base import Check
from ..result import Objective, Result, Status
from .run import Run

THREAD_NAME = "tightgap solver"
_TICK = 0.1
"""Seconds between two reports of progress."""
_EXIT_WAIT = 5.0
"""Seconds that the interpreter's exit waits for a method that is still ending."""
_GRACE = 0.5
"""Seconds that Ctrl-C waits for a method. One that is compiling cannot stop, and is left to end later."""


@dataclass(frozen=True)
class Progress:
    """The state of a solve, given to its `progress` callback about ten times a second.

    Attributes:
        seconds: The time so far.
        objectives: The best plan's value, the bound and the gap so far, for each objective.
        compiling: Whether kernels are being compiled, which happens once and does not count as time.
        result: A function that builds the `Result` so far.
    """

    seconds: float
    objectives: list[Objective]
    compiling: bool
    result: Callable[[], Result]


def supervise(run: Run[Any, Any], method: str, progress: Callable[[Progress], object] | None) -> Result:
    errors: list[BaseException] = []
    done = threading.Event()

    def work() -> None:
        try:
            run.execute(method)
        except BaseException as error:
            errors.append(error)
        finally:
            done.set()

    def so_far() -> Result:
        return result_of(run, method, "running")

    interrupted = False
    solver = threading.Thread(target=work, name=THREAD_NAME, daemon=True)
    try:
        solver.start()
        # Methods watch the deadline themselves, so that no thread outlives the solve.
        while not done.wait(min(_TICK, run.deadline.remaining() or _TICK)):
            if run.deadline.expired():
                run.deadline.stop()  # It interrupts the solvers whose own clocks run behind ours.
            if progress:
                progress(Progress(run.deadline.elapsed(), run.objectives(), COMPILATION.active, so_far))
        solver.join()
    except KeyboardInterrupt:
        interrupted = True
    finally:
        timed_out = run.deadline.expired()
        run.deadline.stop()
        _wait_out(solver)
    if errors:
        raise errors[0]
    run.collect(at_once=True)  # A method that Ctrl-C left behind has not handed in its last plan.
    return result_of(run, method, "interrupted" if interrupted else _stop_reason(run, timed_out))


@atexit.register
def wait_for_solvers() -> None:
    """Wait a while for methods that Ctrl-C left to end on their own.

    One that returns from native code while the interpreter shuts down would crash it.
    """
    for thread in threading.enumerate():
        if thread.name == THREAD_NAME and not COMPILATION.active:
            thread.join(_EXIT_WAIT)


def _wait_out(solver: threading.Thread) -> None:
    until = time.monotonic() + _GRACE
    while solver.is_alive() and time.monotonic() < until:
        try:
            solver.join(_TICK)
        except KeyboardInterrupt:
            return


def _stop_reason(run: Run[Any, Any], timed_out: bool) -> str:
    if run.infeasible is not None:
        return "proved infeasible"
    if run.closed():
        return "gap reached" if any(item.gap for item in run.objectives()) else "gap closed"
    if timed_out:
        return "time limit"
    return "iteration limit" if run.out_of_iterations else "method finished"


def status_of(objectives: list[Objective]) -> Status:
    if objectives[0].value is None:
        return "unknown"
    return "feasible" if any(item.gap for item in objectives) else "optimal"


def notes_on(check: Check | None, objectives: list[Objective]) -> list[str]:
    """What the checker has to say of a plan, and why a gap too small to print is still open."""
    return list(check.notes if check else ()) + [
        f"The gap on {item.name} is {item.value - item.bound:.3g}, under a billionth of its value. Numbers "
        "this large leave too little floating-point precision to close it: make the largest ones smaller."
        for item in objectives
        if item.value is not None and item.gap and item.gap <= 2 * RELATIVE_TOLERANCE
    ]


def result_of(run: Run[Any, Any], method: str, stop_reason: str) -> Result:
    with run.lock:
        best, check, objectives, history = run.best, run.best_check, run.objectives(), list(run.history)
        simple = run.is_simple and status_of(objectives) != "optimal"
    unbeaten = [f"The plan is a simple one that is made first: {method} found none better."] * simple
    return Result(
        problem=run.instance.problem,
        instance=run.instance.name,
        method=method,
        seed=run.seed,
        seconds=round(run.deadline.elapsed(), 3),
        status=status_of(objectives) if run.infeasible is None else "infeasible",
        stop_reason=stop_reason,
        assumptions=list(run.instance.assumptions),
        objectives=objectives,
        solution=None if best is None else run.problem.describe(run.instance, best),
        reason=run.infeasible,
        notes=[*run.notes, *unbeaten, *notes_on(check, objectives)],
        breakdown=dict(check.breakdown) if check else {},
        details=dict(run.details),
        history=history,
        _source=run.instance,
    )
