"""Loading Pyomo, and solving a model with HiGHS under a deadline."""

import math
from importlib import import_module
from typing import Any, NamedTuple

from ..core.deadline import Deadline


class Outcome(NamedTuple):
    solved: bool
    """Whether the model's variables now hold a feasible solution."""
    bound: float
    """The solver's lower bound: infinite when the model is infeasible, minus infinity when it has none."""


def pyomo() -> Any:
    """`pyomo.environ`, which is slow to import, so it waits until a model is built."""
    return import_module("pyomo.environ")


def solve_model(model: Any, deadline: Deadline) -> Outcome:
    """Minimise the model's active objective."""
    from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition
    from pyomo.contrib.solver.solvers.highs import Highs

    left = deadline.remaining()
    results: Any = Highs().solve(
        model,
        load_solutions=False,
        raise_exception_on_nonoptimal_result=False,
        time_limit=left if math.isfinite(left) else None,
        rel_gap=0.0,
        abs_gap=0.0,
        threads=1,
    )
    if results.termination_condition == TerminationCondition.provenInfeasible:
        return Outcome(False, math.inf)
    solved = results.solution_status in (SolutionStatus.optimal, SolutionStatus.feasible)
    if solved:
        results.solution_loader.load_vars()
    return Outcome(solved, -math.inf if results.objective_bound is None else results.objective_bound)
