"""The list of commands."""

from typing import Annotated

import typer

from ..core.version import __version__
from .bench import bench
from .files import export, generate
from .judge import check, gap
from .plan import plan
from .rules import rules
from .solve import demo, solve
from .validate import validate

app = typer.Typer(
    add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)
for command in (solve, check, gap, validate, plan, export, generate, bench, rules, demo):
    app.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"tightgap {__version__}")
        raise typer.Exit


@app.callback()
def _tightgap(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Plan transport, and prove how good the plan is: a checked plan, a lower bound and the gap."""
