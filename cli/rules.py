"""`rules`."""

from typing import Annotated

import typer

from . import options as o


def rules(
    preset: Annotated[
        str, typer.Argument(help="generic, porto-alegre, belo-horizonte or a file.")
    ] = "generic",
    sets: o.Sets = None,
) -> None:
    """Print a preset as a commented rule file, to edit."""
    from ..instances.rules import load_rules, rules_text

    print(rules_text(load_rules(preset, o.settings_from(sets))), end="")
