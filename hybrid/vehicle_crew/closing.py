"""Proofs on small timetables: the exact model, over all duties or over those that a better plan could use."""

import math

import numpy as np

from ...core.deadline import Deadline
from ...core.errors import Infeasible
from ...models.pyomo_solver import solve_model
from ...models.vehicle_crew import exact
from ...models.vehicle_crew.graph import row_count
from ...models.vehicle_crew.pricing import JointPricer
from .bounding import Integrated
from .exchange import Exchange


class Closing:
    def __init__(self, exchange: Exchange, pricer: JointPricer, offers: bool) -> None:
        """Without `offers`, the model's plans are not given to the run."""
        self._exchange, self._pricer, self._offers = exchange, pricer, offers

    def solve_outright(self, labels: int, deadline: Deadline) -> bool:
        """Solve over all duties, if listing them takes at most so many labels. True if that was done."""
        run = self._exchange.run
        self._pricer.set_duals(np.zeros(row_count(self._exchange.data)))
        bound = self._solve(math.inf, labels, deadline)
        if bound == math.inf:
            raise Infeasible("no legal blocks can be cut into legal duties.")
        run.raise_bound("cost", bound, "MIP over all duties")
        return bound > -math.inf and (run.closed() or not self._offers)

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
            exchange.run.raise_bound("cost", min(bound, reach), "MIP over all duties that could improve")
            if bound < min(reach, exchange.cost) * (1 - 1e-9):
                return

    def _solve(self, threshold: float, labels: int, deadline: Deadline) -> float:
        """A bound on plans whose duties are all below `threshold`. Minus infinity if they are too many."""
        exchange, instance = self._exchange, self._exchange.instance
        model = exact.model_within(instance, exchange.data, self._pricer, threshold, labels, deadline)
        if model is None or deadline.expired():
            return -math.inf
        # A power of two loses no digits, and costs near a million put the solver's tolerances out of sight.
        factor = 2.0 ** (20 - math.frexp(exchange.duty_cost + exchange.bus_cost)[1])
        model.objective.expr = factor * model.cost
        solved, bound = solve_model(model, deadline)
        if not solved:
            return bound / factor
        solution = exact.solution_of(instance, model)
        if self._offers:
            exchange.run.offer(solution)
        return min(bound / factor, exchange.run.problem.check(instance, solution).values["cost"])
