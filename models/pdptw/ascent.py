"""Raising the Lagrangian bound quickly, by column generation with dual stabilisation.

It runs on relaxed routes first. Their duals say how a request's dual is split between its two stops, which is
what makes their completion bounds a sharp guide for exact pricing. It then runs on legal routes. The further
the duals are from the relaxed ones, the more labels exact pricing needs; where it cannot finish under the
master's duals, they are smoothed towards the best so far (Wentges smoothing), so the bound still rises.
"""

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray
from ..colgen.columns import columns_of
from .forward import Prices
from .goal import Goal
from .labels import Priced
from .pricing import Pricing
from .stabilised import StabilisedMaster
from .target import Target


class AscentParams(NamedTuple):
    """When each phase ends, and how hard it prices."""

    most_relaxed_rounds: int = 500
    """Rounds on relaxed routes."""
    relaxed_patience: int = 25
    """Rounds over which their progress is measured."""
    exact_patience: int = 3
    """The same for the wide rounds on legal routes."""
    least_progress: float = 0.05
    """The share of the gap that those rounds must have closed for the phase to go on."""
    master_error: float = 0.2
    """The relaxed phase also goes on while the master overrates the bound by this share of the gap."""
    final_gap: float = 2e-3
    """The relative gap under which the simplex method takes over."""
    grains: int = 16
    """For the fleet, duals are rounded to this many parts of a stop's cost."""
    quick_rounds: int = 8
    """Rounds with a narrow beam before each with a wide one."""
    quick_beam: int = 64
    """The narrow beam, at least."""
    beam_ratio: int = 16
    """The wide beam over the narrow one, at most."""
    first_wide_beam: int = 512
    """The wide beam at first."""
    growth: int = 2
    """The factor of the wide beam while duals are smoothed, and of the weight when pricing finishes."""
    weight_decay: float = 0.6
    """The factor of the master's weight in the smoothed duals, when pricing does not finish."""
    least_weight: float = 0.5
    """If that weight ends at or under this, pricing is too hard for branch and price."""


ASCENT = AscentParams()


class Ascent:
    def __init__(self, goal: Goal, pricing: Pricing, target: Target, duals: FloatArray) -> None:
        self.duals, self.count_dual, self.bound = duals, 0.0, -math.inf
        """The best so far."""
        self.relaxed_duals = duals
        self.routes = columns_of()
        """The legal routes that the master holds."""
        self._goal, self._pricing, self._target = goal, pricing, target
        pricing.set_costs(goal.costs)

    def relaxed(self) -> Iterator[None]:
        master, history = StabilisedMaster(self._goal, self.duals, 0.0), []
        while not self._close() and len(history) < ASCENT.most_relaxed_rounds:
            duals = master.duals
            if self._goal.counts_routes:
                # With free arcs nearly every label is worth keeping. Coarse duals make most of them tie.
                grain = self._typical() / ASCENT.grains
                duals = np.round(duals / grain) * grain
            priced = yield from self._pricing.relaxed(duals, math.inf)
            self._record(duals, priced, "ng-route relaxation")
            self.relaxed_duals = self.duals
            history.append(self.bound)
            master.step(priced.routes, self._typical())
            if (
                self._stalled(history, ASCENT.relaxed_patience)
                and master.pricing_error < ASCENT.master_error * self._gap()
            ):
                return
            yield

    def exact(self) -> Generator[None, None, bool]:
        """False if pricing cannot finish near the best duals, even at its widest."""
        master, history = StabilisedMaster(self._goal, self.duals, self.count_dual), [self.bound]
        master.add(self._target.first_columns())
        weight, beam, widest = 1.0, ASCENT.first_wide_beam, self._pricing.widest_beam
        while not self._close():
            yield from self._quick_rounds(master, max(ASCENT.quick_beam, beam // ASCENT.beam_ratio))
            complete = self._close() or (yield from self._wide_round(master, weight, beam))
            self.routes = master.routes
            history.append(self.bound)
            if self._stalled(history, ASCENT.exact_patience) and (
                beam == widest or (complete and weight == 1)
            ):
                return weight > ASCENT.least_weight
            if not complete or weight < 1:
                beam = min(ASCENT.growth * beam, widest)
            weight = min(1.0, ASCENT.growth * weight) if complete else ASCENT.weight_decay * weight
        return True

    def _quick_rounds(self, master: StabilisedMaster, beam: int) -> Iterator[None]:
        for _ in range(ASCENT.quick_rounds):
            prices = Prices.without_cuts(master.duals, master.count_dual)
            relaxed = yield from self._pricing.relaxed(prices.duals, prices.threshold)
            priced = yield from self._pricing.within_beam(prices, relaxed, beam)
            self._record(prices.duals, priced, "set partitioning LP")
            if self._close():
                return
            master.rebalance(relaxed.routes, self._typical())
            master.step(priced.routes, self._typical())
            yield

    def _wide_round(self, master: StabilisedMaster, weight: float, beam: int) -> Generator[None, None, bool]:
        """Price `weight` of the way from the best duals to the master's. True if it was exact."""
        duals = self.duals + weight * (master.duals - self.duals)
        threshold = self.count_dual + weight * (master.count_dual - self.count_dual)
        relaxed = yield from self._pricing.relaxed(duals, -math.inf)
        priced = yield from self._pricing.within_beam(Prices.without_cuts(duals, threshold), relaxed, beam)
        self._record(duals, priced, "set partitioning LP")
        master.add(priced.routes)
        return priced.complete

    def _record(self, duals: FloatArray, priced: Priced, source: str) -> None:
        bound = self._goal.lagrangian_bound(duals, priced.least_reduced_cost)
        self._target.raise_beyond(bound, min(priced.least_reduced_cost, 0.0), source)
        if bound > self.bound:
            self.duals, self.bound, self.count_dual = (
                duals,
                bound,
                min(priced.least_reduced_cost, self._target.cutoff()),
            )
            self._target.raise_bound(self._goal.rounded(bound), source)

    def _typical(self) -> float:
        return self._target.cutoff() / len(self.duals)

    def _gap(self) -> float:
        return self._target.cutoff() - self.bound

    def _close(self) -> bool:
        """Whether the rest is best left to the simplex method."""
        cutoff = self._target.cutoff()
        return self._goal.prunes(self.bound, cutoff) or self._gap() < ASCENT.final_gap * cutoff

    def _stalled(self, history: list[float], rounds: int) -> bool:
        return len(history) > rounds and self.bound - history[-rounds] <= ASCENT.least_progress * self._gap()
