"""The exact model's objective, in numbers that suit a solver whose tolerances are absolute."""

import math
from typing import Any

from ...core.rounding import tolerance
from ..pyomo_solver import pyomo

COARSE, FINE = 20, 27
"""The binary digits of the dearest coefficient: enough for ordinary costs, and the most that HiGHS bears."""
_SOLVER_ERROR = 1e-5
"""By how much HiGHS's tolerances may let its bound pass the optimum, in the objective's own units."""
_ABOVE_CEILING = 1.01


class ScaledObjective:
    def __init__(self, model: Any) -> None:
        from pyomo.repn import generate_standard_repn

        self._model, self._factor = model, 1.0
        linear: Any = generate_standard_repn(model.cost.expr)
        self._terms = list(zip(linear.linear_coefs, linear.linear_vars, strict=True))

    def rescale(self, ceiling: float, bits: int) -> float:
        """Set the model's objective, given a plan that costs `ceiling`. Returns the dearest cost in it.

        No cost is negative and every variable counts something, so one that costs more than that plan is in
        no better plan. It is charged just above the ceiling, lest it set the scale.
        """
        terms = [(min(cost, _ABOVE_CEILING * ceiling), variable) for cost, variable in self._terms]
        dearest = max((cost for cost, _ in terms), default=0.0)
        # A power of two loses no digits.
        self._factor = 2.0 ** (bits - math.frexp(dearest)[1])
        self._model.objective.expr = pyomo().quicksum(self._factor * cost * count for cost, count in terms)
        return dearest

    def bound(self, scaled: float) -> float:
        """The solver's bound as a cost, less its error where that is more than any comparison forgives."""
        bound, error = scaled / self._factor, _SOLVER_ERROR / self._factor
        return bound if error <= tolerance(bound) / 2 else bound - error
