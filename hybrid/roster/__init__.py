"""What `roster` offers."""

from functools import partial

from ...instances.roster import RosterSolution, files
from ...instances.roster.checker import check_roster
from ...instances.roster.generator import generate_roster
from ...instances.roster.reader import read_roster
from ..problems import Problem
from . import methods
from .start import first_bounds, first_plan

PROBLEM = Problem(
    read=read_roster,
    generate=generate_roster,
    instance_files=files.instance_files,
    items=files.items,
    subset=files.subset,
    solution_type=RosterSolution,
    read_solution=files.read_grid,
    check=check_roster,
    describe=files.describe,
    solution_files=files.solution_files,
    first_bounds=first_bounds,
    first_plan=first_plan,
    methods={
        "hybrid": methods.hybrid,
        "exact": methods.exact,
        "heuristic": methods.heuristic,
        **{name: partial(methods.paper_method, name) for name in ("vns-1", "vns-2", "vns-3")},
    },
)
