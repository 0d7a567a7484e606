"""Read, solve, check and judge: the functions behind both the package and its commands."""

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from ..core.deadline import Deadline
from ..core.errors import InputError, suggest
from ..instances.base import Check, Instance, Solution
from ..instances.fields import validated
from ..instances.rules import RulesSource
from ..instances.tables import is_frame
from ..instances.text import read_json, stated_encoding
from .bounds import is_better
from .problems import problem_named
from .result import Result
from .run import Run
from .supervisor import Progress, notes_on, status_of, supervise

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_SECONDS = 60.0
SolutionSource: TypeAlias = (
    "Result | Solution | Mapping[str, Any] | pd.DataFrame | str | os.PathLike[str] | None"
)
ProgressCallback: TypeAlias = Callable[[Progress], object] | None


def read(problem: str, source: Any, /, *, rules: RulesSource = None, **settings: Any) -> Any:
    """An instance from a file or a DataFrame. `settings` are the keys of `--set`."""
    return read_instance(problem, source, rules, settings)


def read_instance(problem: str, source: Any, rules: RulesSource, settings: Mapping[str, Any]) -> Any:
    """`read` for settings that a user typed, which may have any key."""
    settings = dict(settings)
    with stated_encoding(encoding := settings.pop("encoding", None)):
        instance = problem_named(problem).read(source, rules, settings)
    vars(instance)["_encoding"] = encoding
    return instance


def generate(problem: str, /, size: int, seed: int = 0, *, rules: RulesSource = None, **settings: Any) -> Any:
    """A random instance of `size` trips, duties, vertices or requests: the same for the same seed."""
    return generated(problem, size, seed, rules, settings)


def generated(problem: str, size: int, seed: int, rules: RulesSource, settings: Mapping[str, Any]) -> Any:
    """`generate` for settings that a user typed, which may have any key."""
    _require(0 <= size <= 1_000_000, "The size must be from 0 to 1,000,000.")
    _require(seed >= 0, "The seed must be 0 or more.")
    return problem_named(problem).generate(size, seed, rules, settings)


def solve(
    instance: Instance,
    *,
    method: str = "hybrid",
    time_limit: float | None = None,
    iterations: int | None = None,
    gap: float = 0.0,
    seed: int = 0,
    threads: int | None = None,
    start: SolutionSource = None,
    progress: ProgressCallback = None,
) -> Result:
    """Plan, bound and gap.

    The run ends when every objective's gap is at most `gap`, or at the limit: 60 seconds if neither limit is
    given. It never returns a plan worse than `start`. Ctrl-C ends it too, with the stop reason `interrupted`.
    """
    run = new_run(instance, method, time_limit, iterations, gap, seed, threads)
    if start is not None:
        run.offer(legal_solution(instance, start))
    return supervise(run, method, progress)


def bound(
    instance: Instance,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: ProgressCallback = None,
) -> dict[str, float]:
    """A proved lower bound on each objective, by name; infinite if no plan exists.

    The first holds for every legal plan. A later one holds for the plans that meet the bounds before it: a
    plan with more vehicles may well be shorter. For such a plan, use `gap`.
    """
    # The search runs too: good plans feed the model its columns, and tell it when to stop.
    result = supervise(
        new_run(instance, "hybrid", time_limit, iterations, 0.0, seed, threads), "hybrid", progress
    )
    return {
        item.name: math.inf if result.status == "infeasible" else item.bound for item in result.objectives
    }


def check(instance: Instance, solution: SolutionSource = None) -> Check:
    """Every rule that a plan breaks, and its value. The plan is a result, a dict, a table or a file."""
    plan = load_solution(instance, solution)
    return problem_named(instance.problem).check(instance, plan)


def gap(
    instance: Instance,
    solution: SolutionSource = None,
    *,
    method: str = "hybrid",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: ProgressCallback = None,
) -> Result:
    """The result for someone's own legal plan. A better plan, if one turns up, is in `details["better"]`."""
    run = new_run(instance, method, time_limit, iterations, 0.0, seed, threads)
    plan = legal_solution(instance, solution)
    run.offer(plan)
    given = run.best_check
    assert given is not None
    found = supervise(run, method, progress)
    objectives = run.objectives(tuple(given.values.values()))
    improved = is_better([item.value or 0 for item in found.objectives], list(given.values.values()))
    better = {"objectives": [asdict(item) for item in found.objectives], "solution": found.solution}
    return replace(
        found,
        status=status_of(objectives),
        objectives=objectives,
        solution=run.problem.describe(instance, plan),
        notes=[*run.notes, *notes_on(given, objectives)],
        breakdown=dict(given.breakdown),
        details={"better": better} if improved else {},
    )


def new_run(
    instance: Instance,
    method: str,
    time_limit: float | None,
    iterations: int | None,
    gap: float,
    seed: int,
    threads: int | None,
) -> Run[Any, Any]:
    _require_instance(instance)
    _require(time_limit is None or time_limit >= 0, "The time limit must be 0 or more seconds.")
    _require(iterations is None or iterations >= 1, "The number of iterations must be 1 or more.")
    _require(0 <= gap <= 1, "The gap is a fraction from 0 to 1: write 1% as 0.01.")
    _require(seed >= 0, "The seed must be 0 or more.")
    _require(threads is None or threads >= 1, "The number of threads must be 1 or more.")
    if time_limit is None:
        time_limit = DEFAULT_SECONDS if iterations is None else math.inf
    run = Run(instance, Deadline(time_limit, iterations), seed, threads or _usable_cores(), gap)
    if method not in run.problem.methods:
        raise InputError(
            f'{instance.problem} has no method "{method}". {suggest(method, run.problem.methods)}'
        )
    return run


def load_solution(instance: Instance, source: SolutionSource) -> Any:
    _require_instance(instance)
    problem, name = problem_named(instance.problem), "the solution"
    if source is None:
        if problem.given_solution is None:
            raise InputError(f"A {instance.problem} input holds no plan. Name a solution file.")
        return problem.given_solution(instance)
    if isinstance(source, problem.solution_type):
        return source
    if isinstance(source, str | os.PathLike):
        path = Path(source)
        with stated_encoding(instance._encoding):
            if path.suffix.lower() != ".json":
                return problem.read_solution(instance, path)
            document, name = read_json(path), path.name
    elif is_frame(source):
        return problem.read_solution(instance, source)
    elif isinstance(source, Solution):
        document = source.model_dump()
    else:
        document = {"solution": source.solution} if isinstance(source, Result) else source
    if isinstance(document, Mapping) and "solution" in document:
        document = document["solution"]
        _require(document is not None, f"{name}: this result holds no plan.")
    keys = " and ".join(f'"{key}"' for key in problem.solution_type.model_fields)
    _require(isinstance(document, Mapping), f"{name}: a {instance.problem} plan is an object with {keys}.")
    return validated(problem.solution_type, document, name)


def legal_solution(instance: Instance, source: SolutionSource) -> Any:
    solution = load_solution(instance, source)
    broken = check(instance, solution).violations
    if broken:
        raise InputError(
            f"The given plan is not legal: {broken[0].message}. `check` lists every broken rule."
        )
    return solution


def _usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, 8)


def _require_instance(instance: object) -> None:
    _require(isinstance(instance, Instance), "This is not an instance. Get one from tightgap.read.")


def _require(condition: bool, message: str) -> None:
    if not condition:
        raise InputError(message)
