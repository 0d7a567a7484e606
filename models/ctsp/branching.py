"""The branch-and-cut tree, over the edges that are in the LP."""

import heapq
import itertools
from collections.abc import Callable, Generator, Iterator
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...instances.ctsp.best_tour import TourIncumbent
from .cuts import count_of
from .params import TREE
from .relaxation import FREE, Relaxation
from .separation import Separator


class Node(NamedTuple):
    bound: float
    serial: int
    fixed: IntArray  # (edges,) 0, 1 or FREE


class Tree:
    """Best bound first, with dives. `limit` bounds every tour that uses an edge outside the LP."""

    def __init__(
        self,
        lp: Relaxation,
        separator: Separator,
        incumbent: TourIncumbent,
        cutoff: Callable[[], float],
        bound: float,
        limit: float,
    ) -> None:
        self._lp = lp
        self._separator = separator
        self._incumbent = incumbent
        self._incumbents_cutoff = cutoff
        self._limit = limit
        self._serials = itertools.count(1)
        self._open = [Node(bound, 0, lp.unfixed())]
        self._unit_gains = np.zeros((len(lp.edges), 2))
        self._trials = np.zeros(len(lp.edges))

    def _cutoff(self) -> float:
        return min(self._limit, self._incumbents_cutoff())

    def search(self) -> Iterator[float]:
        """Yields a bound on all tours after each LP, until no node is open."""
        dive = None
        while dive or self._open:
            node = dive or heapq.heappop(self._open)
            global_bound = min([node.bound, *(first.bound for first in self._open[:1])])
            children: list[Node] = []
            if node.bound < self._cutoff():
                children = yield from self._expand(node, min(global_bound, self._cutoff()))
            crowded = len(self._open) * len(node.fixed) > TREE.max_open_bytes
            near_best = children and children[0].bound <= global_bound + TREE.dive_share * (
                self._cutoff() - global_bound
            )
            dive = children.pop(0) if children and (near_best or crowded) else None
            for child in children:
                heapq.heappush(self._open, child)
        yield self._cutoff()

    def _expand(self, node: Node, global_bound: float) -> Generator[float, None, list[Node]]:
        """Cut until that stops paying, then branch. The child to dive into comes first."""
        lp, bound, rounds = self._lp, node.bound, 0
        lp.fix(node.fixed)
        while True:
            solved = lp.solve()
            yield global_bound
            if not solved:
                return [] if lp.proved_infeasible() else self._split_blindly(bound, node.fixed)
            proved, reduced = lp.bound_within(lp.duals())
            if proved >= self._cutoff():
                return []
            progress, bound, rounds = proved - bound, max(bound, proved), rounds + 1
            tailing_off = progress < TREE.tailing_off_share * (self._cutoff() - bound)
            stalled = rounds > TREE.min_rounds and tailing_off and lp.fractional().any()
            if stalled or not count_of(cuts := self._separator.cuts(lp.edges, lp.values, TREE.shrinkings)):
                # Reduced-cost fixing: changing such an edge would cost all that is left of the gap.
                settled = (node.fixed == FREE) & (proved + np.abs(reduced) >= self._cutoff())
                return self._branch(bound, np.where(settled, reduced < 0, node.fixed))
            lp.drop_idle_cuts()
            lp.add_cuts(cuts)

    def _branch(self, bound: float, fixed: IntArray) -> list[Node]:
        lp = self._lp
        if not lp.fractional().any():
            self._incumbent.offer(lp.tour())
        if bound >= self._cutoff():
            return []
        lp.fix(fixed)
        fractional = np.flatnonzero((fixed == FREE) & lp.fractional())
        if not fractional.size:
            return self._split_blindly(bound, fixed)
        edge = self._choose(fractional, bound)
        return self._children(bound, fixed, edge, int(self._unit_gains[edge].argmin()))

    def _choose(self, fractional: IntArray, bound: float) -> int:
        """Reliability branching: by pseudocosts, after strong branching on the best unreliable edges."""
        lp, gap = self._lp, self._cutoff() - bound
        values, known = lp.values[fractional], self._trials[fractional]
        distances = np.column_stack([values, 1.0 - values])
        typical = (
            self._unit_gains.sum(axis=0) / max(1.0, self._trials.sum()) + TREE.default_pseudocost_share * gap
        )

        def scores() -> FloatArray:
            trials = self._trials[fractional, None]
            pseudocosts = np.where(trials > 0, self._unit_gains[fractional] / np.maximum(trials, 1), typical)
            return np.clip(pseudocosts * distances, TREE.min_gain_share * gap, gap).prod(axis=1)

        best = np.argsort(-scores(), kind="stable")[: TREE.strong_candidates]
        unreliable = best[known[best] < TREE.reliability]
        if unreliable.size:
            estimates = lp.strong_branch(fractional[unreliable], TREE.strong_pivots)
            gains = np.clip(estimates - lp.objective, 0.0, gap)
            self._unit_gains[fractional[unreliable]] += gains / np.maximum(
                distances[unreliable], TREE.min_distance
            )
            self._trials[fractional[unreliable]] += 1
        return int(fractional[best[scores()[best].argmax()]])

    def _split_blindly(self, bound: float, fixed: IntArray) -> list[Node]:
        """For a node that arithmetic or the deadline left undecided. It is never dropped without a proof."""
        free = np.flatnonzero(fixed == FREE)
        if free.size:
            return self._children(bound, fixed, int(free[self._lp.values[free].argmax()]), 1)
        is_tour = self._lp.solve() and not count_of(self._separator.subtours(self._lp.edges, self._lp.values))
        if is_tour:
            self._incumbent.offer(self._lp.tour())
        elif not self._lp.proved_infeasible():
            self._limit = min(self._limit, bound)
        return []

    def _children(self, bound: float, fixed: IntArray, edge: int, first: int) -> list[Node]:
        children = [Node(bound, -next(self._serials), fixed.copy()) for _ in range(2)]
        children[0].fixed[edge], children[1].fixed[edge] = first, 1 - first
        return children
