"""A heuristic against proved optima on small instances."""

import os
import statistics
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, closing
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias, get_args

from ...core.errors import InputError
from ...instances.base import Instance, Solution
from ...instances.rules import RulesSource
from .. import api
from ..parallel.sandbox import Sandbox
from ..parallel.tasks import run_tasks
from ..problems import problem_named
from ..result import FORMAT, Result
from .shrink import shrink
from .verdicts import FAULTS, Case, Heuristic, Outcome, Verdict, judge, our_method, users_function

OUTCOMES: tuple[Outcome, ...] = get_args(Outcome)
_METHOD_SECONDS, _FUNCTION_SECONDS, _SHRINK_SECONDS = 1.0, 5.0, 60.0
_SMALL_SIZES = {"vehicle-crew": 15, "pdptw": 10, "roster": 4}
"""Where 20 items are too many for `exact` to prove within a second."""
_NOT_INSTANCES = {".md", ".toml", ".py", ".sol", ".tour", ".html", ".pdf"}
Instances: TypeAlias = "str | os.PathLike[str] | Iterable[Any] | None"


@dataclass(frozen=True)
class Counterexample:
    """The worst case, less every item that it can lose and still fail in the same way."""

    instance: Any
    items: list[str]
    shrunk_from: int
    verdict: Verdict
    plan: Solution | None
    """The heuristic's, which may be illegal."""
    optimal: Result


@dataclass(frozen=True)
class Validation:
    problem: str
    heuristic: str
    verdicts: list[Verdict] = field(repr=False)
    counterexample: Counterexample | None = None
    interrupted: bool = False

    @property
    def counts(self) -> dict[str, int]:
        """How many cases had each outcome."""
        return {outcome: sum(item.outcome == outcome for item in self.verdicts) for outcome in OUTCOMES}

    @property
    def sound(self) -> bool:
        """Whether the heuristic never broke a rule, misreported, raised or hung."""
        return not any(item.outcome in FAULTS for item in self.verdicts)

    @property
    def gaps(self) -> dict[str, dict[str, float]]:
        """For each objective, the `mean` and `worst` gap over the `cases` that have one."""
        gaps: dict[str, list[float]] = {}
        for verdict in self.verdicts:
            for name, gap in verdict.gaps.items():
                gaps.setdefault(name, []).append(gap)
        return {
            name: {"mean": statistics.fmean(each), "worst": max(each), "cases": len(each)}
            for name, each in gaps.items()
        }

    def to_dict(self) -> dict[str, Any]:
        found = self.counterexample
        return {
            "format": FORMAT,
            "problem": self.problem,
            "heuristic": self.heuristic,
            "sound": self.sound,
            "interrupted": self.interrupted,
            "counts": self.counts,
            "gaps": self.gaps,
            "counterexample": found
            and {
                **asdict(found.verdict),
                "items": found.items,
                "shrunk_from": found.shrunk_from,
                "solution": found.plan and found.plan.model_dump(mode="json"),
                "optimal_solution": found.optimal.solution,
            },
            "verdicts": [asdict(verdict) for verdict in self.verdicts],
        }

    def __str__(self) -> str:
        from ..reports.validation import validation_summary

        return validation_summary(self)

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(str(self))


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

    `heuristic(instance)` returns a plan as a result's `solution` has it, or the plan and its cost, or None.
    It is run on `cases` seeded instances of `size` items, or on `instances`: a folder, or a list of files or
    instances. Each run gets `time_limit` seconds: by default 5 for a function and 1 for a method.
    """
    if heuristic is not None and (method is not None or iterations is not None):
        raise InputError("A method and its iterations are ours. Leave them out to judge your own heuristic.")
    size = _SMALL_SIZES.get(problem, 20) if size is None else size
    if cases < 1 or size < 1 or not (time_limit is None or time_limit > 0):
        raise InputError("The cases, the size and the time limit must each be more than 0.")
    if instances is None:
        pool = [api.generated(problem, size, seed + case, rules, settings) for case in range(cases)]
    else:
        pool = _read_all(problem, instances, rules, settings)
    with ExitStack() as stack:
        if heuristic is None:
            name = method or "heuristic"
            limit = time_limit or (None if iterations else _METHOD_SECONDS)
            api.new_run(pool[0], name, limit, iterations, 0.0, seed, 1)  # Refuses bad usage at once.
            answer = partial(our_method, name, limit, iterations, seed)
        else:
            name = heuristic if isinstance(heuristic, str) else getattr(heuristic, "__name__", "heuristic")
            sandbox = stack.enter_context(closing(Sandbox(heuristic)))
            answer = partial(users_function, sandbox, time_limit or _FUNCTION_SECONDS)
        judged = run_tasks(partial(judge, answer), pool, jobs=jobs, scheduler=scheduler, ordered=True)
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
    pool = [
        source if isinstance(source, Instance) else api.read_instance(problem, source, rules, settings)
        for source in sources
    ]
    if not pool or any(instance.problem != problem for instance in pool):
        raise InputError(f"Give one or more {problem} instances, and no others.")
    return pool
