"""Choosing the next prizes: a proximal master over routes, whose stride follows how well it knows them."""

import math

import numpy as np

from ...core.arrays import FloatArray
from ...core.rng import random_state
from ..colgen.columns import Columns
from ..colgen.proximal import CountRow, ProximalMaster
from .goal import Goal

_FIRST_STRIDE, _SHORTEST_STRIDE, _LONGEST_STRIDE = 0.12, 0.01, 1.0
"""In costs per stop."""
_BALANCE = 6.0
_MOMENTUM, _SWEEPS = 0.5, 40
_COLUMNS_PER_ROW = 12
_SHIFT = 0.1


class Steering:
    def __init__(self, goal: Goal, prizes: FloatArray, count_price: float) -> None:
        count = CountRow(goal.most, math.inf, math.inf if goal.fewest == goal.most else 0.0)
        if goal.counts_routes:
            count = CountRow(0.0, 0.0, 0.0)
        count_price = min(max(count_price, -count.over), count.under)
        self.error = math.inf
        """By how much the master overrated the bound at its last prizes."""
        self._goal, self._stride = goal, _FIRST_STRIDE
        self._master = ProximalMaster(prizes[1:], count_price, count, random_state(0))
        self._shift = np.zeros(len(prizes) // 2)

    @property
    def prizes(self) -> FloatArray:
        return np.append(0.0, self._master.duals + np.concatenate([self._shift, -self._shift]))

    @property
    def count_price(self) -> float:
        """What the master takes for the least net cost of a route."""
        return self._master.count_dual

    @property
    def routes(self) -> Columns:
        return self._master.columns._replace(rows=self._master.columns.rows + 1)

    def add(self, routes: Columns) -> None:
        """A route replaces a dearer one through the same stops."""
        master, routes = self._master, self._goal.priced(routes)
        routes = routes._replace(rows=routes.rows - 1).take(np.argsort(routes.costs, kind="stable"))
        master.add(routes)
        held, codes = master.columns, np.random.default_rng(0).integers(0, 1 << 48, len(master.duals))
        _, columns, rivals = np.intersect1d(held.sums(codes), routes.sums(codes), return_indices=True)
        cheaper = routes.costs[rivals] < held.costs[columns]
        for column, nodes in zip(columns[cheaper], routes.take(rivals[cheaper]).lists(), strict=True):
            held.rows[held.starts[column] : held.starts[column + 1]] = nodes
        held.costs[columns[cheaper]] = routes.costs[rivals[cheaper]]

    def step(self, routes: Columns, typical: float) -> None:
        """Move the prizes, given the routes priced under them. `typical` is a plan's cost per stop."""
        master, stiffness = self._master, self._stride * typical
        overlooked = self.count_price - routes.costs.min(initial=self.count_price)
        self.error = max(1.0, master.values.sum()) * overlooked
        promised = stiffness * np.square(master.shortfalls()).sum()
        self._stride *= 1.1 if self.error < _BALANCE * promised else 0.85
        self._stride = min(max(self._stride, _SHORTEST_STRIDE), _LONGEST_STRIDE)
        self.add(routes)
        master.solve(stiffness, _MOMENTUM, _SWEEPS)
        if master.columns.size > 1.3 * _COLUMNS_PER_ROW * len(master.duals):
            master.trim(_COLUMNS_PER_ROW * len(master.duals))

    def rebalance(self, relaxed: Columns, typical: float) -> None:
        """Move prize away from the end of each request that the best relaxed routes visit without the other.

        No legal route's net cost changes, while relaxed routes gain less and so bound them better.
        """
        gains = self.count_price - relaxed.costs
        weights = np.repeat(gains / gains.max(initial=1e-300), np.diff(relaxed.starts))
        pickups, deliveries = np.split(np.bincount(relaxed.rows, weights, len(self.prizes))[1:], 2)
        self._shift -= _SHIFT * typical * (pickups - deliveries) / (1 + pickups + deliveries)
