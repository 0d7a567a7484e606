"""From a goal to its best bound: the arc LP, ascent on relaxed and on legal routes, then branch and price."""

from collections.abc import Generator, Iterator

import numpy as np

from ...core.deadline import Deadline
from ...instances.pdptw.instance import Nodes
from .arc_lp import ArcRelaxation
from .ascent import Ascent
from .goal import Goal
from .graph import Graph
from .pricing import Pricing
from .target import Target
from .tree import CAPPED, Tree

_RESTART_RATIO = 8
"""Tolerances are sized by the cutoff, so a plan this many times better calls for a fresh start."""


class Prover:
    """Bounds one objective. A later goal, for a smaller fleet, starts from the last one's duals."""

    def __init__(self, graph: Graph, deadline: Deadline) -> None:
        self._pricing, self._deadline = Pricing(graph), deadline
        self._ascent: Ascent | None = None

    def prove(self, goal: Goal, target: Target) -> Iterator[None]:
        """Ends when the target's cutoff is proved optimal, or when a memory cap is reached."""
        if self._ascent is None and not goal.counts_routes and target.cutoff() > 0:
            yield from ArcRelaxation(goal, target, self._deadline).rounds()
        while (cutoff := target.cutoff()) > 0:
            for _ in self._attempt(goal, target):
                yield
                if target.cutoff() < cutoff / _RESTART_RATIO:
                    break
            if target.cutoff() >= cutoff / _RESTART_RATIO:
                return
            self._ascent = None

    def _attempt(self, goal: Goal, target: Target) -> Iterator[None]:
        start = self._ascent.relaxed_duals if self._ascent else goal.first_duals
        self._ascent = ascent = Ascent(goal, self._pricing, target, start)
        yield from ascent.relaxed()
        priceable = yield from ascent.exact()
        target.pool.add([tuple(nodes) for nodes in ascent.routes.lists()])
        if not priceable:
            target.incumbent.note(CAPPED)
        elif not goal.prunes(ascent.bound, target.cutoff()):
            tree = Tree(goal, self._pricing, target, self._deadline)
            yield from tree.search(ascent.duals, ascent.count_dual, ascent.bound, ascent.routes)


def greedy_routes(graph: Graph, goal: Goal) -> Generator[None, None, list[Nodes]]:
    """A warm start from pricing alone: take the fullest route again and again. Requests may be left over."""
    pricing, costs, routes = Pricing(graph), goal.costs.copy(), []
    dual = 2 * costs.max(where=np.isfinite(costs), initial=0.0) or 1.0
    while True:
        pricing.set_costs(costs)
        priced = yield from pricing.heuristic(np.append(0.0, np.full(2 * graph.size, dual)))
        if not priced.routes.size:
            return routes
        routes.append(tuple(priced.routes.lists()[0]))
        costs[:, routes[-1]] = np.inf
        yield
