"""The clustered TSP's entry in the table of problems."""

from collections.abc import Callable
from importlib import import_module

from ...instances.ctsp import CtspInstance, Tour, check, files
from ...instances.ctsp.generator import generate
from ...instances.ctsp.reader import read_instance
from ..problems import Problem
from .start import CtspRun, first_bounds


def _method(module: str, function: str) -> Callable[[CtspRun], None]:
    """A method whose solvers are imported only when it runs."""
    return lambda run: getattr(import_module(f".{module}", __name__), function)(run)


PROBLEM = Problem(
    read=read_instance,
    generate=generate,
    instance_files=files.instance_files,
    items=lambda instance: instance.ids,
    subset=CtspInstance.subset,
    solution_type=Tour,
    read_solution=files.read_solution,
    check=check,
    describe=files.describe,
    solution_files=files.solution_files,
    first_bounds=first_bounds,
    methods={
        "hybrid": _method("methods", "hybrid"),
        "exact": _method("methods", "exact"),
        "heuristic": _method("methods", "heuristic"),
        "ils-vnd-p": _method("methods", "ils_vnd_p"),
        "ils-vnd-np": _method("methods", "ils_vnd_np"),
        "chisman": _method("compact", "chisman"),
        "cp-sat": _method("compact", "cp_sat"),
    },
)
