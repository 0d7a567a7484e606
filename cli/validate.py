"""`validate`."""

import json
from inspect import signature
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from ..core.errors import InputError
from . import options as o
from . import signals
from .exits import BROKEN_RULE, DONE, INTERRUPTED


def validate(
    problem: o.ProblemName,
    instances: Annotated[
        Path | None, Argument(metavar="[FOLDER]", help="Your own small instances. Default: generated ones.")
    ] = None,
    method: Annotated[str | None, Option(metavar="NAME", help="One of ours. Default: heuristic.")] = None,
    heuristic: Annotated[
        str | None, Option(metavar="MODULE:FUNCTION", help="Your own: it takes an instance, returns a plan.")
    ] = None,
    cases: Annotated[int, Option(metavar="N", help="How many instances to generate.")] = 30,
    size: Annotated[
        int | None, Option(metavar="N", help="Trips, duties, vertices or requests in each. Default: 4 to 20.")
    ] = None,
    seed: o.Seed = 0,
    time_limit: Annotated[
        float | None, Option(metavar="S", help="Seconds a case. Default: 5 for yours, 1 for a method.")
    ] = None,
    iterations: o.Iterations = None,
    rules: o.Rules = None,
    sets: o.Sets = None,
    jobs: o.Jobs = 1,
    scheduler: o.Scheduler = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write the findings and the counterexample here.")
    ] = None,
    as_json: o.Json = False,
) -> None:
    """Judge a heuristic against proved optima on small instances."""
    from ..hybrid import validation
    from ..reports.output import OutputFolder, written_line
    from ..reports.validation import validation_files, validation_summary, verdict_line

    settings = o.settings_from(sets)
    for key in settings.keys() & signature(validation.validate).parameters.keys() - {"problem"}:
        raise InputError(f'--set: "{key}" is not a rule or setting. See `tightgap validate --help`.')
    inputs = [*instances.iterdir()] if instances and instances.is_dir() else [instances]
    folder = out and OutputFolder(out, [Path(path) for path in (*inputs, rules) if path])
    report = validation.validate(
        problem,
        heuristic,
        method=method,
        instances=instances,
        cases=cases,
        size=size,
        seed=seed,
        time_limit=time_limit,
        iterations=iterations,
        rules=rules,
        jobs=jobs,
        scheduler=scheduler,
        progress=lambda verdict: typer.echo(verdict_line(verdict), err=True),
        **settings,
    )
    with signals.held():
        print(json.dumps(report.to_dict(), indent=1) if as_json else validation_summary(report))
        written = folder.write(validation_files(report)) if folder else []
    if written and not as_json:
        print("\n" + written_line(written))
    elif report.counterexample and not as_json:
        print("\nAdd --out DIR to save it.")
    raise typer.Exit(INTERRUPTED if report.interrupted else DONE if report.sound else BROKEN_RULE)
