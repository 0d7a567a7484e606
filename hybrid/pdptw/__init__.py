"""Pickup and delivery with time windows."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ...instances.pdptw import PdptwInstance, PdptwSolution, check, files, generate, read
from ..problems import Problem

if TYPE_CHECKING:
    from collections.abc import Callable


def _lazy(module: str, function: str) -> "Callable[[Any], None]":
    return lambda run: getattr(import_module(module, __package__), function)(run)


PROBLEM = Problem[PdptwInstance, PdptwSolution](
    read=read,
    generate=generate,
    instance_files=files.instance_files,
    items=lambda instance: instance.requests,
    subset=PdptwInstance.subset,
    solution_type=PdptwSolution,
    read_solution=files.read_solution,
    check=check,
    describe=files.describe,
    solution_files=files.solution_files,
    first_bounds=_lazy(".first", "first_bounds"),
    methods={
        name: _lazy(".methods", name.replace("-", "_"))
        for name in ("hybrid", "exact", "heuristic", "ils-vnd", "ils-rvnd")
    },
)
