"""One instance solved under many seeds, keeping the best plan and the best bound."""

import math
import time
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import asdict, replace
from functools import partial
from typing import Any, NamedTuple

from ...core.errors import InputError, InternalError
from ...instances.base import Instance
from .. import api
from ..engine.bounds import Bounds, is_better
from ..engine.run import Run
from ..engine.supervisor import Progress, result_of, status_of
from ..result import Objective, Result
from .pool import tell
from .tasks import run_tasks, workers_at_hand

_NEWS_SECONDS = 0.5
"""The least time between a run's reports, each of which may carry a whole plan."""


class _News(NamedTuple):
    seed: int
    compiling: bool
    result: Result | None
    """The run's result so far, when it has changed."""


def solve_seeds(
    instance: Instance,
    *,
    seeds: int | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    method: str = "hybrid",
    time_limit: float | None = None,
    iterations: int | None = None,
    gap: float = 0.0,
    seed: int = 0,
    threads: int | None = None,
    start: api.SolutionSource = None,
    progress: api.ProgressCallback = None,
) -> Result:
    """`solve` under `seed`, `seed + 1`, ...: by default one seed for each worker. The limits are each run's.

    All runs end as soon as the best plan of one and the best bound of another close the gap.
    """
    if seeds is not None and seeds < 1:
        raise InputError("The number of seeds must be 1 or more.")
    run = api.new_run(instance, method, time_limit, iterations, gap, seed, threads)
    plan = None if start is None else api.legal_solution(instance, start)
    if plan is not None:
        run.offer(plan)
    numbers = range(seed, seed + (seeds or workers_at_hand(jobs, scheduler)))
    if threads is None:
        threads = 1 if scheduler else max(1, run.threads // max(1, min(jobs, len(numbers))))
    options = {"time_limit": time_limit, "iterations": iterations, "gap": gap, "threads": threads}
    solve_one = partial(_solve_one, instance, {"method": method, "start": plan, **options})
    race = _Race(run, method, progress)
    # Which run closes the gap first depends on the clock, so a repeatable solve takes them in order.
    outcomes = run_tasks(
        solve_one, numbers, jobs=jobs, scheduler=scheduler, ordered=iterations is not None, listen=race.hear
    )
    with closing(outcomes):
        return race.finish(outcomes)


def pooled(runs: Sequence[Sequence[Objective]]) -> tuple[int, list[Objective]]:
    """The first run with the best plan, and that plan's objectives under the best bounds of all runs.

    A later objective's bound holds over the plans at least as good as its own run's, and the best is one.
    """
    bounds = Bounds([objective.name for objective in runs[0]])
    winner, best = 0, None
    for position, objectives in enumerate(runs):
        for objective in objectives:
            bounds.add(objective.name, objective.bound, objective.bound_source, math.inf)
        values = [objective.value for objective in objectives if objective.value is not None]
        if values and (best is None or is_better(values, best)):
            winner, best = position, values
    return winner, bounds.against(best)


def _solve_one(instance: Instance, options: dict[str, Any], seed: int) -> Result:
    told: list[Objective] = []
    told_at = -math.inf

    def progress(state: Progress) -> None:
        nonlocal told, told_at
        if time.monotonic() < told_at + _NEWS_SECONDS:
            return tell()
        result = None if state.objectives == told else replace(state.result(), _source=None)
        told, told_at = state.objectives, time.monotonic()
        tell(_News(seed, state.compiling, result))

    return replace(api.solve(instance, seed=seed, progress=progress, **options), _source=None)


class _Closed(Exception):
    """Runs that have not ended have closed the gap between them."""


class _Race:
    """The latest result of each seed."""

    def __init__(self, run: Run[Any, Any], method: str, progress: api.ProgressCallback) -> None:
        self._run = run
        self._progress = progress
        self._unstarted = result_of(run, method, "running")
        self._latest: dict[int, Result] = {}
        self._compiling: dict[int, bool] = {}

    def hear(self, news: list[_News]) -> None:
        for seed, compiling, result in news:
            self._compiling[seed] = compiling
            if result is not None and self._running(seed):
                self._latest[seed] = result
        so_far = self._result("running")
        if self._progress:
            compiling = any(self._compiling.values())
            self._progress(Progress(so_far.seconds, so_far.objectives, compiling, lambda: so_far))
        if self._run.deadline.iterations is None and self._closed(so_far):
            raise _Closed

    def finish(self, outcomes: Iterable[tuple[int, Result]]) -> Result:
        ended: dict[int, Result] = {}
        try:
            for seed, result in outcomes:
                self._latest[seed] = ended[seed] = result
                self._compiling[seed] = False
                if result.stop_reason == "interrupted":
                    raise KeyboardInterrupt
                if result.status == "infeasible" or self._closed(self._result("", ended)):
                    break
        except KeyboardInterrupt:
            return self._result("interrupted")
        except _Closed:
            pass
        result = self._result("", None if self._run.deadline.iterations is None else ended)
        if self._closed(result):
            return replace(result, stop_reason="gap closed" if result.status == "optimal" else "gap reached")
        return result

    def _running(self, seed: int) -> bool:
        return seed not in self._latest or self._latest[seed].stop_reason == "running"

    def _closed(self, result: Result) -> bool:
        return all(item.gap is not None and item.gap <= self._run.target_gap for item in result.objectives)

    def _result(self, stop_reason: str, by_seed: dict[int, Result] | None = None) -> Result:
        """The winning run's result under the best bounds. An empty `stop_reason` keeps the run's own."""
        results = [result for _, result in sorted((by_seed or self._latest).items())]
        candidates = results or [self._unstarted]
        position, objectives = pooled([result.objectives for result in candidates])
        proof = next((result for result in results if result.status == "infeasible"), None)
        if proof is not None and objectives[0].value is not None:
            raise InternalError(f'"{proof.reason}" was proved, yet a legal plan exists')
        winner = proof or candidates[position]
        runs = [
            {"seed": result.seed, "objectives": [asdict(item) for item in result.objectives]}
            for result in results
        ]
        return replace(
            winner,
            seconds=round(self._run.deadline.elapsed(), 3),
            status="infeasible" if proof else status_of(objectives),
            stop_reason=stop_reason or winner.stop_reason,
            objectives=objectives,
            notes=list(dict.fromkeys(note for result in results for note in result.notes)),
            details={**winner.details, "runs": runs},
            _source=self._run.instance,
        )
