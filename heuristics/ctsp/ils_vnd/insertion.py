"""The paper's randomised nearest insertion, with its penalty on edges between clusters and without."""

import numpy as np

from ....core.arrays import IntArray, RandomState
from ....core.jit import inlined, kernel
from ....core.rng import below
from ....instances.ctsp.graph import crosses
from ..costs import CROSSING_PENALTY, Costs, cost, penalised_cost
from .params import ILS_VND


def nearest_insertion(costs: Costs, penalised: bool, alpha: float, rng: RandomState) -> IntArray:
    """Each step draws one of the candidates within `alpha` of the range of their distances to the tour.

    With the penalty, the candidates are the ten nearest vertices. Without it, they are all that remain of the
    cluster in hand, or all vertices when that is complete.
    """
    size = len(costs.graph.cluster)
    tour, distance = np.zeros(size, np.int64), np.full(size, 2 * CROSSING_PENALTY)
    _build(costs, penalised, alpha, rng, tour, distance, np.zeros(size, np.int64))
    return tour


@kernel
def _build(
    costs: Costs,
    penalised: bool,
    alpha: float,
    rng: RandomState,
    tour: IntArray,
    distance: IntArray,
    listed: IntArray,
) -> None:
    """`distance` is each vertex's to the tour, and -1 once it is in it."""
    vertex = below(rng, len(tour))
    for count in range(len(tour)):
        _insert(costs, tour, count, vertex)
        distance[vertex] = -1
        for other in range(len(tour)):
            span = penalised_cost(costs, vertex, other) if penalised else cost(costs, vertex, other)
            distance[other] = min(distance[other], span)
        candidates = (
            _nearest(distance, listed) if penalised else _same_cluster(costs, vertex, distance, listed)
        )
        if candidates:
            vertex = _draw(distance, listed, candidates, alpha, rng)


@inlined
def _insert(costs: Costs, tour: IntArray, count: int, vertex: int) -> None:
    """At the cheapest place that splits no cluster."""
    best, least = 0, 4 * CROSSING_PENALTY
    for place in range(count):
        before, after = tour[place - 1 if place else count - 1], tour[place]
        added = penalised_cost(costs, before, vertex) + penalised_cost(costs, vertex, after)
        if added - penalised_cost(costs, before, after) < least:
            best, least = place, added - penalised_cost(costs, before, after)
    for place in range(count, best, -1):
        tour[place] = tour[place - 1]
    tour[best] = vertex


@inlined
def _nearest(distance: IntArray, listed: IntArray) -> int:
    count = 0
    for vertex in range(len(distance)):
        if distance[vertex] >= 0 and (
            count < ILS_VND.nearest or distance[vertex] < distance[listed[count - 1]]
        ):
            count = min(count + 1, ILS_VND.nearest)
            place = count - 1
            while place and distance[listed[place - 1]] > distance[vertex]:
                listed[place] = listed[place - 1]
                place -= 1
            listed[place] = vertex
    return count


@inlined
def _same_cluster(costs: Costs, latest: int, distance: IntArray, listed: IntArray) -> int:
    count = 0
    for crossing in range(2):
        for vertex in range(len(distance) if count == 0 else 0):
            if distance[vertex] >= 0 and crosses(costs.graph, latest, vertex) == crossing:
                listed[count] = vertex
                count += 1
    return count


@inlined
def _draw(distance: IntArray, listed: IntArray, count: int, alpha: float, rng: RandomState) -> int:
    least, most, allowed = distance[listed[0]], distance[listed[0]], 0
    for index in range(count):
        least, most = min(least, distance[listed[index]]), max(most, distance[listed[index]])
    for index in range(count):
        if distance[listed[index]] <= least + alpha * (most - least):
            listed[allowed] = listed[index]
            allowed += 1
    return listed[below(rng, allowed)]
