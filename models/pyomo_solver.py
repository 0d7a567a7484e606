"""Loading Pyomo, and solving a linear model with HiGHS under a deadline.

The matrix is handed to highspy here. Pyomo's own interface redirects the whole process's output while it
runs, and cannot be stopped while it translates a model.
"""

import math
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from ..core.deadline import Deadline, Expired
from ..core.errors import InputError


class Outcome(NamedTuple):
    solved: bool
    """Whether the model's variables now hold a feasible solution."""
    bound: float
    """The solver's lower bound: infinite when the model is infeasible, minus infinity when it has none."""


def pyomo() -> Any:
    """`pyomo.environ`, which is slow to import, so it waits until a model is built."""
    return import_module("pyomo.environ")


def solve_model(model: Any, deadline: Deadline, max_nodes: int | None = None) -> Outcome:
    """Minimise the model's active objective, in at most `max_nodes` branch-and-bound nodes."""
    import highspy

    from .highs import new_highs, run_mip

    highs: Any = (
        new_highs() if max_nodes is None else new_highs(mip_max_nodes=min(max_nodes, highspy.kHighsIInf))
    )
    try:
        matrix = _Matrix(model, deadline)
        # HiGHS refuses coefficients beyond its range, which proves nothing about the model.
        if highs.passModel(*matrix.arguments()) == highspy.HighsStatus.kError:
            return Outcome(False, -math.inf)
        deadline.check()
    except Expired:
        return Outcome(False, -math.inf)
    if not matrix.variables:
        holds = all(lower <= 0.0 <= upper for lower, upper in matrix.row_bounds)
        return Outcome(holds, matrix.offset if holds else math.inf)

    status, info, statuses = run_mip(highs, deadline), highs.getInfo(), highspy.HighsModelStatus
    if status == statuses.kInfeasible:
        return Outcome(False, math.inf)
    if status not in (statuses.kOptimal, statuses.kTimeLimit, statuses.kSolutionLimit, statuses.kInterrupt):
        return Outcome(False, -math.inf)
    solved = info.primal_solution_status == highspy.kSolutionStatusFeasible
    if solved:
        for variable, value in zip(matrix.variables, highs.getSolution().col_value, strict=True):
            variable.set_value(value, skip_validation=True)
    if any(matrix.integer):
        return Outcome(solved, info.mip_dual_bound if info.mip_node_count >= 0 else -math.inf)
    return Outcome(solved, info.objective_function_value if status == statuses.kOptimal else -math.inf)


class _Matrix:
    """A model's active objective and constraints, row by row. Fixed variables count as constants."""

    def __init__(self, model: Any, deadline: Deadline) -> None:
        """Raises `Expired` if the deadline comes first."""
        self.variables: list[Any] = []
        self.integer: list[bool] = []
        self.row_bounds: list[tuple[float, float]] = []
        self._column_bounds: list[tuple[float, float]] = []
        self._column_of: dict[int, int] = {}
        self._starts: list[int] = []
        self._columns: list[int] = []
        self._coefficients: list[float] = []
        self._deadline = deadline
        self._standard_form = import_module("pyomo.repn").generate_standard_repn

        (objective,) = model.component_data_objects(pyomo().Objective, active=True)
        self._cost_columns, self._costs, self.offset = self._linear(objective, objective.expr)
        for constraint in model.component_data_objects(pyomo().Constraint, active=True):
            lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
            columns, coefficients, constant = self._linear(constraint, body)
            self._starts.append(len(self._columns))
            self._columns += columns
            self._coefficients += coefficients
            self.row_bounds.append(_interval(lower, upper, constant))

    def arguments(self) -> tuple[Any, ...]:
        """Those of `Highs.passModel`."""
        import highspy

        costs = np.zeros(len(self.variables))
        costs[self._cost_columns] = self._costs
        return (
            len(self.variables),
            len(self._starts),
            len(self._columns),
            int(highspy.MatrixFormat.kRowwise),
            int(highspy.ObjSense.kMinimize),
            self.offset,
            costs,
            *np.reshape(self._column_bounds, (-1, 2)).T.copy(),
            *np.reshape(self.row_bounds, (-1, 2)).T.copy(),
            np.array(self._starts, np.int32),
            np.array(self._columns, np.int32),
            np.array(self._coefficients, np.float64),
            np.array(self.integer, np.int32),
        )

    def _linear(self, component: Any, expression: Any) -> tuple[list[int], list[float], float]:
        """The expression's columns, their coefficients and its constant."""
        self._deadline.check()
        terms = self._standard_form(expression, quadratic=False)
        if not terms.is_linear():
            raise InputError(f"{component.name} is not linear. Give the model to a solver of Pyomo's.")
        return list(map(self._column, terms.linear_vars)), list(terms.linear_coefs), float(terms.constant)

    def _column(self, variable: Any) -> int:
        column = self._column_of.setdefault(id(variable), len(self.variables))
        if column == len(self.variables):
            self._deadline.check()
            self.variables.append(variable)
            self.integer.append(variable.is_integer())
            self._column_bounds.append(_interval(*variable.bounds))
        return column


def _interval(lower: float | None, upper: float | None, shift: float = 0.0) -> tuple[float, float]:
    return -math.inf if lower is None else lower - shift, math.inf if upper is None else upper - shift
