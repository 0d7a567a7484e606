"""Reduced costs of any edge, in the LP or not, and the Lagrangian bound that they give.

For any duals y, not negative on inequalities, every tour is at least y.b plus the reduced costs of its edges
long. So y.b plus *every* negative reduced cost is a bound, whether or not the simplex had finished.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.jit import inlined, kernel
from ...instances.ctsp.graph import Graph, are_twins, crosses, length
from .cuts import SMALL_SET, Cuts, ranges, row_bounds
from .network import starts
from .params import ROOT

SUMMATION_ERROR = 1e-14
"""Relative to the sum of their sizes, more than the error in adding up the duals."""


class Duals(NamedTuple):
    """An edge's reduced cost is its length, less `node` at both ends, plus each set that holds both."""

    ceiling: float  # longer edges count as this long
    constant: float  # y.b
    node: FloatArray  # (nodes,)
    cluster: FloatArray  # (clusters,) of either sign
    weight: FloatArray  # (sets,) positive
    set_start: IntArray  # (nodes + 1,)
    sets: IntArray  # the sets that hold each node, ascending


class Pricing(NamedTuple):
    lagrangian_bound: float
    edges: IntArray  # (count, 2) no other has a reduced cost under `threshold`
    reduced_costs: FloatArray  # (count,)
    threshold: float


def duals_of(graph: Graph, ceiling: float, cuts: Cuts, equations: int, row_duals: FloatArray) -> Duals:
    """From the duals of the degree rows, then of `cuts`, of which the first are clusters' `equations`."""
    size = len(graph.cluster)
    degree, dual = row_duals[:size], row_duals[size:].copy()
    dual[equations:] = np.maximum(dual[equations:], 0.0)
    terms = np.concatenate([2.0 * degree, dual * row_bounds(cuts)])
    set_dual = np.repeat(dual, np.diff(cuts.cut_start))
    active = np.flatnonzero(set_dual)
    places, packed = ranges(cuts.set_start, active)
    nodes, sizes = cuts.members[places], np.diff(packed)
    node = degree + np.bincount(nodes, np.repeat(set_dual[active] * (sizes > SMALL_SET), sizes), size)
    cluster = np.zeros(len(graph.first_node) - 1)
    cluster[graph.cluster[cuts.members[cuts.set_start[:equations]]]] = 2.0 * dual[:equations]
    sets = np.repeat(active, sizes)
    nodes, sets = nodes[sets >= equations], sets[sets >= equations]
    by_node = np.argsort(nodes.astype(np.min_scalar_type(size)), kind="stable")
    constant = float(terms.sum() - SUMMATION_ERROR * (np.abs(terms).sum() + np.abs(node).sum()))
    set_start = starts(np.bincount(nodes, minlength=size))
    return Duals(ceiling, constant, node, cluster, 2.0 * set_dual, set_start, sets[by_node])


@inlined
def _least_reduced_cost(graph: Graph, duals: Duals, a: int, b: int) -> float:
    """Without the cuts' sets, which can only add to it."""
    inside = 0.0 if crosses(graph, a, b) else float(duals.cluster[graph.cluster[a]])
    return min(length(graph, a, b), duals.ceiling) - float(duals.node[a] + duals.node[b]) + inside


@inlined
def _shared_weight(duals: Duals, a: int, b: int) -> float:
    total, one, other = 0.0, duals.set_start[a], duals.set_start[b]
    while one < duals.set_start[a + 1] and other < duals.set_start[b + 1]:
        first, second = duals.sets[one], duals.sets[other]
        total += float(duals.weight[first]) if first == second else 0.0
        one += first <= second
        other += second <= first
    return total


@kernel
def reduced_costs(graph: Graph, duals: Duals, edges: IntArray) -> FloatArray:
    reduced = np.empty(len(edges))
    for edge in range(len(edges)):
        a, b = edges[edge, 0], edges[edge, 1]
        reduced[edge] = _least_reduced_cost(graph, duals, a, b) + _shared_weight(duals, a, b)
    return reduced


def price_all(graph: Graph, duals: Duals, threshold: float, most: int) -> Generator[None, None, Pricing]:
    """Go through every edge. The threshold is lowered as far as it takes to keep at most `most` edges."""
    size, bound = len(graph.cluster), duals.constant
    rows = min(size, max(1, ROOT.pairs_per_step // size))
    found, costs = np.empty((rows * size, 2), np.int64), np.empty(rows * size)
    edges, reduced = found[:0], costs[:0]
    last = 0
    while last < size:
        if last >= rows:
            yield
        first, last = last, min(size, last + min(rows, last + ROOT.first_rows))
        count, part = _scan(graph, duals, first, last, threshold, found, costs)
        bound += part
        edges, reduced = np.concatenate([edges, found[:count]]), np.concatenate([reduced, costs[:count]])
        if len(reduced) > most:
            ranked = np.argpartition(reduced, most)
            threshold, edges, reduced = (
                float(reduced[ranked[most]]),
                edges[ranked[:most]],
                reduced[ranked[:most]],
            )
    return Pricing(bound, edges, reduced, threshold)


@kernel
def _scan(
    graph: Graph, duals: Duals, first: int, last: int, threshold: float, found: IntArray, costs: FloatArray
) -> tuple[int, float]:
    """Of the edges from these nodes up: how many are under the threshold, and their part of the bound."""
    count, part, matters = 0, 0.0, max(threshold, 0.0)
    for a in range(first, last):
        for b in range(a + 1, len(graph.cluster)):
            reduced, forced = _least_reduced_cost(graph, duals, a, b), are_twins(graph, a, b)
            if not forced and (reduced >= matters or length(graph, a, b) == np.inf):
                continue
            reduced += _shared_weight(duals, a, b)
            part += reduced if forced else min(reduced, 0.0)
            if reduced < threshold and not forced:
                found[count, 0], found[count, 1], costs[count] = a, b, reduced
                count += 1
    return count, part
