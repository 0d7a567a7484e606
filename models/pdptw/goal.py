"""One objective as a set-partitioning problem over routes, and its Lagrangian bound.

Give each stop a dual. A route's reduced cost is its cost less its stops' duals. A plan visits every stop
once, so with m routes it costs at least `sum(duals) + m * least_reduced_cost`. That holds for any duals at
all: the masters only look for good ones, and no bound depends on a master having been solved.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.arrays import FloatArray
from ...core.rounding import round_up, tolerance
from ...instances.pdptw.instance import Nodes, PdptwInstance
from ..colgen.columns import Columns, columns_of
from .cheap import entry_and_exit, shift_length
from .graph import Graph
from .limits import summation_error

_FINEST = 5e-13
"""The least relative gap that the LPs can close."""
_SUMS_IN_A_GAP = 8
"""The least gap must leave room for the rounding of this many sums along a route."""


@dataclass(frozen=True)
class Goal:
    """The fleet or the distance, as costs on arcs."""

    costs: FloatArray
    """(nodes, nodes), infinite where an arc may not be used."""
    first_duals: FloatArray
    """(nodes,) duals to start from."""
    fewest: int
    most: int
    """The numbers of routes that plans may have."""
    step: float
    """Every plan's value is a multiple of this, unless it is 0."""
    counts_routes: bool = False

    def lagrangian_bound(self, duals: FloatArray, least_reduced_cost: float, penalties: float = 0.0) -> float:
        """`penalties` is the sum of those on cuts, which a plan pays at most once each."""
        # A route's reduced cost is out by at most a share of its terms, and a plan holds each term once.
        error = summation_error(len(self.costs))
        noise = error * (np.abs(duals).sum() + penalties)
        least = least_reduced_cost * (1 - math.copysign(error, least_reduced_cost))
        total = float(duals.sum() - penalties - noise)
        if self.counts_routes:
            # The cost is m itself, so solve m >= total + m * least for m. Lowering `least` is safe, and
            # keeps the divisor clear of 0.
            return total / (1 - min(least, 0.5))
        return total + least * (self.most if least < 0 else self.fewest)

    def rounded(self, bound: float) -> float:
        return round_up(bound, self.step, relative_error=0.0)

    def prunes(self, bound: float, cutoff: float) -> bool:
        """Whether no plan under this bound can beat the cutoff."""
        return self.rounded(bound) >= cutoff - resolution(cutoff, len(self.costs))

    def priced(self, routes: Columns) -> Columns:
        """The routes, whose rows are their nodes, at their costs: infinite with a forbidden arc."""
        if not routes.size:
            return routes
        previous = np.roll(routes.rows, 1)
        previous[routes.starts[:-1]] = 0
        outward = np.add.reduceat(self.costs[previous, routes.rows], routes.starts[:-1])
        return routes._replace(costs=outward + self.costs[routes.rows[routes.starts[1:] - 1], 0])


def resolution(value: float, nodes: int) -> float:
    """The gap at which a proof ends: one that counts as closed, unless precision runs out before."""
    return max(tolerance(value) / 2, max(_FINEST, _SUMS_IN_A_GAP * summation_error(nodes)) * value)


def route_columns(routes: Sequence[Nodes]) -> Columns:
    """For `Goal.priced`."""
    return columns_of(routes, np.zeros(len(routes)))


def fleet_goal(instance: PdptwInstance, graph: Graph) -> Goal:
    """Each route costs 1. The first duals are the stops' shares of a shift."""
    costs = np.where(graph.arcs, 0.0, np.inf)
    costs[0] += 1
    entries, exits = entry_and_exit(instance, instance.travel)
    work = np.minimum((entries + exits + instance.service) / (shift_length(instance) or 1.0), 1.0)
    return Goal(costs, np.append(0.0, work[1:]), 1, instance.size, 1.0, counts_routes=True)


def distance_goal(instance: PdptwInstance, graph: Graph, fewest: int, most: int) -> Goal:
    shares = np.add(*entry_and_exit(instance, instance.distance))
    step = float(np.all(instance.distance[graph.arcs] % 1 == 0))
    return Goal(
        np.where(graph.arcs, instance.distance, np.inf), np.append(0.0, shares[1:]), fewest, most, step
    )
