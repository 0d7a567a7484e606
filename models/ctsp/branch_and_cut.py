"""Cutting planes with full pricing at the root, then reduced-cost fixing and a tree."""

import itertools
import math
from collections.abc import Callable, Generator, Iterator

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.deadline import Deadline
from ...instances.ctsp.best_tour import TourIncumbent, best_length, best_order
from ...instances.ctsp.graph import Graph, tour_edges
from .branching import Tree
from .cuts import count_of
from .params import ROOT, TREE
from .pricing import Pricing, price_all
from .relaxation import Relaxation
from .separation import Separator

Guide = Callable[[IntArray, FloatArray, Pricing], None]
"""Receives the LP's edges and their values, and the edges of least reduced cost."""

_THRESHOLD_MARGIN = 1e-9
"""The tree takes edges up to this share beyond the gap, so that rounding leaves none of the gap open."""


class BranchAndCut:
    def __init__(
        self,
        graph: Graph,
        incumbent: TourIncumbent,
        cutoff: Callable[[], float],
        deadline: Deadline,
        seed: int,
        guide: Guide,
    ) -> None:
        """A bound as high as `cutoff()` proves that no tour beats the incumbent by enough to tell."""
        self._cutoff = cutoff
        self._graph = graph
        self._incumbent = incumbent
        self._deadline = deadline
        self._guide = guide
        self._separator = Separator(graph.cluster, seed)
        self._lp = self._scaled_lp()
        self._bound = 0.0

    def root(self, edges: IntArray) -> Generator[None, None, bool]:
        """Raise the LP's bound until cuts stop paying, starting with these edges. False if the LP failed."""
        while self._bound < self._cutoff():
            if not self._worth_going_on():
                self._lp = self._scaled_lp()
            elif not (yield from self._cut_and_price(edges)):
                return False
            elif self._worth_going_on():
                break
        return True

    def _scaled_lp(self) -> Relaxation:
        # Another thread may shorten the tour in between, which can only overstate the resolution.
        length = best_length(self._incumbent)
        return Relaxation(self._graph, length, self._deadline, length - self._cutoff())

    def _cut_and_price(self, edges: IntArray) -> Generator[None, None, bool]:
        lp = self._lp
        lp.fix(lp.unfixed())
        lp.add_edges(np.concatenate([edges, tour_edges(best_order(self._incumbent))]))
        combs, stalls, before = False, 0, -math.inf
        while stalls < ROOT.tailing_off_pricings and self._worth_going_on():
            exhausted = yield from self._cut(combs)
            if exhausted is None:
                return False
            objective = lp.objective
            added = yield from self._price()
            # Progress is measured against the gap, as far as the incumbent tells it.
            gap = min(best_length(self._incumbent) - objective, ROOT.max_relative_gap * objective)
            priced_out = not added or objective - self._bound < ROOT.priced_out_share * gap
            if combs and priced_out:
                tailing_off = objective - before <= ROOT.tailing_off_share * gap
                stalls = stalls + 1 if exhausted or tailing_off else 0
            nearly_priced_out = priced_out or objective - self._bound < gap
            slow = abs(objective - before) < ROOT.comb_progress_share * gap
            combs |= nearly_priced_out and (exhausted or slow)
            before = objective
        return True

    def _cut(self, combs: bool) -> Generator[None, None, bool | None]:
        """A few rounds, ending with a solved LP. Returns whether no cut is left; None if the LP failed."""
        lp = self._lp
        for turn in itertools.count():
            if not lp.solve():
                return None
            yield
            if turn == ROOT.rounds_per_pricing:
                return False
            if combs:
                cuts = self._separator.cuts(lp.edges, lp.values, ROOT.shrinkings)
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
        """Take the Lagrangian bound, and bring in edges of negative reduced cost. Returns how many."""
        lp = self._lp
        pricing = yield from price_all(self._graph, lp.duals(), math.inf, ROOT.priced_per_node * lp.size)
        self._raise_bound(pricing.lagrangian_bound, "cutting planes")
        if pricing.lagrangian_bound >= ROOT.guiding_ratio * lp.objective:
            self._guide(lp.edges, lp.values, pricing)
        order = np.argsort(pricing.reduced_costs, kind="stable")[: ROOT.entering_per_node * lp.size]
        entering = order[pricing.reduced_costs[order] < ROOT.entering_reduced_cost * lp.unit]
        return lp.add_edges(pricing.edges[entering])

    def prove(self, edges: IntArray) -> Iterator[None]:
        """Go on until the incumbent is proved optimal."""
        most = TREE.edges_per_node * self._lp.size
        while self._bound < self._cutoff():
            if not (yield from self.root(edges)) or not self._lp.solve():
                return
            if self._worth_going_on() and (yield from self._branch(most)):
                if most > self._lp.size**2:
                    return  # The tree had every edge, so another would prove no more.
                most *= TREE.edge_growth

    def _branch(self, most: int) -> Generator[None, None, bool]:
        """Search a tree over at most `most` edges. False if a better tour made a smaller tree possible.

        A tour through an edge is at least the root's Lagrangian bound plus that edge's reduced cost long.
        """
        lp = self._lp
        duals = lp.duals()
        bound = (yield from price_all(self._graph, duals, 0.0, 0)).lagrangian_bound
        gap = self._cutoff() - bound
        pricing = yield from price_all(self._graph, duals, gap * (1 + _THRESHOLD_MARGIN), most)
        lp.keep_edges(lp.bound_within(duals)[1] < pricing.threshold)
        lp.add_edges(pricing.edges)
        tree = Tree(
            lp, self._separator, self._incumbent, self._cutoff, bound, bound + max(0.0, pricing.threshold)
        )
        for proved in tree.search():
            self._raise_bound(proved, "branch and cut")
            yield
            smaller_tree = self._cutoff() - bound < TREE.restart_ratio * pricing.threshold
            if smaller_tree or not self._worth_going_on():
                return False
        return True

    def _worth_going_on(self) -> bool:
        """Not once the gap is closed; nor with costs scaled for a far longer tour, which blurs them."""
        well_scaled = best_length(self._incumbent) > ROOT.rescaling_ratio * self._lp.ceiling
        return self._bound < self._cutoff() and well_scaled

    def _raise_bound(self, bound: float, source: str) -> None:
        self._bound = max(self._bound, bound)
        self._incumbent.raise_bound("length", bound, source)
