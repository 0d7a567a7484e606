"""The two LPs of a crew instance, fewest duties and least cost, and the bounds that they prove."""

import math
from collections.abc import Iterator
from functools import cached_property

from ...core.deadline import Deadline
from ...core.rng import random_state
from ...models.colgen.proximal import CountRow
from ...models.crew.bounds import Counts, farley_bound, lagrangian_bound, least_pay, peak_trips
from ...models.crew.relaxation import Relaxation, costing, counting
from ...models.crew.simplex import MAX_TRIPS, simplex_bounds
from .exchange import Exchange

SOURCE = "set partitioning LP"
_CERTIFY_EVERY = 25
_COUNT_PRICE = 100
"""The most that the cost LP will pay to save a duty, in duties."""
_SCALE_RANGE = 16
"""The cost LP starts anew when the best plan's cost has grown or shrunk by this factor."""


class Bounding:
    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self.random = random_state(exchange.run.seed)
        self.fewer = counting(exchange.data, peak_trips(exchange.instance), self.random)
        self._roots = [self.fewer]
        self._polished: set[Counts] = set()
        self._total = 0.0

    @cached_property
    def cheaper(self) -> Relaxation:
        exchange, master = self._exchange, self.fewer.master
        self._take_columns()
        used = master.columns.take(master.values > 0) if self.fewer.rounds else master.columns
        total = exchange.cost
        if total is None:
            total = float(exchange.costed(used.lists()).costs.mean()) * exchange.fewest if used.size else 0.0
        self._total = max(total, least_pay(exchange.instance, exchange.fewest)) or 1.0
        root = costing(exchange.data, self._total, exchange.fewest, self.random)
        root.add(used)
        self._roots.append(root)
        return root

    @property
    def out_of_scale(self) -> bool:
        """Whether the best plan has shed a huge cost, or taken one on, since the cost LP was scaled."""
        cost = self._exchange.cost
        return bool(cost) and not cost / _SCALE_RANGE < self._total < cost * _SCALE_RANGE

    def rescale(self) -> None:
        """The LP's steps and tolerances follow its scale, so one that is far off hides every real cost."""
        old = self.cheaper
        if self.out_of_scale:
            del self.cheaper
            self._roots.remove(old)
            self._polished.clear()
            self.cheaper.add(old.master.columns)

    def bound_duties(self, tolerance: float, rounds: int, deadline: Deadline) -> Iterator[None]:
        """Generate columns until the bound is as high as the LP can round up to."""
        exchange, root = self._exchange, self.fewer
        for _ in self._converge(root, tolerance, rounds, deadline):
            yield
            if exchange.fewest >= exchange.counts().most and exchange.cost is not None:
                return
            if root.error < 0.003 and exchange.fewest >= root.master.values.sum() + 0.2:
                return

    def bound_cost(self, duties: int, tolerance: float, rounds: int, deadline: Deadline) -> Iterator[None]:
        """Generate columns for plans of at most so many `duties`, if their number matters."""
        exchange, root = self._exchange, self.cheaper
        price = _COUNT_PRICE * root.scale.duty
        if exchange.instance.crews is not None:
            root.master.count = CountRow(float(exchange.instance.crews), price, price)
        elif exchange.counted:
            root.master.count = CountRow(float(duties), price)
        yield from self._converge(root, tolerance, rounds, deadline)

    def polish(self, deadline: Deadline) -> Iterator[None]:
        """Take the cost LP to its very optimum, once, if it is small."""
        exchange, root, counts = self._exchange, self.cheaper, self._exchange.counts()
        if len(exchange.data.start) <= MAX_TRIPS and counts not in self._polished:
            self._polished.add(counts)
            for bound in simplex_bounds(root, counts, exchange.run.bound("cost"), deadline):
                exchange.raise_cost(bound, SOURCE, counts)
                yield

    def certify(self, root: Relaxation) -> float | None:
        """Raise the bound from `root`. Returns a duty's least cost less duals, under its pricer's duals."""
        exchange, run = self._exchange, self._exchange.run
        widest = int(min(30 + 0.3 / max(root.error, 1e-4), 10 * root.rounds + 100))
        least = root.certify(widest, run.deadline)
        if widest > root.pricer.max_width:
            run.note("Pricing may have reached its cap on memory, which weakens the bound.")
        if least is not None and root is self.fewer:
            exchange.raise_duties(farley_bound(root.pricer.duals, least), SOURCE)
        elif least is not None:
            # The best plan may yet lose duties, and its bound rises with each.
            fewest, most = exchange.counts()
            caps = range(int(fewest), int(min(most, fewest + 50))) if exchange.counted else ()
            for counts in (Counts(fewest, cap) for cap in (most, *caps)):
                exchange.raise_cost(lagrangian_bound(root.pricer.duals, least, counts), SOURCE, counts)
        return least

    def _converge(
        self, root: Relaxation, tolerance: float, rounds: int, deadline: Deadline
    ) -> Iterator[None]:
        certified = math.inf
        for done in range(1, rounds + 1):
            self._take_columns()
            if not root.step(deadline) or (done > 5 and root.error < tolerance):
                break
            if done % _CERTIFY_EVERY == 0 and root.error < certified / 2:
                certified = root.error
                self.certify(root)
            yield
        self.certify(root)
        yield

    def _take_columns(self) -> None:
        while self._exchange.columns:
            columns = self._exchange.columns.popleft()
            for root in self._roots:
                root.add(columns)
