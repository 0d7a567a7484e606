"""`bench`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from . import options as o
from .exits import DONE, INTERRUPTED


def bench(
    problem: o.ProblemName,
    files: Annotated[list[Path], typer.Argument(metavar="FILES...", help="The instances.")],
    methods: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help="The methods to compare. Default: hybrid.")
    ] = None,
    seeds: Annotated[int, typer.Option(metavar="N", help="Runs of each method on each instance.")] = 1,
    time_limit: o.TimeLimit = None,
    iterations: o.Iterations = None,
    seed: Annotated[int, typer.Option(metavar="N", help="The first seed.")] = 0,
    threads: Annotated[int, typer.Option(metavar="N", help="Threads of each run.")] = 1,
    reference: Annotated[
        Path | None, typer.Option(metavar="CSV", help="Known values: instance, and a column an objective.")
    ] = None,
    rules: o.Rules = None,
    sets: o.Sets = None,
    date: o.Date = None,
    routes: o.Routes = None,
    jobs: o.Jobs = 1,
    scheduler: o.Scheduler = None,
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Rows are saved here, and a rerun resumes from them.")
    ] = Path("bench-results"),
    as_json: o.Json = False,
) -> None:
    """Compare methods over instances and seeds."""
    from ..hybrid.bench import Bench
    from ..hybrid.problems import problem_named
    from ..reports.bench import BenchReport, progress_line
    from ..reports.output import OutputFolder

    # In `--methods exact hybrid`, the parser takes the second word for a file.
    spilled = [
        str(word) for word in files if str(word) in problem_named(problem).methods and not word.exists()
    ]
    files = [Path(path) for path in o.expanded(file for file in files if str(file) not in spilled)]
    names = [name.strip() for words in [*(methods or ["hybrid"]), *spilled] for name in words.split(",")]
    campaign = Bench(
        problem,
        files,
        out,
        methods=[name for name in names if name],
        seeds=range(seed, seed + seeds),
        time_limit=time_limit,
        iterations=iterations,
        threads=threads,
        rules=rules,
        settings=o.settings_from(sets, date=date, routes=routes),
        reference=reference,
    )
    folder = OutputFolder(out, [*files, *(Path(path) for path in (reference, rules) if path)])
    done, total, status = len(campaign.rows()), len(campaign.trials), DONE
    if done:
        typer.echo(f"{done} of {total} runs are already in {campaign.path}.", err=True)
    try:
        for count, row in enumerate(campaign.run(jobs, scheduler), done + 1):
            typer.echo(f"[{count}/{total}] {progress_line(row)}", err=True)
    except KeyboardInterrupt:
        typer.echo("Interrupted. The same command resumes.", err=True)
        status = INTERRUPTED
    report = BenchReport(campaign.rows(), campaign.reference)
    print(json.dumps(report.to_dict(), indent=1) if as_json else report.text())
    written = folder.write(report.files())
    if not as_json:
        print("\nWritten: " + ", ".join(map(str, written)))
    raise typer.Exit(status)
