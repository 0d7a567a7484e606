"""A week in one run: blocks and duties for each service day, then the roster, all under one time limit."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias

from ..core.deadline import now
from ..instances.base import Instance
from ..instances.rules import RulesSource
from ..instances.timetable.week import WeekSource
from .api import DEFAULT_SECONDS, ProgressCallback, new_run, solve
from .result import Result
from .week_plan import ROSTER, WeekPlan
from .week_problem import WeekProblem

StageCallback: TypeAlias = Callable[[WeekPlan], object] | None
_ROSTER_SHARE = 0.2
_WRITING_SECONDS_PER_TRIP = 0.0005
_ROSTER_BOUND = "The roster's bounds hold for these duties. Other duties might allow a better roster."


def plan(
    source: WeekSource,
    /,
    *,
    week: datetime.date | str | None = None,
    rules: RulesSource = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: ProgressCallback = None,
    on_stage: StageCallback = None,
    **settings: Any,
) -> WeekPlan:
    """Blocks and duties for each distinct service day of the week that holds the date `week`, and a roster.

    `source` is a GTFS feed, or timetables by kind of day: `{"weekday": ..., "saturday": ...}`. The time limit
    is for all stages together, and `iterations` for each. `on_stage` gets the plan so far as each stage ends.
    """
    planner = Planner(time_limit, iterations, seed, threads, now())
    return planner.run(WeekProblem(source, week, rules, settings), progress, on_stage)


@dataclass(frozen=True)
class Planner:
    """Time that a stage does not use goes to those after it."""

    time_limit: float | None
    iterations: int | None
    seed: int
    threads: int | None
    began: float
    """When the time limit started, on the clock that stands still while kernels compile."""

    def run(self, problem: WeekProblem, progress: ProgressCallback, on_stage: StageCallback) -> WeekPlan:
        first = next(iter(problem.days.values()))
        # The limits are refused here as `solve` would, before shares of them hide a bad value.
        new_run(first, "hybrid", self.time_limit, self.iterations, 0.0, self.seed, self.threads)
        weights = {day.name: float(len(day.timetable.trips)) for day in problem.week.days}
        trips = sum(weights.values())
        weights[ROSTER] = max(1.0, trips) * _ROSTER_SHARE / (1 - _ROSTER_SHARE)
        so_far = WeekPlan(
            stages={},
            seconds=0.0,
            stop_reason="running",
            assumptions=problem.assumptions,
            notes=[],
            _problem=problem,
        )
        try:
            while so_far.stop_reason == "running":
                name = next(iter(weights))
                share = weights[name] / sum(weights.values())
                del weights[name]
                instance = problem.roster(so_far.stages) if name == ROSTER else problem.days[name]
                result = self._solve(instance, share, _WRITING_SECONDS_PER_TRIP * trips, progress)
                so_far = self._with_stage(so_far, name, result)
                if on_stage:
                    on_stage(so_far)
        except KeyboardInterrupt:
            return replace(so_far, stop_reason="interrupted")
        return so_far

    def _solve(
        self, instance: Instance, share: float, kept_back: float, progress: ProgressCallback
    ) -> Result:
        attempt = partial(
            solve,
            instance,
            iterations=self.iterations,
            seed=self.seed,
            threads=self.threads,
            progress=progress,
        )
        result = attempt(time_limit=self._seconds(share, kept_back))
        if result.status == "unknown" and result.stop_reason == "time limit" and share < 1:
            # With no plan for this day there is no roster, so it may take the later stages' time to find one.
            second = attempt(time_limit=self._seconds(1.0, kept_back), gap=1.0)
            return replace(second, seconds=round(result.seconds + second.seconds, 3))
        return result

    def _seconds(self, share: float, kept_back: float) -> float | None:
        """A share of the time left, less what is kept back for writing the files."""
        if self.time_limit is None and self.iterations is not None:
            return None
        limit = DEFAULT_SECONDS if self.time_limit is None else self.time_limit
        left = max(0.0, limit - (now() - self.began))
        return share * max(left - kept_back, left / 2)

    def _with_stage(self, so_far: WeekPlan, name: str, result: Result) -> WeekPlan:
        stages = so_far.stages | {name: result}
        if result.stop_reason == "interrupted":
            stop_reason = "interrupted"
        elif name == ROSTER:
            stop_reason = "finished"
        elif len(stages) == len(so_far._problem.week.days) and not all(
            stage.solution for stage in stages.values()
        ):
            stop_reason = "a day has no plan"
        else:
            stop_reason = "running"
        if name == ROSTER:
            stages[name] = replace(result, notes=[*result.notes, _ROSTER_BOUND])
        notes = [_ROSTER_BOUND] if name == ROSTER else []
        seconds = round(now() - self.began, 3)
        return replace(so_far, stages=stages, seconds=seconds, stop_reason=stop_reason, notes=notes)
