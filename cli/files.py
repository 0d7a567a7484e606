"""`export` and `generate`: the commands that write a model or an instance."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ..core.errors import InputError
from . import options as o

_EXAMPLES = Path(__file__).parent.parent / "instances" / "examples"
_BUS_EXAMPLES = ("timetable.csv", "line165.csv", "feed.zip")
_DEFAULT_SIZE = 50


def export(
    problem: o.ProblemName,
    source: o.Input,
    out: Annotated[Path, Option(metavar="FILE", help="It ends in .lp or .mps.")] = Path("model.lp"),
    rules: o.Rules = None,
    sets: o.Sets = None,
    date: o.Date = None,
    routes: o.Routes = None,
) -> None:
    """Write the MIP model as an LP or MPS file."""
    from ..hybrid.api import read_instance
    from ..models.export import model_text
    from ..reports.output import OutputFolder, written_line

    instance = read_instance(problem, source, rules, o.settings_from(sets, date=date, routes=routes))
    text = model_text(instance, out.suffix)
    print(written_line(OutputFolder(out.parent, [source]).write({out.name: text})))


def generate(
    problem: o.ProblemName,
    size: Annotated[
        int | None, Option(metavar="N", help="Trips, duties, vertices or requests. Default: 50.")
    ] = None,
    seed: o.Seed = 0,
    example: Annotated[bool, Option("--example", help="Copy the bundled example files instead.")] = False,
    rules: o.Rules = None,
    sets: o.Sets = None,
    out: Annotated[Path, Option(metavar="DIR", help="Write the files here.")] = Path("generated"),
) -> None:
    """Write a random instance, the same for the same seed, or the bundled examples."""
    from ..hybrid import api
    from ..hybrid.problems import problem_named
    from ..reports.output import OutputFolder, written_line

    offer = problem_named(problem)
    if not example:
        size = _DEFAULT_SIZE if size is None else size
        files = offer.instance_files(api.generated(problem, size, seed, rules, o.settings_from(sets)))
    elif size is not None or seed or rules or sets:
        raise InputError("--example copies files as they are. Leave out --size, --seed, --rules and --set.")
    else:
        paths = sorted(_EXAMPLES.glob(f"{problem}.*")) or [_EXAMPLES / name for name in _BUS_EXAMPLES]
        files = {path.name: path.read_bytes() for path in paths}
    print(written_line(OutputFolder(out).write(files)))
