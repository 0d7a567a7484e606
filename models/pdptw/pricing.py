"""Both labelling algorithms behind one call."""

from collections.abc import Generator

import numpy as np

from ...core.arrays import FloatArray
from .exact import ExactPricer
from .forward import Prices
from .graph import Graph
from .labels import Priced
from .relaxed import RelaxedPricer

NARROWEST_BEAM = 16
_ENOUGH_ROUTES = 10


class Pricing:
    def __init__(self, graph: Graph) -> None:
        self._relaxed = RelaxedPricer(graph)
        self._exact = ExactPricer(graph, self._relaxed.completion.slices_per_unit)
        self.widest_beam = self._exact.widest_beam
        self.beam = NARROWEST_BEAM
        """Where `exact` starts."""

    def set_costs(self, costs: FloatArray) -> None:
        self._relaxed.set_costs(costs)
        self._exact.set_costs(costs)

    def relaxed(self, prizes: FloatArray, threshold: float) -> Generator[None, None, Priced]:
        return self._relaxed.price(prizes, threshold)

    def within_beam(self, prices: Prices, relaxed: Priced, beam: int) -> Generator[None, None, Priced]:
        """Legal routes. `relaxed` is the last relaxed pricing, which must have been for the same prizes."""
        priced = yield from self._exact.price(prices, self._relaxed.completion, beam)
        return priced._replace(least=max(priced.least, relaxed.least))

    def exact(self, prices: Prices, margin: float) -> Generator[None, None, Priced]:
        """Widen the beam until a route beats the threshold by `margin`, none can, or it is at its widest."""
        relaxed = yield from self.relaxed(prices.prizes, -np.inf)
        while True:
            priced = yield from self.within_beam(prices, relaxed, self.beam)
            found = np.count_nonzero(priced.routes.costs < prices.threshold - margin)
            was_widest = self.beam == self.widest_beam
            if found >= _ENOUGH_ROUTES:
                self.beam = max(NARROWEST_BEAM, self.beam * 3 // 4)
            elif not priced.complete:
                self.beam = min(self.beam * (2 if found else 4), self.widest_beam)
            if found or priced.complete or was_widest:
                return priced

    def unguided(self, prizes: FloatArray) -> Generator[None, None, Priced]:
        """Good routes at once, with no bound."""
        completion = self._relaxed.completion
        completion.table[:] = completion.loosest[:] = 0.0
        prices = Prices.without_cuts(prizes, np.inf)
        priced = yield from self._exact.price(prices, completion, 4 * NARROWEST_BEAM)
        return priced._replace(least=-np.inf, complete=False)
