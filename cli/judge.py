"""`check` and `gap`: judging a plan that was made elsewhere."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from . import options as o
from .exits import BROKEN_RULE, DONE
from .session import Session

if TYPE_CHECKING:
    from ..instances.base import Check

Plan = Annotated[
    Path | None, typer.Argument(metavar="SOLUTION", help="A result.json, or a table as --out writes it.")
]


def check(
    problem: o.ProblemName,
    source: o.Input,
    solution: Plan = None,
    rules: o.Rules = None,
    sets: o.Sets = None,
    date: o.Date = None,
    routes: o.Routes = None,
    as_json: o.Json = False,
) -> None:
    """List every rule that a plan breaks, and its cost."""
    from ..hybrid import api

    instance = Session(None, as_json).read(
        problem, source, rules, o.settings_from(sets, date=date, routes=routes)
    )
    _report(api.check(instance, solution), as_json)


def gap(
    problem: o.ProblemName,
    source: o.Input,
    solution: Plan = None,
    method: o.Method = "hybrid",
    time_limit: o.TimeLimit = None,
    iterations: o.Iterations = None,
    seed: o.Seed = 0,
    threads: o.Threads = None,
    rules: o.Rules = None,
    sets: o.Sets = None,
    date: o.Date = None,
    routes: o.Routes = None,
    out: o.Out = None,
    as_json: o.Json = False,
) -> None:
    """Say how far a plan is from optimal."""
    session = Session(out, as_json, source, rules, solution)
    from ..hybrid import api

    instance = session.read(problem, source, rules, o.settings_from(sets, date=date, routes=routes))
    plan = api.load_solution(instance, solution)
    if not (verdict := api.check(instance, plan)).feasible:
        _report(verdict, as_json)
    session.finish(
        lambda progress: api.gap(
            instance,
            plan,
            method=method,
            time_limit=session.time_left(time_limit, iterations),
            iterations=iterations,
            seed=seed,
            threads=threads,
            progress=progress,
        )
    )


def _report(verdict: "Check", as_json: bool) -> NoReturn:
    from ..reports.summary import check_summary

    print(json.dumps(verdict.to_dict(), indent=1) if as_json else check_summary(verdict))
    raise typer.Exit(DONE if verdict.feasible else BROKEN_RULE)
