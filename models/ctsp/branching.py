"""The branch-and-cut tree, over the edges that are in the LP."""

import heapq
import itertools
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...instances.ctsp.incumbent import Incumbent
from .cuts import count_of
from .relaxation import FREE, Relaxation
from .separation import Separator

_MAX_OPEN_BYTES = 200_000_000
_LEAST_ROUNDS = 2
"""A node gets this many rounds of cuts, however little they pay."""
_SHRINKINGS = 2
_PROBES = 8
_PROBE_PIVOTS = 40
_RELIABLE = 2


class Node(NamedTuple):
    bound: float
    serial: int
    fixed: IntArray  # (edges,) 0, 1 or FREE


class Tree:
    """Best bound first, with dives. `limit` bounds every tour that uses an edge outside the LP."""

    def __init__(
        self, lp: Relaxation, separator: Separator, incumbent: Incumbent, bound: float, limit: float
    ) -> None:
        self._lp = lp
        self._separator = separator
        self._incumbent = incumbent
        self._limit = limit
        self._serials = itertools.count(1)
        self._open = [Node(bound, 0, lp.unfixed())]
        self._gains = np.zeros((len(lp.edges), 2))
        self._probes = np.zeros(len(lp.edges))

    def _cutoff(self) -> float:
        return min(self._limit, self._incumbent.cutoff())

    def search(self) -> Iterator[float]:
        """Yields a bound on all tours after each LP, until no node is open."""
        dive = None
        while dive or self._open:
            node = dive or heapq.heappop(self._open)
            floor = min([node.bound, *(first.bound for first in self._open[:1])])
            children: list[Node] = []
            if node.bound < self._cutoff():
                children = yield from self._expand(node, min(floor, self._cutoff()))
            # Past the cap on memory, dives go all the way down, which adds few nodes.
            crowded = len(self._open) * len(node.fixed) > _MAX_OPEN_BYTES
            near_best = children and children[0].bound <= floor + 0.3 * (self._cutoff() - floor)
            dive = children.pop(0) if children and (near_best or crowded) else None
            for child in children:
                heapq.heappush(self._open, child)
        yield self._cutoff()

    def _expand(self, node: Node, floor: float) -> Generator[float, None, list[Node]]:
        """Cut until that stops paying, then branch. The child to dive into comes first."""
        lp, bound, rounds = self._lp, node.bound, 0
        lp.fix(node.fixed)
        while True:
            solved = lp.solve()
            yield floor
            if not solved:
                return [] if lp.proved_infeasible() else self._split_blindly(bound, node.fixed)
            proved, reduced = lp.bound_within(lp.prices())
            if proved >= self._cutoff():
                return []
            progress, bound, rounds = proved - bound, max(bound, proved), rounds + 1
            stalled = (
                rounds > _LEAST_ROUNDS and progress < 0.1 * (self._cutoff() - bound) and lp.fractional().any()
            )
            if stalled or not count_of(cuts := self._separator.cuts(lp.edges, lp.values, _SHRINKINGS)):
                # An edge stays as it is if changing it would cost all that is left of the gap.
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
        return self._children(bound, fixed, edge, int(self._gains[edge].argmin()))

    def _choose(self, fractional: IntArray, bound: float) -> int:
        """Reliability branching: by each edge's mean gains, after probing the promising, little-known."""
        lp, gap = self._lp, self._cutoff() - bound
        values, known = lp.values[fractional], self._probes[fractional]
        distances = np.column_stack([values, 1.0 - values])
        typical = self._gains.sum(axis=0) / max(1.0, self._probes.sum()) + 1e-6 * gap

        def scores() -> FloatArray:
            probes = self._probes[fractional, None]
            means = np.where(probes > 0, self._gains[fractional] / np.maximum(probes, 1), typical)
            return np.clip(means * distances, 1e-4 * gap, gap).prod(axis=1)

        best = np.argsort(-scores(), kind="stable")[:_PROBES]
        unsure = best[known[best] < _RELIABLE]
        if unsure.size:
            gains = np.clip(lp.probe(fractional[unsure], _PROBE_PIVOTS) - lp.objective, 0.0, gap)
            self._gains[fractional[unsure]] += gains / np.maximum(distances[unsure], 0.05)
            self._probes[fractional[unsure]] += 1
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
