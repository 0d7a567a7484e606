"""The restricted master of the ascent: a proximal one over routes, under dual stabilisation."""

import math

import numpy as np

from ...core.arrays import FloatArray
from ...core.rng import random_state
from ..colgen.columns import Columns
from ..colgen.proximal import CountRow, ProximalMaster
from ..colgen.stabilisation import Stabilisation, StabilisationParams
from .goal import Goal

STABILISATION = StabilisationParams(
    first_step=0.12,
    least_step=0.01,
    most_step=1.0,
    growth=1.1,
    shrinkage=0.85,
    balance=6.0,
    momentum=0.5,
    sweeps=40,
    full_pool=(1.3 * 12, 0),
    trimmed_pool=(12, 0),
)
_REBALANCING_STEP = 0.1
"""The most dual that one round moves between the two stops of a request, in costs per stop."""
_HASH_RANGE = 1 << 48
_TINY = 1e-300


class StabilisedMaster:
    """It has a row for each stop. Its duals are indexed by node, with 0 for the depot."""

    def __init__(self, goal: Goal, duals: FloatArray, count_dual: float) -> None:
        count = CountRow(goal.most, math.inf, math.inf if goal.fewest == goal.most else 0.0)
        if goal.counts_routes:
            count = CountRow(0.0, 0.0, 0.0)
        count_dual = min(max(count_dual, -count.over), count.under)
        self.pricing_error = math.inf
        """By how much the master overrated the bound at its last duals."""
        self._goal = goal
        self._master = ProximalMaster(duals[1:], count_dual, count, random_state(0))
        self._stabilisation = Stabilisation(self._master, STABILISATION)
        self._shift = np.zeros(len(duals) // 2)

    @property
    def duals(self) -> FloatArray:
        return np.append(0.0, self._master.duals + np.concatenate([self._shift, -self._shift]))

    @property
    def count_dual(self) -> float:
        """What the master takes for the least reduced cost of a route."""
        return self._master.count_dual

    @property
    def routes(self) -> Columns:
        return self._master.columns._replace(rows=self._master.columns.rows + 1)

    def add(self, routes: Columns) -> None:
        """A route replaces a dearer one through the same stops."""
        master, routes = self._master, self._goal.priced(routes)
        routes = routes._replace(rows=routes.rows - 1).take(np.argsort(routes.costs, kind="stable"))
        master.add(routes)
        held, codes = master.columns, np.random.default_rng(0).integers(0, _HASH_RANGE, len(master.duals))
        _, columns, rivals = np.intersect1d(held.sums(codes), routes.sums(codes), return_indices=True)
        cheaper = routes.costs[rivals] < held.costs[columns]
        for column, nodes in zip(columns[cheaper], routes.take(rivals[cheaper]).lists(), strict=True):
            held.rows[held.starts[column] : held.starts[column + 1]] = nodes
        held.costs[columns[cheaper]] = routes.costs[rivals[cheaper]]

    def step(self, routes: Columns, typical: float) -> None:
        """Move the duals, given the routes priced under them. `typical` is a plan's cost per stop."""
        master, stabilisation = self._master, self._stabilisation
        overlooked = self.count_dual - routes.costs.min(initial=self.count_dual)
        self.pricing_error = max(1.0, master.values.sum()) * overlooked
        covering_error = stabilisation.step_size * typical * np.square(master.shortfalls()).sum()
        self.add(routes)
        stabilisation.solve(typical)
        stabilisation.adapt(self.pricing_error, covering_error)

    def rebalance(self, relaxed: Columns, typical: float) -> None:
        """Move dual away from the end of each request that the best relaxed routes visit without the other.

        No legal route's reduced cost changes, while relaxed routes gain less and so bound them better.
        """
        gains = self.count_dual - relaxed.costs
        weights = np.repeat(gains / gains.max(initial=_TINY), np.diff(relaxed.starts))
        pickups, deliveries = np.split(np.bincount(relaxed.rows, weights, len(self.duals))[1:], 2)
        self._shift -= _REBALANCING_STEP * typical * (pickups - deliveries) / (1 + pickups + deliveries)
