"""A problem's Pyomo model as a file that any MIP solver reads."""

import re
import tempfile
from importlib import import_module
from pathlib import Path
from typing import Any

from ..core.errors import InputError
from ..instances.base import Instance

_NAME_LENGTH = 80
"""Readers limit a name's length, and Pyomo adds a prefix and a suffix to a constraint's."""


def model_text(instance: Instance, suffix: str) -> str:
    """The model in the format of `suffix`, `.lp` or `.mps`, under its components' own names."""
    if suffix.lower() not in (".lp", ".mps"):
        raise InputError(f'A model is written as .lp or .mps, not as "{suffix}". Change the file\'s ending.')
    model = import_module(f".{instance.problem.replace('-', '_')}", __package__).build_model(instance)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model{suffix.lower()}")
        # Minimising is the default, and some readers of MPS stop at the section that would say so.
        extra = {"skip_objective_sense": True} if path.suffix == ".mps" else {}
        model.name = re.sub(r"\W", "_", instance.name, flags=re.ASCII)
        model.write(str(path), io_options={"labeler": _Labels(), **extra})
        return path.read_text()


class _Labels:
    """Names that every reader accepts, kept distinct whatever characters the input's ids have."""

    def __init__(self) -> None:
        self._owners: dict[str, int] = {}

    def __call__(self, component: Any) -> str:
        name = component.getname(fully_qualified=True).replace("'", "").replace("[", "(").replace("]", ")")
        label = re.sub(r"[^\w()]", "_", name, flags=re.ASCII)[:_NAME_LENGTH]
        while self._owners.setdefault(label, id(component)) != id(component):
            label += f"_{len(self._owners)}"
        return label
