"""Proofs on small timetables: the exact model, over all duties or over those that a better plan could use."""

import itertools
import math

from ...core.deadline import Deadline
from ...core.rounding import RELATIVE_TOLERANCE, tolerance
from ...models.colgen.columns import Columns
from ...models.pyomo_solver import solve_model
from ...models.vehicle_crew import exact
from ...models.vehicle_crew.objective import COARSE, FINE, ScaledObjective
from ...models.vehicle_crew.pricing import JointPricing
from .bounding import Integrated
from .context import Context
from .infeasibility import refuse_timetable

_MARGIN = 1e-8
"""Duties are listed this share of the cost beyond their threshold, so that rounding loses none."""


class Closing:
    def __init__(self, context: Context, pricing: JointPricing, offers: bool) -> None:
        """Without `offers`, the model's plans are not given to the run."""
        self._context, self._pricing, self._offers = context, pricing, offers

    def solve_outright(self, listed: int, deadline: Deadline) -> bool:
        """Solve over all duties, if they are at most so many. True if that was done."""
        bound = self._solve(exact.all_paths(self._pricing, listed, deadline), deadline)
        if bound == math.inf:
            refuse_timetable(self._context.instance)
        self._record(bound, "MIP over all duties", deadline)
        return bound > -math.inf and (self._context.exhausted or not self._offers)

    def close(self, lp: Integrated, listed: int, deadline: Deadline) -> None:
        """Raise the bound by ever more, for as long as the duties to list are few enough."""
        context, certificate, reach = self._context, lp.best_recent(), 0.0
        if certificate is None:
            return
        while not deadline.expired() and reach < context.upper_bound:
            floor = context.run.bound("cost")
            reach = min(
                context.upper_bound,
                floor + max(floor - lp.bounds.min(), context.params.closing.least_step * context.upper_bound),
            )
            within = lp.bounds <= reach
            thresholds = certificate.thresholds(reach * (1 + _MARGIN), lp.counts[within], lp.caps[within])
            bound = self._solve(
                self._pricing.paths(certificate.duals, thresholds, listed, deadline), deadline
            )
            self._record(min(bound, reach), "MIP over all duties that could improve", deadline)
            if bound < min(reach, context.upper_bound) * (1 - RELATIVE_TOLERANCE):
                return

    def _solve(self, paths: Columns | None, deadline: Deadline) -> float:
        """A bound on the plans whose duties are all among `paths`. Minus infinity if there are none."""
        context, instance = self._context, self._context.instance
        if paths is None:
            return -math.inf
        model = exact.model_over(instance, context.data, self._pricing.network, paths)
        if deadline.expired():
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
