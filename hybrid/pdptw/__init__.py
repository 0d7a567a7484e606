"""Pickup and delivery with time windows."""

from ...instances.pdptw import PdptwInstance, PdptwSolution, check, files, generate, read
from ..problems import Problem, lazy, lazy_methods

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
    first_bounds=lazy(f"{__name__}.first", "first_bounds"),
    first_plan=lazy(f"{__name__}.first", "first_plan"),
    methods=lazy_methods(f"{__name__}.methods", "hybrid", "exact", "heuristic", "ils-vnd", "ils-rvnd"),
)
