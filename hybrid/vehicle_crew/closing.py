"""Proofs on small timetables: the exact model, over all duties or over those that a better plan could use."""

import itertools
import math

import numpy as np

from ...core.deadline import Deadline
from ...core.rounding import RELATIVE_TOLERANCE, tolerance
from ...models.pyomo_solver import solve_model
from ...models.vehicle_crew import exact
from ...models.vehicle_crew.graph import row_count
from ...models.vehicle_crew.objective import COARSE, FINE, ScaledObjective
from ...models.vehicle_crew.pricing import JointPricer
from .bounding import Integrated
from .context import Context
from .infeasibility import refuse_timetable

_MARGIN = 1e-8
"""Duties are listed this share of the cost beyond their threshold, so that rounding loses none."""


class Closing:
    def __init__(self, context: Context, pricer: JointPricer, offers: bool) -> None:
        """Without `offers`, the model's plans are not given to the run."""
        self._context, self._pricer, self._offers = context, pricer, offers

    def solve_outright(self, labels: int, deadline: Deadline) -> bool:
        """Solve over all duties, if listing them takes at most so many labels. True if that was done."""
        self._pricer.set_duals(np.zeros(row_count(self._context.data)))
        bound = self._solve(math.inf, labels, deadline)
        if bound == math.inf:
            refuse_timetable(self._context.instance)
        self._record(bound, "MIP over all duties", deadline)
        return bound > -math.inf and (self._context.exhausted or not self._offers)

    def close(self, lp: Integrated, labels: int, deadline: Deadline) -> None:
        """Raise the bound by ever more, for as long as the duties to list are few enough."""
        context, lagrangian, reach = self._context, lp.best_recent(), 0.0
        if lagrangian is None:
            return
        self._pricer.set_duals(lagrangian.duals)
        while not deadline.expired() and reach < context.upper_bound:
            floor = context.run.bound("cost")
            reach = min(
                context.upper_bound,
                floor + max(floor - lp.bounds.min(), context.params.closing.least_step * context.upper_bound),
            )
            # Below `reach`, no reduced cost passes the least by more than the plan passes its bound.
            slack = reach - lagrangian.for_counts(lp.counts[lp.bounds <= reach]).min(initial=reach)
            bound = self._solve(lagrangian.least_reduced_cost + slack + _MARGIN * reach, labels, deadline)
            self._record(min(bound, reach), "MIP over all duties that could improve", deadline)
            if bound < min(reach, context.upper_bound) * (1 - RELATIVE_TOLERANCE):
                return

    def _solve(self, threshold: float, labels: int, deadline: Deadline) -> float:
        """A bound on plans whose duties are all below `threshold`. Minus infinity if they are too many."""
        context, instance = self._context, self._context.instance
        model = exact.model_within(instance, context.data, self._pricer, threshold, labels, deadline)
        if model is None or deadline.expired():
            return -math.inf
        objective, ceiling, bound = ScaledObjective(model), context.upper_bound, -math.inf
        for bits in itertools.chain([COARSE], itertools.repeat(FINE)):
            dearest = objective.rescale(ceiling, bits)
            solved, proved = solve_model(model, deadline)
            if not solved:
                return max(bound, objective.bound(proved))
            solution = exact.solution_of(instance, model)
            cost = context.run.problem.check(instance, solution).values["cost"]
            if self._offers:
                context.incumbent.offer(context.incumbent.encoding.plan(solution), (cost,))
            bound, ceiling = max(bound, objective.bound(proved), 0.0), min(ceiling, cost)
            if (
                cost - bound <= tolerance(cost)
                or deadline.expired()
                or (bits == FINE and 2 * ceiling >= dearest)
            ):
                break
        return bound

    def _record(self, bound: float, source: str, deadline: Deadline) -> None:
        context = self._context
        context.run.raise_bound("cost", bound, source)
        near = bound >= context.upper_bound * (1 - RELATIVE_TOLERANCE)
        context.exhausted |= context.run.closed() or (near and not deadline.expired())
