"""Cutting planes with full pricing at the root, then reduced-cost fixing and a tree."""

import itertools
import math
from collections.abc import Callable, Generator, Iterator

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.deadline import Deadline
from ...instances.ctsp.graph import Graph, tour_edges
from ...instances.ctsp.incumbent import Incumbent
from .branching import Tree
from .cuts import count_of
from .pricing import Priced, price_all
from .relaxation import Relaxation
from .separation import Separator

Guide = Callable[[IntArray, FloatArray, Priced], None]
"""Receives the LP's edges and their values, and the edges of least reduced cost."""

_PRICED_PER_NODE = 8
_TREE_EDGES_PER_NODE = 12
_ROUNDS_PER_PRICING = 4
_STALLS = 2
"""The root ends after this many pricings in a row with little progress."""
_SHRINKINGS = 6
_ENTERING_COST = -2e-10
"""An edge enters the LP with a reduced cost under this, in the LP's unit."""


class BranchAndCut:
    def __init__(
        self, graph: Graph, incumbent: Incumbent, deadline: Deadline, seed: int, guide: Guide
    ) -> None:
        self._graph = graph
        self._incumbent = incumbent
        self._deadline = deadline
        self._guide = guide
        self._separator = Separator(graph.cluster, seed)
        self._lp = self._scaled_lp()
        self._bound = 0.0

    def root(self, edges: IntArray) -> Generator[None, None, bool]:
        """Raise the LP's bound until cuts stop paying, starting with these edges. False if the LP failed."""
        while self._bound < self._incumbent.cutoff():
            if not self._worth_going_on():
                self._lp = self._scaled_lp()
            elif not (yield from self._cut_and_price(edges)):
                return False
            elif self._worth_going_on():
                break
        return True

    def _scaled_lp(self) -> Relaxation:
        # Another thread may shorten the tour in between, which can only overstate the resolution.
        length = self._incumbent.length()
        return Relaxation(self._graph, length, self._deadline, length - self._incumbent.cutoff())

    def _cut_and_price(self, edges: IntArray) -> Generator[None, None, bool]:
        lp = self._lp
        lp.fix(lp.unfixed())
        lp.add_edges(np.concatenate([edges, tour_edges(self._incumbent.order())]))
        combs, stalls, before = False, 0, -math.inf
        while stalls < _STALLS and self._worth_going_on():
            exhausted = yield from self._cut(combs)
            if exhausted is None:
                return False
            objective = lp.objective
            added = yield from self._price()
            # Progress is measured against the gap, as far as the best tour tells it.
            gap = min(self._incumbent.length() - objective, 0.005 * objective)
            priced_out = not added or objective - self._bound < 0.05 * gap
            if combs and priced_out:
                stalls = stalls + 1 if exhausted or objective - before <= 0.02 * gap else 0
            nearly_priced_out = priced_out or objective - self._bound < gap
            combs |= nearly_priced_out and (exhausted or abs(objective - before) < 0.1 * gap)
            before = objective
        return True

    def _cut(self, combs: bool) -> Generator[None, None, bool | None]:
        """A few rounds, ending with a solved LP. Returns whether no cut is left; None if the LP failed."""
        lp = self._lp
        for turn in itertools.count():
            if not lp.solve():
                return None
            yield
            if turn == _ROUNDS_PER_PRICING:
                return False
            if combs:
                cuts = self._separator.cuts(lp.edges, lp.values, _SHRINKINGS)
            else:
                cuts = self._separator.subtours(lp.edges, lp.values)
            if not count_of(cuts):
                if not lp.fractional().any():
                    self._incumbent.offer(lp.tour())
                return True
            lp.drop_idle_cuts()
            lp.add_cuts(cuts)
        return None

    def _price(self) -> Generator[None, None, int]:
        """Take the bound, and bring in edges of negative reduced cost. Returns how many."""
        lp = self._lp
        priced = yield from price_all(self._graph, lp.prices(), math.inf, _PRICED_PER_NODE * lp.size)
        self._raise_bound(priced.bound, "cutting planes")
        # While many edges are missing, the multipliers would mislead the search.
        if priced.bound >= 0.97 * lp.objective:
            self._guide(lp.edges, lp.values, priced)
        order = np.argsort(priced.reduced_costs, kind="stable")[: 2 * lp.size]
        return lp.add_edges(priced.edges[order[priced.reduced_costs[order] < _ENTERING_COST * lp.unit]])

    def prove(self, edges: IntArray) -> Iterator[None]:
        """Go on until the best tour is proved optimal."""
        most = _TREE_EDGES_PER_NODE * self._lp.size
        while self._bound < self._incumbent.cutoff():
            if not (yield from self.root(edges)) or not self._lp.solve():
                return
            if self._worth_going_on() and (yield from self._branch(most)):
                if most > self._lp.size**2:
                    return  # The tree had every edge, so another would prove no more.
                most *= 3

    def _branch(self, most: int) -> Generator[None, None, bool]:
        """Search a tree over at most `most` edges. False if a better tour made a smaller tree possible.

        A tour through an edge is at least the root's bound plus that edge's reduced cost long.
        """
        lp, incumbent = self._lp, self._incumbent
        prices = lp.prices()
        bound = (yield from price_all(self._graph, prices, 0.0, 0)).bound
        gap = incumbent.cutoff() - bound
        priced = yield from price_all(self._graph, prices, gap * (1 + 1e-9), most)
        lp.keep_edges(lp.bound_within(prices)[1] < priced.threshold)
        lp.add_edges(priced.edges)
        tree = Tree(lp, self._separator, incumbent, bound, bound + max(0.0, priced.threshold))
        for proved in tree.search():
            self._raise_bound(proved, "branch and cut")
            yield
            if incumbent.cutoff() - bound < 0.6 * priced.threshold or not self._worth_going_on():
                return False
        return True

    def _worth_going_on(self) -> bool:
        """Not once the gap is closed; nor with costs scaled for a far longer tour, which blurs them."""
        return self._bound < self._incumbent.cutoff() and self._incumbent.length() > 0.01 * self._lp.ceiling

    def _raise_bound(self, bound: float, source: str) -> None:
        self._bound = max(self._bound, bound)
        self._incumbent.raise_bound(bound, source)
