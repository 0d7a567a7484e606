"""The arc relaxation: enter and leave each stop once, and cross every cut that routes must cross.

A route leads from the depot to a pickup without passing its delivery, from there to the delivery without
passing the depot, and from there to the depot without passing the pickup. So any set of stops that separates
one of these pairs is left by an arc that avoids the third node. Violated cuts are found by maximum flow.

The LP holds a few arcs for each stop and prices the rest. Its value is never reported: the bound is the
Lagrangian one, in which each stop takes its cheapest arc out under the duals, over all arcs.
"""

import math
from collections.abc import Generator, Iterator
from typing import Any, NamedTuple

import highspy
import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.deadline import Deadline
from ..highs import new_highs, run_lp
from .goal import Goal
from .master import sparse_rows
from .target import Target

_FLOW_UNIT = 1_000_000
"""Maximum flow takes whole numbers."""
_ZERO = 1e-6
"""A smaller flow, or a smaller reduced cost in costs per stop, is noise."""


class ArcLpParams(NamedTuple):
    """The rounds of pricing and cutting."""

    arcs_per_round: int = 4
    """For each stop."""
    cuts_per_round: int = 60
    """Or one for every two requests, if that is more."""
    violated_below: float = 0.95
    """A cut is added if its flow is no greater."""
    patience: int = 3
    """Rounds over which progress is measured."""
    least_progress: float = 0.02
    """The share of the gap that those must have closed."""
    requests_per_step: int = 50
    """Separation yields after so many."""


ARC_LP = ArcLpParams()


class _Cuts(NamedTuple):
    """At least one arc leads from `inside` to `outside`. Both are (cuts, nodes)."""

    inside: BoolArray
    outside: BoolArray

    def crossed(self, tails: IntArray, heads: IntArray) -> BoolArray:
        """(cuts, arcs)"""
        return self.inside[:, tails] & self.outside[:, heads]


class ArcRelaxation:
    def __init__(self, goal: Goal, target: Target, deadline: Deadline) -> None:
        self._goal, self._target, self._deadline = goal, target, deadline
        self._nodes = nodes = len(goal.costs)
        self._scale = target.cutoff() / nodes
        self._tails, self._heads = np.zeros(0, np.int64), np.zeros(0, np.int64)
        self._cuts = _Cuts(np.zeros((0, nodes), bool), np.zeros((0, nodes), bool))
        self._highs, nothing = new_highs(presolve="off"), np.zeros(0, np.int32)
        lower, upper = np.ones((2, 2 * nodes))
        lower[::nodes], upper[::nodes] = goal.fewest, goal.most
        self._highs.addRows(2 * nodes, lower, upper, 0, nothing, nothing, np.zeros(0))

    def rounds(self) -> Iterator[None]:
        """Add arcs and cuts until the bound tails off. The best plan's arcs make the LP feasible."""
        costs, history = self._goal.costs, [-math.inf]
        wanted = _cheapest(costs) | _cheapest(costs.T).T
        for nodes in self._target.incumbent.plan or ():
            wanted[[0, *nodes], [*nodes, 0]] = True
        while True:
            added = self._add_arcs(wanted)
            if run_lp(self._highs, self._deadline) != highspy.HighsModelStatus.kOptimal:
                return
            solution = self._highs.getSolution()
            bound, reduced_costs = self._lagrangian_bound(np.array(solution.row_dual) * self._scale)
            self._target.raise_bound(self._goal.rounded(bound), "arc relaxation")
            history.append(max(bound, history[-1]))
            wanted = _cheapest(reduced_costs) & (reduced_costs < -_ZERO * self._scale)
            cuts = yield from self._separate(np.array(solution.col_value))
            gained = history[-1] - history[max(0, len(history) - 1 - ARC_LP.patience)]
            if not (added or len(cuts.inside)) or gained <= ARC_LP.least_progress * (
                self._target.cutoff() - bound
            ):
                return
            self._add_cuts(cuts)

    def _lagrangian_bound(self, duals: FloatArray) -> tuple[float, FloatArray]:
        """The Lagrangian bound under any duals, and every arc's reduced cost."""
        goal, nodes = self._goal, self._nodes
        leaving, entering, crossing = (
            duals[:nodes],
            duals[nodes : 2 * nodes],
            np.maximum(duals[2 * nodes :], 0),
        )
        inside, outside = (side[crossing > 0].astype(np.float64) for side in self._cuts)
        costs = goal.costs - entering - inside.T * crossing[crossing > 0] @ outside
        cheapest = costs.min(axis=1)
        terms = np.concatenate([entering[1:], crossing, cheapest[1:]])
        return goal.lagrangian_bound(terms, float(cheapest[0] + entering[0])), costs - leaving[:, None]

    def _add_arcs(self, wanted: BoolArray) -> int:
        wanted[self._tails, self._heads] = False
        tails, heads = np.nonzero(wanted & np.isfinite(self._goal.costs))
        degrees = np.zeros((len(tails), 2 * self._nodes), bool)
        degrees[np.arange(len(tails)), tails] = degrees[np.arange(len(tails)), self._nodes + heads] = True
        entries, zeros = np.hstack([degrees, self._cuts.crossed(tails, heads).T]), np.zeros(len(tails))
        costs = self._goal.costs[tails, heads] / self._scale
        self._highs.addCols(len(tails), costs, zeros, zeros + math.inf, *sparse_rows(entries))
        self._tails, self._heads = np.append(self._tails, tails), np.append(self._heads, heads)
        return len(tails)

    def _add_cuts(self, cuts: _Cuts) -> None:
        ones = np.ones(len(cuts.inside))
        self._highs.addRows(
            len(ones), ones, ones * math.inf, *sparse_rows(cuts.crossed(self._tails, self._heads))
        )
        self._cuts = _Cuts(*map(np.vstack, zip(self._cuts, cuts, strict=True)))

    def _separate(self, flows: FloatArray) -> Generator[None, None, _Cuts]:
        """The smallest of the violated cuts: they are the sparsest rows."""
        size, used = self._nodes // 2, flows > _ZERO
        support = (self._tails[used], self._heads[used], np.rint(flows[used] * _FLOW_UNIT).astype(np.int64))
        found: dict[bytes, tuple[BoolArray, BoolArray]] = {}
        for pickup in range(1, size + 1):
            delivery = pickup + size
            for ends in ((0, pickup, delivery), (pickup, delivery, 0), (delivery, 0, pickup)):
                if sides := _violated_cut(self._nodes, *support, *ends):
                    found[sides[0].tobytes() + sides[1].tobytes()] = sides
            if pickup % ARC_LP.requests_per_step == 0 or pickup == size:
                yield
        ranked = sorted(found.values(), key=lambda sides: min(sides[0].sum(), sides[1].sum()))
        both = np.array(ranked[: max(ARC_LP.cuts_per_round, size // 2)], bool).reshape(-1, 2, self._nodes)
        return _Cuts(both[:, 0], both[:, 1])


def _cheapest(costs: FloatArray) -> BoolArray:
    """The few least entries of each row."""
    count, chosen = min(ARC_LP.arcs_per_round, len(costs) - 1), np.zeros(costs.shape, bool)
    np.put_along_axis(chosen, np.argpartition(costs, count, axis=1)[:, :count], True, axis=1)
    return chosen


def _violated_cut(
    nodes: int, tails: IntArray, heads: IntArray, capacities: IntArray, source: int, sink: int, avoided: int
) -> tuple[BoolArray, BoolArray] | None:
    from ortools.graph.python.max_flow import SimpleMaxFlow

    network: Any = SimpleMaxFlow()
    kept = (tails != avoided) & (heads != avoided)
    network.add_arcs_with_capacity(tails[kept], heads[kept], capacities[kept])
    network.add_arc_with_capacity(source, sink, 0)
    network.solve(source, sink)
    if network.optimal_flow() > ARC_LP.violated_below * _FLOW_UNIT:
        return None
    near, far = network.get_source_side_min_cut(), network.get_sink_side_min_cut()
    inside = np.full(nodes, len(near) > len(far))
    inside[near], inside[far] = True, False
    outside = ~inside
    inside[avoided] = outside[avoided] = False
    return inside, outside
