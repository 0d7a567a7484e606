"""Chained Lin-Kernighan: a local double bridge, a descent, and back again if the tour got longer."""

from ...core.arrays import RandomState
from ...core.jit import inner, kernel
from ...core.rng import below
from ...instances.ctsp.graph import Graph, are_twins, crosses
from .array_tour import ArrayTour, beside, reverse, undo
from .costs import Candidates, Costs, cost
from .lin_kernighan import Search, activate, descend
from .params import LIN_KERNIGHAN

_SEGMENTS = 4
"""A double bridge cuts a cycle into this many."""


@kernel
def kick_and_descend(costs: Costs, near: Candidates, search: Search, rng: RandomState, kicks: int) -> int:
    """Returns the gain."""
    tour, size, total = search.tour, len(search.queue), 0
    for _ in range(kicks):
        tour.entries[0] = 0
        gain = _double_bridge(costs, search, rng, below(rng, size))
        gain += descend(costs, near, search, size)
        if gain < 0:
            undo(tour, 0)
        total += max(gain, 0)
    tour.entries[0] = 0
    return total


@inner
def _double_bridge(costs: Costs, search: Search, rng: RandomState, a: int) -> int:
    """Turn the three segments after `a` from B C D into D C B: whole clusters if `a` ends one, else parts of
    its own. Does nothing where they do not fit. Returns the gain."""
    graph, tour = costs.graph, search.tour
    b = _segment_end(graph, tour, rng, a, a)
    c = _segment_end(graph, tour, rng, a, b)
    d = _segment_end(graph, tour, rng, a, c)
    after_a = beside(tour, a, 1)
    if d < 0 or are_twins(graph, a, after_a):
        return 0
    after_b, after_c, after_d = beside(tour, b, 1), beside(tour, c, 1), beside(tour, d, 1)
    reverse(tour, a, after_a, d)
    reverse(tour, a, d, after_c)
    reverse(tour, d, c, after_b)
    reverse(tour, c, b, after_a)
    gain = 0
    for node, old, new in (
        (a, after_a, after_c),
        (b, after_b, after_d),
        (c, after_c, after_a),
        (d, after_d, after_b),
    ):
        gain += cost(costs, node, old) - cost(costs, node, new)
        activate(search, node)
        activate(search, old)
    return gain


@inner
def _segment_end(graph: Graph, tour: ArrayTour, rng: RandomState, origin: int, node: int) -> int:
    """A random node after `node` whose next edge is of the same kind as that of `origin`, or -1."""
    whole_clusters = crosses(graph, origin, beside(tour, origin, 1))
    cluster = int(graph.cluster[origin])
    room = (graph.first_node[cluster + 1] - graph.first_node[cluster]) // _SEGMENTS
    longest = LIN_KERNIGHAN.kick_clusters if whole_clusters else min(LIN_KERNIGHAN.kick_nodes, room)
    edges = 1 + below(rng, longest)
    while edges and node >= 0:
        node = beside(tour, node, 1)
        following = beside(tour, node, 1)
        if following == origin or crosses(graph, node, following) > whole_clusters:
            return -1
        if crosses(graph, node, following) == whole_clusters and not are_twins(graph, node, following):
            edges -= 1
    return node
