"""Raising the bound quickly, by column generation with prizes that move smoothly.

It runs on relaxed routes first. Their prizes say how a request's worth is split between its two stops, which
is what makes relaxed completions a sharp guide for exact pricing. It then runs on legal routes. The further
the prizes are from the relaxed ones, the more labels exact pricing needs; where it cannot finish under the
master's prizes, it is given prizes part of the way there, so the bound still rises.
"""

import math
from collections.abc import Generator, Iterator

import numpy as np

from ...core.arrays import FloatArray
from ..columns import columns_of
from .forward import Prices
from .goal import Goal, Ledger, route_columns
from .labels import Priced
from .pricing import Pricing
from .steering import Steering

_PATIENCE, _MOST_ROUNDS = 25, 500
_WORTHWHILE = 0.05
"""The share of the gap that the last few rounds must have closed for the ascent to go on."""
_CLOSE_ENOUGH = 2e-3
_QUICK_ROUNDS, _QUICK_BEAM, _FIRST_WIDE_BEAM = 8, 64, 512
_GRAINS = 16


class Ascent:
    def __init__(self, goal: Goal, pricing: Pricing, ledger: Ledger, prizes: FloatArray) -> None:
        self.prizes, self.count_price, self.bound = prizes, 0.0, -math.inf
        """The best so far."""
        self.relaxed_prizes = prizes
        self.routes = columns_of()
        """The legal routes that the master holds."""
        self._goal, self._pricing, self._ledger = goal, pricing, ledger
        pricing.set_costs(goal.costs)

    def relaxed(self) -> Iterator[None]:
        steering, history = Steering(self._goal, self.prizes, 0.0), []
        while not self._close() and len(history) < _MOST_ROUNDS:
            prizes = steering.prizes
            if self._goal.counts_routes:
                # With free arcs nearly every label is worth keeping. Coarse prizes make most of them tie.
                grain = self._typical() / _GRAINS
                prizes = np.round(prizes / grain) * grain
            priced = yield from self._pricing.relaxed(prizes, math.inf)
            self._record(prizes, priced, "ng-route relaxation")
            self.relaxed_prizes = self.prizes
            history.append(self.bound)
            steering.step(priced.routes, self._typical())
            if self._stalled(history, _PATIENCE) and steering.error < 0.2 * self._gap():
                return
            yield

    def exact(self) -> Generator[None, None, bool]:
        """False if pricing cannot finish near the best prizes, even at its widest."""
        steering, history = Steering(self._goal, self.prizes, self.count_price), [self.bound]
        steering.add(route_columns(self._ledger.plan() + self._ledger.routes()))
        reach, beam, widest = 1.0, _FIRST_WIDE_BEAM, self._pricing.widest_beam
        while not self._close():
            yield from self._quick_rounds(steering, max(_QUICK_BEAM, beam // 16))
            complete = self._close() or (yield from self._wide_round(steering, reach, beam))
            self.routes = steering.routes
            history.append(self.bound)
            if self._stalled(history, 3) and (beam == widest or (complete and reach == 1)):
                return reach > 0.5
            if not complete or reach < 1:
                beam = min(2 * beam, widest)
            reach = min(1.0, 2 * reach) if complete else 0.6 * reach
        return True

    def _quick_rounds(self, steering: Steering, beam: int) -> Iterator[None]:
        for _ in range(_QUICK_ROUNDS):
            prices = Prices.without_cuts(steering.prizes, steering.count_price)
            relaxed = yield from self._pricing.relaxed(prices.prizes, prices.threshold)
            priced = yield from self._pricing.within_beam(prices, relaxed, beam)
            self._record(prices.prizes, priced, "set partitioning LP")
            if self._close():
                return
            steering.rebalance(relaxed.routes, self._typical())
            steering.step(priced.routes, self._typical())
            yield

    def _wide_round(self, steering: Steering, reach: float, beam: int) -> Generator[None, None, bool]:
        """Price `reach` of the way from the best prizes to the master's. True if no label was dropped."""
        prizes = self.prizes + reach * (steering.prizes - self.prizes)
        threshold = self.count_price + reach * (steering.count_price - self.count_price)
        relaxed = yield from self._pricing.relaxed(prizes, -math.inf)
        priced = yield from self._pricing.within_beam(Prices.without_cuts(prizes, threshold), relaxed, beam)
        self._record(prizes, priced, "set partitioning LP")
        steering.add(priced.routes)
        return priced.complete

    def _record(self, prizes: FloatArray, priced: Priced, source: str) -> None:
        bound = self._goal.bound(prizes, priced.least)
        self._ledger.raise_beyond(bound, min(priced.least, 0.0), source)
        if bound > self.bound:
            self.prizes, self.bound, self.count_price = (
                prizes,
                bound,
                min(priced.least, self._ledger.cutoff()),
            )
            self._ledger.raise_bound(self._goal.rounded(bound), source)

    def _typical(self) -> float:
        return self._ledger.cutoff() / len(self.prizes)

    def _gap(self) -> float:
        return self._ledger.cutoff() - self.bound

    def _close(self) -> bool:
        """Whether the rest is best left to the simplex method."""
        cutoff = self._ledger.cutoff()
        return self._goal.settles(self.bound, cutoff) or self._gap() < _CLOSE_ENOUGH * cutoff

    def _stalled(self, history: list[float], rounds: int) -> bool:
        return len(history) > rounds and self.bound - history[-rounds] <= _WORTHWHILE * self._gap()
