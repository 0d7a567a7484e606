"""Closing the last gap: list every duty that a better plan could use, and solve the MIP over them.

Under any duals, a plan costs the Lagrangian bound plus, for each duty, how far it is above the best one. So a
plan within `slack` of the bound uses only duties within `slack` of the best.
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
from .exchange import Exchange

SOURCE = "MIP over all duties that could improve"
_ALL = "MIP over all duties"


class Closing:
    def __init__(self, exchange: Exchange, offers: bool) -> None:
        """Without `offers`, the MIP's plans are not given to the run."""
        self._exchange, self._offers = exchange, offers
        self._trips = len(exchange.data.start)

    def solve_outright(self, most: int, deadline: Deadline) -> bool:
        """Solve over all legal duties, if there are at most so many. True if that was done."""
        exchange = self._exchange
        duties = all_duties(exchange.data, most, deadline)
        if duties is None:
            return False
        counts = exchange.counts()
        if exchange.counted:
            ones = duties._replace(costs=np.ones(duties.size))
            exchange.raise_duties(max(0.0, self._partition(ones, counts, deadline).bound), _ALL)
            if self._offers:
                counts = exchange.counts()
        cheapest = self._partition(duties, counts, deadline)
        if cheapest.bound == math.inf:
            exchange.refuse()
        exchange.raise_cost(cheapest.bound, _ALL, counts)
        if not self._offers:
            return not deadline.expired()
        if cheapest.finished:
            exchange.settle(counts)
        return exchange.settled

    def close_duties(self, pricer: Pricer, least: float, most: int, deadline: Deadline) -> None:
        """Find a plan with as few duties as the bound, or raise the bound by one. The pricer is costless."""
        exchange = self._exchange
        counts = Counts(exchange.fewest, exchange.fewest)
        slack = -lagrangian_bound(pricer.duals, least, counts)
        duties = enumerate_duties(pricer, least + slack + 1e-9, most, deadline)
        if (
            duties is not None
            and self._partition(with_costs(exchange.data, duties), counts, deadline).bound == math.inf
        ):
            exchange.raise_duties(counts.most + 1, SOURCE)

    def close_cost(self, pricer: Pricer, least: float, scale: float, most: int, deadline: Deadline) -> None:
        """Raise the bound by ever more, for as long as the duties to list are few enough."""
        exchange, counts = self._exchange, self._exchange.counts()
        floor = lagrangian_bound(pricer.duals, least, counts)
        reach = max(exchange.run.bound("cost") - floor, 1e-3 * scale, exchange.step)
        while not deadline.expired() and reach < 1e6 * scale:
            # A plan that beats the best one beats it by a whole step.
            cost = math.inf if (best := exchange.cost) is None else best
            needed = cost - exchange.step - floor
            reach = min(2 * reach, needed)
            duties = enumerate_duties(pricer, least + reach + 1e-9 * (scale + abs(floor)), most, deadline)
            if duties is None:
                return
            cheapest = self._partition(duties, counts, deadline)
            others = cost if reach == needed else floor + reach
            exchange.raise_cost(min(cheapest.bound, others), SOURCE, counts)
            if cheapest.finished and (reach == needed or cheapest.bound < others):
                exchange.settle(counts)
            if reach == needed or exchange.settled:
                return

    def _partition(self, duties: Columns, counts: Counts, deadline: Deadline) -> Partition:
        best = best_partition(duties, self._trips, *counts, deadline)
        if best.chosen is not None and self._offers:
            self._exchange.offer(duties.take(best.chosen).lists())
        return best
