"""Closing the last gap by reduced-cost fixing: list the duties that a better plan could use, and solve a MIP.

Under any duals, a plan costs at least the Lagrangian bound plus, for each duty, how far its reduced cost is
above the least. So a plan within some reach of the bound uses only duties within that reach of the least.
"""

import math

import numpy as np

from ...core.arrays import IntArray
from ...core.deadline import Deadline
from ...instances.duties.arrays import costless
from ...models.colgen.columns import Columns
from ...models.colgen.master import best_partition
from ...models.colgen.partitioning import Partition
from ...models.duties.certificate import Certificate
from ...models.duties.costs import quotas_of, with_costs
from ...models.duties.enumeration import all_duties, enumerate_duties
from ...models.duties.pricing import Pricer
from .context import Context
from .infeasibility import refuse_partition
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

    def close_duties(self, certificate: Certificate, listed: int, deadline: Deadline) -> None:
        """Find a plan with as few duties as the bound, or raise the bound by one. Its duals are costless."""
        counts = np.array([self._bounds.fewest_duties])
        thresholds = certificate.thresholds(CLOSING.rounding_margin, counts, self._bounds.caps(counts))
        duties = enumerate_duties(
            Pricer(costless(self._data), fine=True), certificate.duals, thresholds, listed, deadline
        )
        if (
            duties is not None
            and self._partition(with_costs(self._data, duties), counts, deadline).bound == math.inf
        ):
            self._bounds.raise_duties(counts[0] + 1, SOURCE)

    def close_cost(self, certificate: Certificate, duty_cost: float, listed: int, deadline: Deadline) -> None:
        """Raise the bound by ever more. `duty_cost` is that of a usual duty."""
        bounds, counts, pricer = self._bounds, self._bounds.counts(), Pricer(self._data, fine=True)
        caps = bounds.caps(counts)
        floor = float(certificate.bounds(counts, caps).min())
        margin = CLOSING.rounding_margin * (duty_cost + abs(floor))
        reach = max(self._context.run.bound("cost") - floor, CLOSING.min_reach * duty_cost, bounds.cost_step)
        while not deadline.expired() and reach < CLOSING.max_reach * duty_cost:
            # A plan that beats the best one beats it by a whole step.
            cost = math.inf if (best := self._context.best_cost()) is None else best
            needed = cost - bounds.cost_step - floor
            reach = min(CLOSING.reach_growth * reach, needed)
            thresholds = certificate.thresholds(floor + reach + margin, counts, caps)
            if (duties := enumerate_duties(pricer, certificate.duals, thresholds, listed, deadline)) is None:
                return
            cheapest = self._partition(duties, counts, deadline)
            with_unlisted = cost if reach == needed else floor + reach
            bounds.raise_cost(min(cheapest.bound, with_unlisted), SOURCE, counts)
            if cheapest.finished and (reach == needed or cheapest.bound < with_unlisted):
                bounds.cheapest_found(counts)
            if reach == needed or bounds.exhausted:
                return

    def _partition(self, duties: Columns, counts: IntArray, deadline: Deadline) -> Partition:
        rows, quotas = len(self._data.pieces), quotas_of(self._data)
        best = best_partition(duties, rows, int(counts[0]), int(counts[-1]), deadline, quotas)
        if best.chosen is not None and self._offers:
            self._context.incumbent.offer(duties.take(best.chosen).lists())
        return best
