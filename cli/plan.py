"""`plan`."""

import os
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..core.errors import InputError
from . import options as o
from . import signals
from .exits import INTERRUPTED, exit_status

if TYPE_CHECKING:
    from ..hybrid.week.plan import WeekPlan
    from ..hybrid.week.planner import Planner
    from ..hybrid.week.problem import WeekProblem
    from ..reports.plan_folder import PlanFolder

_SOURCES = "A GTFS feed, or a timetable for each kind of day: weekday=FILE saturday=FILE sunday=FILE."


def plan(
    sources: Annotated[list[str], typer.Argument(metavar="FEED", help=_SOURCES)],
    week: Annotated[
        str | None, typer.Option(metavar="DATE", help="Any day of the week. Default: the busiest weekday.")
    ] = None,
    time_limit: o.TimeLimit = None,
    iterations: o.Iterations = None,
    seed: o.Seed = 0,
    threads: o.Threads = None,
    rules: o.Rules = None,
    sets: o.Sets = None,
    routes: o.Routes = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the tables, a workbook, the feed and TODS here.")
    ] = None,
    as_json: o.Json = False,
) -> None:
    """Plan a week: each day's blocks and duties, then the drivers' roster, under one time limit."""
    from ..core.deadline import now

    began = now()
    from ..hybrid.week.planner import Planner
    from ..hybrid.week.problem import WeekProblem
    from ..reports.output import written_line
    from ..reports.plan_folder import PlanFolder
    from ..reports.plan_summary import plan_summary

    planner = Planner(time_limit, iterations, seed, threads, began)
    folder = PlanFolder(out) if out else None
    problem = WeekProblem(_by_day(sources), week, rules, o.settings_from(sets, routes=routes))
    result = _run(planner, problem, folder)
    with signals.held():
        try:
            if folder:
                folder.save(result)
        finally:
            print(result.to_json() if as_json else plan_summary(result))
    if folder and not as_json:
        print("\n" + written_line(folder.written))
    failures = filter(None, map(exit_status, result.stages.values()))
    raise typer.Exit(INTERRUPTED if result.stop_reason == "interrupted" else min(failures, default=0))


def _by_day(sources: list[str]) -> list[str] | dict[str, str]:
    named = [source.split("=", 1) for source in sources if "=" in source and not os.path.exists(source)]
    if not named:
        return o.expanded(sources)
    days = {day.lower(): os.path.expanduser(path) for day, path in named}
    if len(days) < len(sources):
        raise InputError("Give each timetable a day of its own, as in weekday=FILE saturday=FILE.")
    return days


def _run(planner: "Planner", problem: "WeekProblem", folder: "PlanFolder | None") -> "WeekPlan":
    from ..reports.progress import ProgressDisplay

    waiting = [*problem.days, "roster"]
    with ExitStack() as stage:

        def begin() -> ProgressDisplay:
            typer.echo(f"Planning: {waiting.pop(0)}", err=True)
            return stage.enter_context(ProgressDisplay())

        def on_stage(so_far: "WeekPlan") -> None:
            nonlocal display
            stage.close()
            if so_far.stop_reason == "running":
                _save_if_possible(folder, so_far)
                display = begin()

        display = begin()
        return planner.run(problem, lambda state: display.update(state), on_stage)


def _save_if_possible(folder: "PlanFolder | None", so_far: "WeekPlan") -> None:
    """A full disk does not end the run: there may be room again by its end."""
    try:
        if folder:
            folder.save(so_far)
    except InputError as error:
        typer.echo(f"warning: {error}", err=True)
