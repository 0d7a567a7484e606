"""Both labelling algorithms behind one call."""

from collections.abc import Generator

import numpy as np

from ...core.arrays import FloatArray
from .exact import ExactPricer
from .forward import Prices
from .graph import Graph
from .labels import PRICING, Priced
from .relaxed import RelaxedPricer


class Pricing:
    def __init__(self, graph: Graph) -> None:
        self._relaxed = RelaxedPricer(graph)
        self._exact = ExactPricer(graph, self._relaxed.completion.slices_per_unit)
        self.widest_beam = self._exact.widest_beam
        self.beam = PRICING.narrowest_beam
        """Where `exact` starts."""

    def set_costs(self, costs: FloatArray) -> None:
        self._relaxed.set_costs(costs)
        self._exact.set_costs(costs)

    def relaxed(self, duals: FloatArray, threshold: float) -> Generator[None, None, Priced]:
        return self._relaxed.price(duals, threshold)

    def within_beam(self, prices: Prices, relaxed: Priced, beam: int) -> Generator[None, None, Priced]:
        """Legal routes. `relaxed` is the last relaxed pricing, which must have been for the same duals."""
        priced = yield from self._exact.price(prices, self._relaxed.completion, beam)
        return priced._replace(least_reduced_cost=max(priced.least_reduced_cost, relaxed.least_reduced_cost))

    def exact(self, prices: Prices, margin: float) -> Generator[None, None, Priced]:
        """Widen the beam until a route beats the threshold by `margin`, none can, or it is at its widest."""
        relaxed = yield from self.relaxed(prices.duals, -np.inf)
        while True:
            priced = yield from self.within_beam(prices, relaxed, self.beam)
            found = np.count_nonzero(priced.routes.costs < prices.threshold - margin)
            was_widest = self.beam == self.widest_beam
            if found >= PRICING.enough_routes:
                self.beam = max(PRICING.narrowest_beam, int(self.beam * PRICING.narrowing))
            elif not priced.complete:
                self.beam = min(self.beam * PRICING.widening ** (1 if found else 2), self.widest_beam)
            if found or priced.complete or was_widest:
                return priced

    def heuristic(self, duals: FloatArray) -> Generator[None, None, Priced]:
        """Good routes at once, with no bound."""
        completion = self._relaxed.completion
        completion.table[:] = completion.loosest[:] = 0.0
        prices = Prices.without_cuts(duals, np.inf)
        priced = yield from self._exact.price(prices, completion, PRICING.greedy_beam)
        return priced._replace(least_reduced_cost=-np.inf, complete=False)
