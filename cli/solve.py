"""`solve` and `demo`."""

import json
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from . import options as o
from .exits import BROKEN_RULE
from .session import Session


def solve(
    problem: o.ProblemName,
    source: o.Input,
    method: o.Method = "hybrid",
    time_limit: o.TimeLimit = None,
    iterations: o.Iterations = None,
    gap: Annotated[float, typer.Option(metavar="G", help="Stop at this gap: 0.01 is 1%.")] = 0.0,
    seed: o.Seed = 0,
    threads: o.Threads = None,
    rules: o.Rules = None,
    sets: o.Sets = None,
    date: o.Date = None,
    routes: o.Routes = None,
    start: Annotated[Path | None, typer.Option(metavar="SOLUTION", help="A plan to improve on.")] = None,
    seeds: Annotated[
        int | None,
        typer.Option(metavar="N", help="Keep the best of N runs, each with the limits. Default: one a job."),
    ] = None,
    jobs: o.Jobs = 1,
    scheduler: o.Scheduler = None,
    out: o.Out = None,
    as_json: o.Json = False,
) -> None:
    """Make a plan, with a lower bound and the gap between them."""
    session = Session(out, as_json, source, rules, start)
    from ..hybrid import api
    from ..reports.summary import check_summary

    instance = session.read(problem, source, rules, o.settings_from(sets, date=date, routes=routes))
    plan = None if start is None else api.load_solution(instance, start)
    if plan is not None and not (verdict := api.check(instance, plan)).feasible:
        typer.echo(check_summary(verdict), err=True)
        if as_json:
            print(json.dumps(verdict.to_dict(), indent=1))
        raise typer.Exit(BROKEN_RULE)
    solver = api.solve
    if seeds not in (None, 1) or jobs != 1 or scheduler is not None:
        from ..hybrid.parallel.seeds import solve_seeds

        solver = partial(solve_seeds, seeds=seeds, jobs=jobs, scheduler=scheduler)
    session.finish(
        lambda progress: solver(
            instance,
            method=method,
            time_limit=session.time_left(time_limit, iterations),
            iterations=iterations,
            gap=gap,
            seed=seed,
            threads=threads,
            start=plan,
            progress=progress,
        )
    )


def demo(time_limit: o.TimeLimit = 10.0, out: o.Out = None, as_json: o.Json = False) -> None:
    """Schedule the drivers of Porto Alegre's line 165, a real timetable of 301 trips."""
    timetable = Path(__file__).parent.parent / "instances" / "examples" / "line165.csv"
    solve("crew", timetable, rules="porto-alegre", time_limit=time_limit, out=out, as_json=as_json)
