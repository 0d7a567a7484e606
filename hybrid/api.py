"""Read, solve, check and judge: the functions behind both the package and its commands."""

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, overload

from ..core.deadline import Deadline
from ..core.errors import InputError, suggest
from ..instances.base import Check, Instance, Solution
from ..instances.fields import validated
from ..instances.rules import RulesSource
from ..instances.tables import is_frame
from ..instances.text import read_json, stated_encoding
from .engine.bounds import is_better
from .engine.run import Run
from .engine.supervisor import Progress, notes_on, status_of, supervise
from .problems import problem_named
from .result import Result

if TYPE_CHECKING:
    import pandas as pd
    from numpy.typing import ArrayLike

    from ..instances.crew import CrewInstance
    from ..instances.ctsp import CtspInstance
    from ..instances.pdptw import PdptwInstance
    from ..instances.roster import RosterInstance
    from ..instances.vehicle_crew import VehicleCrewInstance
    from ..instances.vehicles import VehicleInstance

DEFAULT_SECONDS = 60.0
_MAX_DEFAULT_THREADS = 8
"""So that a solve does not take over a large machine unasked."""
_MAX_SIZE = 1_000_000
"""A larger generated instance is a slip of the finger, and would only exhaust the memory."""
InstanceSource: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | ArrayLike | Mapping[str, Any]"
SolutionSource: TypeAlias = (
    "Result | Solution | Mapping[str, Any] | pd.DataFrame | str | os.PathLike[str] | None"
)
ProgressCallback: TypeAlias = Callable[[Progress], object] | None


@overload
def read(
    problem: Literal["crew"], source: InstanceSource, /, *, rules: RulesSource = None, **settings: Any
) -> "CrewInstance": ...
@overload
def read(
    problem: Literal["vehicles"], source: InstanceSource, /, *, rules: RulesSource = None, **settings: Any
) -> "VehicleInstance": ...
@overload
def read(
    problem: Literal["vehicle-crew"], source: InstanceSource, /, *, rules: RulesSource = None, **settings: Any
) -> "VehicleCrewInstance": ...
@overload
def read(
    problem: Literal["roster"], source: InstanceSource, /, *, rules: RulesSource = None, **settings: Any
) -> "RosterInstance": ...
@overload
def read(
    problem: Literal["ctsp"], source: InstanceSource, /, *, rules: RulesSource = None, **settings: Any
) -> "CtspInstance": ...
@overload
def read(
    problem: Literal["pdptw"], source: InstanceSource, /, *, rules: RulesSource = None, **settings: Any
) -> "PdptwInstance": ...
@overload
def read(
    problem: str, source: InstanceSource, /, *, rules: RulesSource = None, **settings: Any
) -> Instance: ...
def read(problem: str, source: InstanceSource, /, *, rules: RulesSource = None, **settings: Any) -> Instance:
    """Read an instance.

    Args:
        problem: "crew", "vehicles", "vehicle-crew", "roster", "ctsp" or "pdptw".
        source: A path or a DataFrame. Each problem's page in the docs lists its formats: "ctsp" also takes a
            matrix of distances, and "pdptw" a VROOM document as a dict.
        rules: A preset's name or a rule file's path. "ctsp" and "pdptw" have no rules.
        **settings: The keys of `--set`: changes to the rules, and the reader's options, such as `encoding`.

    Returns:
        The problem's own kind of instance, such as a `CrewInstance`. Its `assumptions` name each default that
        stood in for missing data.

    Raises:
        InputError: The problem, the input, the rules or a setting is bad. The message names the file, the
            line or id, the cause and the fix.
    """
    return read_instance(problem, source, rules, settings)


def read_instance(problem: str, source: Any, rules: RulesSource, settings: Mapping[str, Any]) -> Any:
    """`read` for settings that a user typed, which may have any key."""
    settings = dict(settings)
    with stated_encoding(encoding := settings.pop("encoding", None)):
        instance = problem_named(problem).read(source, rules, settings)
    vars(instance)["_encoding"] = encoding
    return instance


@overload
def generate(
    problem: Literal["crew"], /, size: int, seed: int = 0, *, rules: RulesSource = None, **settings: Any
) -> "CrewInstance": ...
@overload
def generate(
    problem: Literal["vehicles"], /, size: int, seed: int = 0, *, rules: RulesSource = None, **settings: Any
) -> "VehicleInstance": ...
@overload
def generate(
    problem: Literal["vehicle-crew"],
    /,
    size: int,
    seed: int = 0,
    *,
    rules: RulesSource = None,
    **settings: Any,
) -> "VehicleCrewInstance": ...
@overload
def generate(
    problem: Literal["roster"], /, size: int, seed: int = 0, *, rules: RulesSource = None, **settings: Any
) -> "RosterInstance": ...
@overload
def generate(
    problem: Literal["ctsp"], /, size: int, seed: int = 0, *, rules: RulesSource = None, **settings: Any
) -> "CtspInstance": ...
@overload
def generate(
    problem: Literal["pdptw"], /, size: int, seed: int = 0, *, rules: RulesSource = None, **settings: Any
) -> "PdptwInstance": ...
@overload
def generate(
    problem: str, /, size: int, seed: int = 0, *, rules: RulesSource = None, **settings: Any
) -> Instance: ...
def generate(
    problem: str, /, size: int, seed: int = 0, *, rules: RulesSource = None, **settings: Any
) -> Instance:
    """Make a random instance.

    Args:
        problem: "crew", "vehicles", "vehicle-crew", "roster", "ctsp" or "pdptw".
        size: The number of trips, weekday duties, vertices or requests.
        seed: The same seed gives the same instance.
        rules: A preset's name or a rule file's path. "ctsp" and "pdptw" have no rules.
        **settings: The keys of `--set`: changes to the rules, and the generator's options.

    Returns:
        The problem's own kind of instance, such as a `CrewInstance`.

    Raises:
        InputError: The problem, the size, the seed, the rules or a setting is bad.
    """
    return generated(problem, size, seed, rules, settings)


def generated(problem: str, size: int, seed: int, rules: RulesSource, settings: Mapping[str, Any]) -> Any:
    """`generate` for settings that a user typed, which may have any key."""
    _require(0 <= size <= _MAX_SIZE, f"The size must be from 0 to {_MAX_SIZE:,}.")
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
    """Find a plan, check it, and prove how far it can be from the optimum.

    The run ends when the gap is closed, or at a limit. Ctrl-C ends it too, and returns the best plan so far
    with the stop reason "interrupted".

    Args:
        instance: From `read` or `generate`.
        method: "hybrid", "exact", "heuristic", or a paper's method by its name.
        time_limit: Seconds from this call: by default 60, or no limit if `iterations` is given. Compiling
            kernels, which happens once on a machine, is not counted.
        iterations: Steps of search. With one thread, the same seed then gives the same result.
        gap: Stop when every objective's gap is at most this fraction.
        seed: The seed of the random numbers.
        threads: How many threads to use: by default the cores at hand, up to 8.
        start: A legal plan, in any form that `check` takes. The result is never worse.
        progress: Called with a `Progress` about ten times a second, on the calling thread. It may raise
            KeyboardInterrupt to end the run.

    Returns:
        The plan, and each objective's value, bound and gap. Having no plan is no error: the `status` is then
        "infeasible" or "unknown".

    Raises:
        InputError: An argument is bad, `start` breaks a rule, or the method does not take this instance.
        InternalError: A fault of ours, such as an illegal plan or a bound above a plan's value.
    """
    run = new_run(instance, method, time_limit, iterations, gap, seed, threads)
    if start is not None:
        run.start_from(legal_solution(instance, start))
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
    """Prove a lower bound on each objective.

    The first holds for every legal plan. A later one holds for the plans that meet the bounds before it: a
    plan with more vehicles may well be shorter. For such a plan, use `gap`.

    Args:
        instance: From `read` or `generate`.
        time_limit: As for `solve`.
        iterations: As for `solve`.
        seed: As for `solve`.
        threads: As for `solve`.
        progress: As for `solve`.

    Returns:
        The bounds by objective, in order of priority. They are infinite if no plan exists.

    Raises:
        InputError: An argument is bad.
        InternalError: A fault of ours, such as a bound above a plan's value.
    """
    # The search runs too: good plans feed the model its columns, and tell it when to stop.
    result = supervise(
        new_run(instance, "hybrid", time_limit, iterations, 0.0, seed, threads), "hybrid", progress
    )
    return {
        item.name: math.inf if result.status == "infeasible" else item.bound for item in result.objectives
    }


def check(instance: Instance, solution: SolutionSource = None) -> Check:
    """Check a plan against every rule, by code that is independent of the solvers.

    Args:
        instance: From `read` or `generate`.
        solution: A `Result`, a dict shaped like its `solution`, a DataFrame like its `to_frame()`, or the
            path of a result or a plan's table. By default, the plan that the input itself holds, such as a
            feed's blocks.

    Returns:
        Every broken rule, and the plan's value on each objective. An illegal plan raises nothing.

    Raises:
        InputError: The solution cannot be read as a plan, or none is given and the input holds none.
    """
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
    """Prove how far your own plan can be from the optimum, by solving with it as the start.

    Args:
        instance: From `read` or `generate`.
        solution: A legal plan, in any form that `check` takes.
        method: As for `solve`.
        time_limit: As for `solve`.
        iterations: As for `solve`.
        seed: As for `solve`.
        threads: As for `solve`.
        progress: As for `solve`.

    Returns:
        The result for your plan, not for ours. A better plan, if one turns up, is in `details["better"]`.

    Raises:
        InputError: An argument is bad, or the plan breaks a rule.
        InternalError: A fault of ours, such as a bound above a plan's value.
    """
    run = new_run(instance, method, time_limit, iterations, 0.0, seed, threads)
    plan = legal_solution(instance, solution)
    run.start_from(plan)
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
    return min(cores, _MAX_DEFAULT_THREADS)


def _require_instance(instance: object) -> None:
    _require(isinstance(instance, Instance), "This is not an instance. Get one from tightgap.read.")


def _require(condition: bool, message: str) -> None:
    if not condition:
        raise InputError(message)
