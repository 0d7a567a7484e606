"""Arguments and options that several commands share."""

import glob
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..core.errors import InputError

ProblemName = Annotated[
    str, Argument(metavar="PROBLEM", help="crew, vehicles, vehicle-crew, roster, ctsp or pdptw.")
]
Input = Annotated[Path, Argument(metavar="INPUT", help="The timetable, feed or instance file.")]
Method = Annotated[str, Option(help="hybrid, exact, heuristic, or a paper's method by its name.")]
TimeLimit = Annotated[
    float | None, Option(metavar="S", help="Seconds. Default: 60, unless --iterations is set.")
]
Iterations = Annotated[int | None, Option(metavar="N", help="Steps of search. Repeatable with --threads 1.")]
Seed = Annotated[int, Option(metavar="N", help="Seed of the random numbers.")]
Threads = Annotated[int | None, Option(metavar="N", help="Default: the cores at hand, up to 8.")]
Rules = Annotated[str | None, Option(metavar="PRESET|FILE", help="See `tightgap rules`. Default: generic.")]
Sets = Annotated[list[str] | None, Option("--set", metavar="KEY=VALUE", help="Change one rule or setting.")]
Date = Annotated[str | None, Option(metavar="D", help="The GTFS service day. Default: the busiest weekday.")]
Routes = Annotated[str | None, Option(metavar="A,B", help="Take only these routes.")]
Out = Annotated[Path | None, Option(metavar="DIR", help="Write result.json and the plan's tables here.")]
Jobs = Annotated[int, Option(metavar="N", help="Run this many at once, in local processes.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")]
Json = Annotated[bool, Option("--json", help="Print one JSON document on standard output.")]


def expanded(words: Iterable[object]) -> list[str]:
    """Paths with each pattern such as *.tsp replaced by its matches, which Windows leaves to us."""
    paths: list[str] = []
    for word in map(str, words):
        if os.path.lexists(word) or not any(sign in word for sign in "*?["):
            paths.append(word)
        elif matches := glob.glob(os.path.expanduser(word), recursive=True):
            paths += sorted(matches)
        else:
            raise InputError(f"{word}: no file matches this pattern. Check the path.")
    return paths


def settings_from(pairs: list[str] | None, **flags: Any) -> dict[str, Any]:
    """The `--set` pairs, with the flags that are short for one."""
    settings = {key: value for key, value in flags.items() if value is not None}
    for pair in pairs or ():
        key, equals, value = pair.partition("=")
        if not equals or not key.strip():
            raise InputError(f'--set "{pair}" is not a setting. Write it as KEY=VALUE.')
        settings[key.strip()] = value.strip()
    return settings
