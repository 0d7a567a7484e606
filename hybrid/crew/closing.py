"""Closing the last gap by reduced-cost fixing: list the duties that a better plan could use, and solve a MIP.

Under any duals, a plan costs at least the Lagrangian bound plus, for each duty, how far its reduced cost is
above the least. So a plan within some reach of the bound uses only duties within that reach of the least.
"""

import math

import numpy as np

from ...core.deadline import Deadline
from ...models.colgen.columns import Columns
from ...models.colgen.master import best_partition
from ...models.colgen.partitioning import Partition
from ...models.crew.bounds import Counts, lagrangian_bound
from ...models.crew.enumeration import all_duties, enumerate_duties
from ...models.crew.pricing import Pricer, with_costs
from .context import Context
from .first_bounds import refuse_partition
from .params import CLOSING

SOURCE = "MIP over all duties that could improve"
_ALL = "MIP over all duties"


class Closing:
    """Each method gives up when it would have to list more than `listed` duties."""

    def __init__(self, context: Context, offers: bool) -> None:
        """Without `offers`, the MIP's plans are not given to the incumbent."""
        self._context, self._offers = context, offers
        self._bounds, self._data = context.bounds, context.encoding.data

    def solve_outright(self, listed: int, deadline: Deadline) -> bool:
        """Solve over all legal duties. True if that was done."""
        bounds, duties = self._bounds, all_duties(self._data, listed, deadline)
        if duties is None:
            return False
        counts = bounds.counts()
        if bounds.count_first:
            ones = duties._replace(costs=np.ones(duties.size))
            bounds.raise_duties(max(0.0, self._partition(ones, counts, deadline).bound), _ALL)
            if self._offers:
                counts = bounds.counts()
        cheapest = self._partition(duties, counts, deadline)
        if cheapest.bound == math.inf:
            refuse_partition(self._context.run.instance)
        bounds.raise_cost(cheapest.bound, _ALL, counts)
        if not self._offers:
            return not deadline.expired()
        if cheapest.finished:
            bounds.cheapest_found(counts)
        return bounds.exhausted

    def close_duties(
        self, pricer: Pricer, least_reduced_cost: float, listed: int, deadline: Deadline
    ) -> None:
        """Find a plan with as few duties as the bound, or raise the bound by one. The pricer is costless."""
        counts = Counts(self._bounds.fewest_duties, self._bounds.fewest_duties)
        reach = -lagrangian_bound(pricer.duals, least_reduced_cost, counts)
        duties = enumerate_duties(
            pricer, least_reduced_cost + reach + CLOSING.rounding_margin, listed, deadline
        )
        if duties is None:
            return
        if self._partition(with_costs(self._data, duties), counts, deadline).bound == math.inf:
            self._bounds.raise_duties(counts.most + 1, SOURCE)

    def close_cost(
        self, pricer: Pricer, least_reduced_cost: float, duty_cost: float, listed: int, deadline: Deadline
    ) -> None:
        """Raise the bound by ever more. `duty_cost` is that of a usual duty."""
        bounds, counts = self._bounds, self._bounds.counts()
        floor = lagrangian_bound(pricer.duals, least_reduced_cost, counts)
        margin = CLOSING.rounding_margin * (duty_cost + abs(floor))
        reach = max(self._context.run.bound("cost") - floor, CLOSING.min_reach * duty_cost, bounds.cost_step)
        while not deadline.expired() and reach < CLOSING.max_reach * duty_cost:
            # A plan that beats the best one beats it by a whole step.
            cost = math.inf if (best := self._context.best_cost()) is None else best
            needed = cost - bounds.cost_step - floor
            reach = min(CLOSING.reach_growth * reach, needed)
            duties = enumerate_duties(pricer, least_reduced_cost + reach + margin, listed, deadline)
            if duties is None:
                return
            cheapest = self._partition(duties, counts, deadline)
            with_unlisted = cost if reach == needed else floor + reach
            bounds.raise_cost(min(cheapest.bound, with_unlisted), SOURCE, counts)
            if cheapest.finished and (reach == needed or cheapest.bound < with_unlisted):
                bounds.cheapest_found(counts)
            if reach == needed or bounds.exhausted:
                return

    def _partition(self, duties: Columns, counts: Counts, deadline: Deadline) -> Partition:
        best = best_partition(duties, len(self._data.start), *counts, deadline)
        if best.chosen is not None and self._offers:
            self._context.incumbent.offer(duties.take(best.chosen).lists())
        return best
