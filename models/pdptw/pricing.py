"""Both labelling algorithms behind one call."""

from collections.abc import Generator

import numpy as np

from ...core.arrays import FloatArray
from .exact import ExactPricer, Prices
from .graph import Graph
from .labels import Priced
from .relaxed import RelaxedPricer

NARROWEST_BEAM = 16
_ENOUGH_ROUTES = 10


class Pricing:
    """The beam widens while it finds few routes, and narrows again when it finds plenty."""

    def __init__(self, graph: Graph) -> None:
        self._relaxed = RelaxedPricer(graph)
        self._exact = ExactPricer(graph, self._relaxed.completion.slices_per_unit)
        self.beam = NARROWEST_BEAM

    @property
    def at_widest(self) -> bool:
        return self.beam == self._exact.widest_beam

    def set_costs(self, costs: FloatArray) -> None:
        self._relaxed.set_costs(costs)
        self._exact.set_costs(costs)

    def relaxed(self, prizes: FloatArray) -> Generator[None, None, Priced]:
        return self._relaxed.price(prizes, np.inf)

    def within_beam(self, prices: Prices, beam: float) -> Generator[None, None, Priced]:
        relaxed = yield from self._relaxed.price(prices.prizes, -np.inf)
        self.beam = min(int(beam), self._exact.widest_beam)
        priced = yield from self._exact.price(prices, self._relaxed.completion, self.beam)
        return priced._replace(least=max(priced.least, relaxed.least))

    def exact(self, prices: Prices, margin: float) -> Generator[None, None, Priced]:
        """Routes under the threshold. If none is under by `margin`, pricing was complete or at its widest."""
        relaxed = yield from self._relaxed.price(prices.prizes, -np.inf)
        while True:
            priced = yield from self._exact.price(prices, self._relaxed.completion, self.beam)
            found = np.count_nonzero(priced.routes.costs < prices.threshold - margin)
            widest = self.at_widest
            if found >= _ENOUGH_ROUTES:
                self.beam = max(NARROWEST_BEAM, self.beam * 3 // 4)
            elif not priced.complete:
                self.beam = min(self.beam * (2 if found else 4), self._exact.widest_beam)
            if found or priced.complete or widest:
                return priced._replace(least=max(priced.least, relaxed.least))

    def heuristic(self, prizes: FloatArray) -> Generator[None, None, Priced]:
        """Good routes at once, with no bound."""
        completion = self._relaxed.completion
        completion.table[:] = completion.loosest[:] = 0.0
        priced = yield from self._exact.price(
            Prices.without_cuts(prizes, np.inf), completion, 4 * NARROWEST_BEAM
        )
        return priced._replace(least=-np.inf, complete=False)
