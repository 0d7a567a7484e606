"""A heuristic against proved optima on small instances."""

import os
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from ...core.errors import InputError
from ...instances.base import Instance
from ...instances.rules import RulesSource
from .. import api
from ..parallel.sandbox import Sandbox
from ..parallel.tasks import run_tasks
from ..problems import problem_named
from .findings import Counterexample, Validation
from .shrink import shrink
from .verdicts import OUTCOMES, Case, Heuristic, Verdict, judge, our_method, users_function

_METHOD_SECONDS, _FUNCTION_SECONDS = 1.0, 5.0
"""The default limits of a case. A method uses all of its time, while a function that does has hung."""
_SHRINK_SECONDS = 60.0
"""The time for shrinking the worst case, each step of which is a whole case."""
_SIZE = 20
_SMALL_SIZES = {"vehicle-crew": 15, "pdptw": 10, "roster": 4}
"""Where `_SIZE` items are too many for `exact` to prove within a second."""
_NOT_INSTANCES = {".md", ".toml", ".py", ".sol", ".tour", ".html", ".pdf"}
Instances: TypeAlias = "str | os.PathLike[str] | Iterable[Any] | None"


def validate(
    problem: str,
    /,
    heuristic: Callable[[Any], Any] | str | None = None,
    *,
    method: str | None = None,
    instances: Instances = None,
    cases: int = 30,
    size: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    iterations: int | None = None,
    rules: RulesSource = None,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Callable[[Verdict], object] | None = None,
    **settings: Any,
) -> Validation:
    """Judge your `heuristic`, or one of our `method`s, against proved optima.

    Each case is solved by `exact` and by the heuristic, whose plan is checked and compared. The worst case is
    then shrunk to a small counterexample. Ctrl-C ends the run, and keeps the cases so far.

    Args:
        problem: "crew", "vehicles", "vehicle-crew", "roster", "ctsp" or "pdptw".
        heuristic: A function, or its name as "module:function" or "file.py:function". It takes an instance,
            and returns a plan shaped as a result's `solution`, or the plan and its cost, or None. It runs in
            a process of its own, so a hang or a crash costs one case.
        method: One of our methods, to judge in place of a function. With neither, it is "heuristic".
        instances: A folder, a file, or a list of files or instances, in place of generated ones.
        cases: How many instances to generate.
        size: The items in each: by default 20, but 15 for "vehicle-crew", 10 for "pdptw" and 4 for "roster".
        seed: Case k is generated from `seed + k`. It is also the seed of a method.
        time_limit: Seconds for each case: by default 5 for a function, and 1 for a method.
        iterations: Steps of search for a method, which make the run repeatable.
        rules: A preset's name or a rule file, for the instances that are generated or read.
        jobs: How many local processes judge cases at once.
        scheduler: The address of a Dask scheduler, whose workers judge the cases instead.
        progress: Called with each case's verdict, in order.
        **settings: The keys of `--set`, as for `generate` and `read`.

    Returns:
        The verdicts, their counts and gaps, and the counterexample. A faulty heuristic raises nothing here:
        look at `sound`.

    Raises:
        InputError: An argument or an instance is bad, or the function cannot be loaded in another process.
        InternalError: A legal plan beat a proved optimum, which is a fault of ours.
    """
    if heuristic is not None and (method is not None or iterations is not None):
        raise InputError("A method and its iterations are ours. Leave them out to judge your own heuristic.")
    size = _SMALL_SIZES.get(problem, _SIZE) if size is None else size
    if cases < 1 or size < 1 or not (time_limit is None or time_limit > 0):
        raise InputError("The cases, the size and the time limit must each be more than 0.")
    if instances is None:
        samples = [api.generated(problem, size, seed + case, rules, settings) for case in range(cases)]
    else:
        samples = _read_all(problem, instances, rules, settings)
    with ExitStack() as stack:
        if heuristic is None:
            name = method or "heuristic"
            limit = time_limit or (None if iterations else _METHOD_SECONDS)
            api.new_run(samples[0], name, limit, iterations, 0.0, seed, 1)  # Refuses bad usage at once.
            answer = partial(our_method, name, limit, iterations, seed)
        else:
            name = heuristic if isinstance(heuristic, str) else getattr(heuristic, "__name__", "heuristic")
            sandbox = stack.enter_context(closing(Sandbox(heuristic)))
            answer = partial(users_function, sandbox, time_limit or _FUNCTION_SECONDS)
        judged = run_tasks(partial(judge, answer), samples, jobs=jobs, scheduler=scheduler, ordered=True)
        return _gather(Validation(problem, name, []), stack.enter_context(closing(judged)), answer, progress)


def _gather(
    report: Validation,
    judged: Iterable[tuple[Instance, Case]],
    answer: Heuristic,
    progress: Callable[[Verdict], object] | None,
) -> Validation:
    """Collect the verdicts, then shrink the worst. Ctrl-C keeps what is done."""
    failures: list[tuple[Instance, Case]] = []
    try:
        for instance, case in judged:
            report.verdicts.append(case.verdict)
            if OUTCOMES.index(case.verdict.outcome) < OUTCOMES.index("optimal"):
                failures.append((instance, case))
            if progress:
                progress(case.verdict)
        if failures:
            worst = max(failures, key=lambda failure: _severity(failure[1].verdict))
            for smaller in _counterexamples(answer, *worst):
                report = replace(report, counterexample=smaller)
    except KeyboardInterrupt:
        return replace(report, interrupted=True)
    return report


def _severity(verdict: Verdict) -> tuple[float, ...]:
    return -OUTCOMES.index(verdict.outcome), *verdict.gaps.values()


def _counterexamples(answer: Heuristic, instance: Instance, worst: Case) -> Iterable[Counterexample]:
    """The failing case itself, and then ever smaller ones."""
    problem = problem_named(instance.problem)
    items = list(problem.items(instance))
    found = Counterexample(instance, items, len(items), worst.verdict, worst.plan, worst.proof)
    until = time.monotonic() + _SHRINK_SECONDS

    def still_fails(kept: list[str]) -> bool:
        nonlocal found
        if time.monotonic() > until:
            return False
        try:
            case = judge(answer, smaller := problem.subset(instance, kept))
        except InputError:
            return False
        if (case.verdict.outcome, case.symptom) != (worst.verdict.outcome, worst.symptom):
            return False
        found = Counterexample(smaller, kept, len(items), case.verdict, case.plan, case.proof)
        return True

    yield found
    for _ in shrink(items, still_fails):
        yield found


def _read_all(problem: str, sources: Any, rules: RulesSource, settings: Mapping[str, Any]) -> list[Instance]:
    if isinstance(sources, str | os.PathLike) and Path(sources).is_dir():
        sources = [
            path
            for path in sorted(Path(sources).iterdir())
            if path.is_file() and path.suffix.lower() not in _NOT_INSTANCES and path.name[0] not in ".~"
        ]
    elif isinstance(sources, str | os.PathLike | Instance):
        sources = [sources]
    samples = [
        source if isinstance(source, Instance) else api.read_instance(problem, source, rules, settings)
        for source in sources
    ]
    if not samples or any(instance.problem != problem for instance in samples):
        raise InputError(f"Give one or more {problem} instances, and no others.")
    return samples
