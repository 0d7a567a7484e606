"""The paper's variable neighbourhood descent: 1-shift, drop and cheapest insertion, 2-swap and 2-opt.

Positions wrap around. Only the moves that keep every cluster in one stretch are looked at.
"""

from ....core.arrays import IntArray
from ....core.jit import inlined, inner, kernel
from ....instances.ctsp.graph import crosses
from ..costs import Costs, cost
from .params import ILS_VND


@kernel
def improve(costs: Costs, tour: IntArray, evaluations: int) -> bool:
    """Descend, going back to the first neighbourhood after each gain. False if the evaluations ran out."""
    size = len(tour)
    per_pass = size * size // (len(costs.graph.first_node) - 1) + ILS_VND.evaluations_per_vertex * size
    for _ in range(1 + evaluations // per_pass):
        if not (shift(costs, tour) or drop_cheap(costs, tour) or swap(costs, tour) or two_opt(costs, tour)):
            return True
    return False


@inner
def shift(costs: Costs, tour: IntArray) -> bool:
    """N1: move the first vertex that can be moved with a gain, to the first such place."""
    for position in range(len(tour)):  # noqa: SIM110 - numba compiles no generator expression
        if _reinsert(costs, tour, position, False):
            return True
    return False


@inner
def drop_cheap(costs: Costs, tour: IntArray) -> bool:
    """N2: drop the vertex whose removal saves most, and insert it where that is cheapest."""
    best, most = 0, 0
    for position in range(len(tour)):
        if _saving(costs, tour, position) > most:
            best, most = position, _saving(costs, tour, position)
    return _reinsert(costs, tour, best, True)


@inner
def swap(costs: Costs, tour: IntArray) -> bool:
    """N3: the first exchange of two vertices of one cluster that gains. Neighbours are left to N1."""
    size = len(tour)
    for first in range(size):
        a, before_a, after_a = tour[first], tour[first - 1], tour[first + 1 - size]
        for second in range(first + 2, first + min(_stretch(costs, tour, first, 1) + 1, size - 1)):
            b, before_b, after_b = tour[second - size], tour[second - 1 - size], tour[(second + 1) % size]
            old = _through(costs, before_a, a, after_a) + _through(costs, before_b, b, after_b)
            if _through(costs, before_a, b, after_a) + _through(costs, before_b, a, after_b) < old:
                tour[first], tour[second - size] = b, a
                return True
    return False


@inner
def two_opt(costs: Costs, tour: IntArray) -> bool:
    """N4: the best exchange of two edges that touch one cluster, or of two edges between clusters."""
    graph, size = costs.graph, len(tour)
    best, most = (0, 0), 0
    for first in range(size):
        a, b = tour[first - 1], tour[first]
        inside = _stretch(costs, tour, first, 1)
        for last in range(first + 1, first + min(size - 2 if crosses(graph, a, b) else inside, size - 2) + 1):
            c, d = tour[last - size], tour[last + 1 - size]
            if last <= first + inside or crosses(graph, c, d):
                gain = cost(costs, a, b) + cost(costs, c, d) - cost(costs, a, c) - cost(costs, b, d)
                if gain > most:
                    best, most = (first, last), gain
    left, right = best[0] - size, best[1] - size
    while left < right:
        tour[left], tour[right] = tour[right], tour[left]
        left, right = left + 1, right - 1
    return most > 0


@inlined
def _through(costs: Costs, before: int, vertex: int, after: int) -> int:
    return cost(costs, before, vertex) + cost(costs, vertex, after)


@inlined
def _saving(costs: Costs, tour: IntArray, position: int) -> int:
    before, after = tour[position - 1], tour[position + 1 - len(tour)]
    return _through(costs, before, tour[position], after) - cost(costs, before, after)


@inner
def _stretch(costs: Costs, tour: IntArray, position: int, step: int) -> int:
    """How many more vertices of the same cluster follow in the direction of `step`."""
    count, here = 0, position - (len(tour) if step > 0 else 0)
    while count < len(tour) - 1 and not crosses(costs.graph, tour[position], tour[here + step * (count + 1)]):
        count += 1
    return count


@inner
def _reinsert(costs: Costs, tour: IntArray, position: int, cheapest: bool) -> bool:
    """Move a vertex within its cluster or, if it is a cluster by itself, between any two others."""
    size, vertex = len(tour), tour[position]
    ahead, behind = _stretch(costs, tour, position, 1), _stretch(costs, tour, position, -1)
    alone, best, least = ahead + behind == 0, 0, _saving(costs, tour, position)
    if alone or ahead == size - 1:
        ahead, behind = size - 2, 0
    for offset in range(-behind, ahead + 1):
        place = (position + offset - (offset < 0)) % size
        before, after = tour[place], tour[place + 1 - size]
        if offset and (not alone or crosses(costs.graph, before, after)):
            added = _through(costs, before, vertex, after) - cost(costs, before, after)
            if added < least:
                best, least = offset, added
                if not cheapest:
                    break
    step = 1 if best > 0 else -1
    for moved in range(position, position + best, step):
        tour[moved % size], tour[(moved + step) % size] = tour[(moved + step) % size], vertex
    return best != 0
