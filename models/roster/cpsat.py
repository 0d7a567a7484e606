"""A linear Pyomo model whose data are all integers, solved in exact arithmetic by CP-SAT."""

import math
from typing import Any

import pyomo.environ as pyo
from ortools.sat.python import cp_model
from pyomo.repn import generate_standard_repn

from ...core.deadline import Deadline
from ...core.errors import InternalError
from ..pyomo_solver import Outcome


class IntegerModel:
    """Every variable must be bounded, and is taken to be an integer."""

    def __init__(self, model: Any, deadline: Deadline) -> None:
        self._model = cp_model.CpModel()
        self._sources = list(model.component_data_objects(pyo.Var))
        self._variables = {
            id(source): self._model.new_int_var(int(source.lb), int(source.ub), "")
            for source in self._sources
        }
        for row in model.component_data_objects(pyo.Constraint, active=True):
            deadline.check()
            least = cp_model.INT_MIN if row.lb is None else int(row.lb)
            most = cp_model.INT_MAX if row.ub is None else int(row.ub)
            self._model.add_linear_constraint(self._linear(row.body), least, most)

    def require(self, expression: Any, least: int, most: int) -> None:
        self._model.add_linear_constraint(self._linear(expression), least, most)

    def minimise(
        self, expression: Any, least: int, most: int, deadline: Deadline, threads: int, work: float
    ) -> Outcome:
        """Among values from `least` to `most`, loading a solution into the Pyomo variables.

        `work` limits the effort in CP-SAT's deterministic seconds.
        """
        model, objective = self._model.clone(), self._linear(expression)
        model.add_linear_constraint(objective, least, most)
        model.minimize(objective)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = threads
        solver.parameters.max_deterministic_time = work
        solver.parameters.catch_sigint_signal = False
        with deadline.interrupting(solver.stop_search):
            solver.parameters.max_time_in_seconds = deadline.remaining()
            status = solver.solve(model)
        if status == cp_model.MODEL_INVALID:
            raise InternalError(f"CP-SAT refuses the model: {model.validate()}")
        if status == cp_model.INFEASIBLE:
            return Outcome(False, math.inf)
        solved = status != cp_model.UNKNOWN
        for source in self._sources if solved else ():
            source.set_value(solver.value(self._variables[id(source)]))
        return Outcome(solved, solver.best_objective_bound)

    def _linear(self, expression: Any) -> cp_model.LinearExpr:
        terms: Any = generate_standard_repn(expression, quadratic=False)
        variables = [self._variables[id(variable)] for variable in terms.linear_vars]
        return cp_model.LinearExpr.weighted_sum(variables, list(map(int, terms.linear_coefs))) + int(
            terms.constant
        )
