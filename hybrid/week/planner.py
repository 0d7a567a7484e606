"""A week in one run: blocks and duties for each service day, then the roster, all under one time limit."""

import datetime
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias

from ...core.deadline import now
from ...instances.rules import RulesSource
from ...instances.timetable.week import WeekSource
from ..api import DEFAULT_SECONDS, ProgressCallback, new_run, solve
from ..result import Result
from .plan import ROSTER, ROSTER_BOUND, WeekPlan
from .problem import WeekProblem

StageCallback: TypeAlias = Callable[[WeekPlan], object] | None
_ROSTER_WEIGHT = 0.2
"""The roster's time over that of all days together."""
_ROSTER_FLOOR = 0.05
"""The part of the limit that the roster gets even if the days overran: a week is of no use without it."""
_WRITING_SECONDS_PER_TRIP = 0.0007
"""Once before the roster, for the feed and TODS, and once after it, for the workbook."""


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

    Args:
        source: A GTFS feed, or timetables by kind of day: `{"weekday": ..., "saturday": ...}`.
        week: Any date of the week. By default, a feed's busiest weekday, or for tables next week.
        rules: A preset's name, a rule file or `Rules`.
        time_limit: Seconds for all stages together: by default 60, or no limit if `iterations` is given.
        iterations: Steps of search for each stage.
        seed: The seed of the random numbers.
        threads: How many threads each stage uses.
        progress: Called with each stage's `Progress`, as by `solve`.
        on_stage: Called with the plan so far as each stage ends.
        **settings: The keys of `--set`, such as `routes`, `modes`, `agency`, `depot` or `weeks`.

    Returns:
        The result of each stage that was reached. A stage with no plan is no error: see its `status`.

    Raises:
        InputError: A file, rule or argument is bad, or nothing runs in that week.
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
        # The limits are refused here as `solve` would, before shares of them hide a bad value.
        first = next(iter(problem.days.values()))
        new_run(first, "hybrid", self.time_limit, self.iterations, 0.0, self.seed, self.threads)
        so_far = WeekPlan(
            stages={}, seconds=0.0, stop_reason="running", assumptions=problem.assumptions, _problem=problem
        )
        while so_far.stop_reason == "running":
            try:
                so_far = self._after_next_stage(so_far, progress)
                if on_stage:
                    on_stage(so_far)
            except KeyboardInterrupt:
                so_far = replace(so_far, stop_reason="interrupted")
                if on_stage:
                    on_stage(so_far)
        return so_far

    def _after_next_stage(self, so_far: WeekPlan, progress: ProgressCallback) -> WeekPlan:
        problem = so_far._problem
        sizes = {name: max(1, len(day.trips)) for name, day in problem.days.items()}
        waiting = [name for name in sizes if name not in so_far.stages]
        trips = sum(sizes.values())
        run = partial(
            solve, iterations=self.iterations, seed=self.seed, threads=self.threads, progress=progress
        )
        if waiting:
            name, kept_back = waiting[0], 2 * _WRITING_SECONDS_PER_TRIP * trips
            share = sizes[name] / (sum(sizes[day] for day in waiting) + _ROSTER_WEIGHT * trips)
            result = run(problem.days[name], time_limit=self._seconds(share, kept_back))
            if result.status == "unknown" and result.stop_reason == "time limit":
                # Without this day there is no roster, so it may take later stages' time to find a first plan.
                second = run(problem.days[name], time_limit=self._seconds(1.0, kept_back), gap=1.0)
                result = replace(second, seconds=round(result.seconds + second.seconds, 3))
        else:
            name, roster = ROSTER, problem.roster(so_far.stages)
            result = run(
                roster, time_limit=self._seconds(1.0, _WRITING_SECONDS_PER_TRIP * trips, _ROSTER_FLOOR)
            )
            result = replace(result, notes=[*result.notes, ROSTER_BOUND])
        stages = so_far.stages | {name: result}
        stop_reason = _stop_reason(stages, len(sizes))
        return replace(so_far, stages=stages, seconds=round(now() - self.began, 3), stop_reason=stop_reason)

    def _seconds(self, share: float, kept_back: float, floor: float = 0.0) -> float | None:
        """A share of the time left, less some for writing files, and at least `floor` of the whole limit."""
        if self.time_limit is None and self.iterations is not None:
            return None
        limit = DEFAULT_SECONDS if self.time_limit is None else self.time_limit
        left = max(0.0, limit - (now() - self.began))
        return max(share * max(left - kept_back, left / 2), floor and floor * limit)


def _stop_reason(stages: Mapping[str, Result], days: int) -> str:
    if any(result.stop_reason == "interrupted" for result in stages.values()):
        return "interrupted"
    if ROSTER in stages:
        return "finished"
    if len(stages) == days and any(result.solution is None for result in stages.values()):
        return "a day has no plan"
    return "running"
