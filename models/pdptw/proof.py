"""From a goal to its best bound: ascent on relaxed routes, ascent on legal routes, then branch and price."""

from collections.abc import Generator, Iterator

import numpy as np

from ...core.deadline import Deadline
from ...instances.pdptw.instance import Nodes
from .ascent import Ascent
from .goal import Goal, Ledger
from .graph import Graph
from .pricing import Pricing
from .tree import Tree


def prove(graph: Graph, goal: Goal, ledger: Ledger, deadline: Deadline) -> Iterator[None]:
    """Ends when the ledger's cutoff is proved optimal, or when a memory cap is reached."""
    pricing = Pricing(graph)
    while (cutoff := ledger.cutoff()) > 0:
        for _ in _attempt(goal, pricing, ledger, deadline):
            yield
            # Tolerances are sized by the cutoff, so a far better plan calls for a fresh start.
            if ledger.cutoff() < cutoff / 8:
                break
        if ledger.cutoff() >= cutoff / 8:
            return


def _attempt(goal: Goal, pricing: Pricing, ledger: Ledger, deadline: Deadline) -> Iterator[None]:
    ascent = Ascent(goal, pricing, ledger)
    yield from ascent.relaxed()
    yield from ascent.exact()
    if not goal.settles(ascent.bound, ledger.cutoff()):
        tree = Tree(goal, pricing, ledger, deadline)
        yield from tree.search(ascent.prizes, ascent.count_price, ascent.bound, ascent.routes)


def greedy_routes(graph: Graph, goal: Goal) -> Generator[None, None, list[Nodes]]:
    """A warm start from pricing alone: take the fullest route again and again. Requests may be left over."""
    pricing, costs, routes = Pricing(graph), goal.costs.copy(), []
    prize = 2 * costs.max(where=np.isfinite(costs), initial=0.0) or 1.0
    while True:
        pricing.set_costs(costs)
        priced = yield from pricing.heuristic(np.append(0.0, np.full(2 * graph.size, prize)))
        if not priced.routes.size:
            return routes
        routes.append(tuple(priced.routes.lists()[0]))
        costs[:, routes[-1]] = np.inf
        yield
