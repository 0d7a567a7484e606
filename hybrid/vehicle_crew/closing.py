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
from .exchange import Exchange
from .infeasibility import refuse_timetable


class Closing:
    def __init__(self, exchange: Exchange, pricer: JointPricer, offers: bool) -> None:
        """Without `offers`, the model's plans are not given to the run."""
        self._exchange, self._pricer, self._offers = exchange, pricer, offers

    def solve_outright(self, labels: int, deadline: Deadline) -> bool:
        """Solve over all duties, if listing them takes at most so many labels. True if that was done."""
        self._pricer.set_duals(np.zeros(row_count(self._exchange.data)))
        bound = self._solve(math.inf, labels, deadline)
        if bound == math.inf:
            refuse_timetable(self._exchange.instance)
        self._record(bound, "MIP over all duties", deadline)
        return bound > -math.inf and (self._exchange.exhausted or not self._offers)

    def close(self, lp: Integrated, labels: int, deadline: Deadline) -> None:
        """Raise the bound by ever more, for as long as the duties to list are few enough."""
        exchange, certificate, reach = self._exchange, lp.certificate(), 0.0
        if certificate is None:
            return
        self._pricer.set_duals(certificate.duals)
        while not deadline.expired() and reach < exchange.cost:
            floor = exchange.run.bound("cost")
            reach = min(exchange.cost, floor + max(floor - lp.bounds.min(), 0.01 * exchange.cost))
            # In a plan below `reach`, no duty is further above the least than the plan is above its bound.
            slack = reach - certificate.bounds(lp.counts[lp.bounds <= reach]).min(initial=reach)
            bound = self._solve(certificate.least + slack + 1e-8 * reach, labels, deadline)
            self._record(min(bound, reach), "MIP over all duties that could improve", deadline)
            if bound < min(reach, exchange.cost) * (1 - RELATIVE_TOLERANCE):
                return

    def _solve(self, threshold: float, labels: int, deadline: Deadline) -> float:
        """A bound on plans whose duties are all below `threshold`. Minus infinity if they are too many."""
        exchange, instance = self._exchange, self._exchange.instance
        model = exact.model_within(instance, exchange.data, self._pricer, threshold, labels, deadline)
        if model is None or deadline.expired():
            return -math.inf
        objective, ceiling, bound = ScaledObjective(model), exchange.cost, -math.inf
        for bits in itertools.chain([COARSE], itertools.repeat(FINE)):
            dearest = objective.rescale(ceiling, bits)
            solved, proved = solve_model(model, deadline)
            if not solved:
                return max(bound, objective.bound(proved))
            solution = exact.solution_of(instance, model)
            if self._offers:
                exchange.run.offer(solution)
            cost = exchange.run.problem.check(instance, solution).values["cost"]
            bound, ceiling = max(bound, objective.bound(proved), 0.0), min(ceiling, cost)
            if (
                cost - bound <= tolerance(cost)
                or deadline.expired()
                or (bits == FINE and 2 * ceiling >= dearest)
            ):
                break
        return bound

    def _record(self, bound: float, source: str, deadline: Deadline) -> None:
        exchange = self._exchange
        exchange.run.raise_bound("cost", bound, source)
        near = bound >= exchange.cost * (1 - RELATIVE_TOLERANCE)
        exchange.exhausted |= exchange.run.closed() or (near and not deadline.expired())
