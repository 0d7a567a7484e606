"""The clustered TSP's entry in the table of problems."""

from ...instances.ctsp import CtspInstance, Tour, check, files
from ...instances.ctsp.generator import generate
from ...instances.ctsp.reader import read_instance
from ..problems import Problem, lazy_methods
from .start import first_bounds, first_plan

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
    first_plan=first_plan,
    methods={
        **lazy_methods(f"{__name__}.methods", "hybrid", "exact", "heuristic", "ils-vnd-p", "ils-vnd-np"),
        **lazy_methods(f"{__name__}.compact", "chisman", "cp-sat"),
    },
)
