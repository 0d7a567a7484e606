"""A restricted master solved roughly by the augmented Lagrangian method (the method of multipliers).

It minimises `cost.x + duals.(1 - Ax) + step_size / 2 * |1 - Ax|^2` over x >= 0, one column at a time, and
then moves the duals by `step_size * (1 - Ax)`. The quadratic term keeps them near where they were, which
stabilises column generation, and a sweep is linear in the pool's size, where the simplex method stalls on
thousands of degenerate rows. Nothing here is a bound: pricing turns any duals into one.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray, RandomState
from ...core.jit import inner, kernel
from ...core.rng import shuffle
from .columns import NO_QUOTAS, Columns, Quotas, columns_of

_TRAIL_WEIGHT = 0.1
"""The latest duals' weight in their moving average. Their distance from it is their drift."""
_FULL_SWEEP_EVERY = 8
"""The other sweeps visit only the columns that were in use at the last full one."""


class CountRow(NamedTuple):
    """The number of columns should be `target`. Each one more costs `over`, and each one fewer `under`."""

    target: float
    over: float
    under: float = 0.0


class _QuotaRows(NamedTuple):
    """Within a solve, a quota's dual is its price cut to the range from `floor` to 0."""

    weights: FloatArray  # (quotas, kinds)
    prices: FloatArray  # (quotas,)
    floor: float


class ProximalMaster:
    def __init__(
        self,
        duals: FloatArray,
        count_dual: float,
        count: CountRow,
        random: RandomState,
        quotas: Quotas = NO_QUOTAS,
        quota_penalty: float = math.inf,
    ) -> None:
        """A column beyond a quota costs `quota_penalty`."""
        self.columns = columns_of()
        self.values = np.zeros(0)
        self.count, self.quotas = count, quotas
        self.quota_duals = np.zeros(len(quotas.limits))
        self._random, self._quota_penalty = random, quota_penalty
        self.recentre(duals, count_dual)

    def thresholds(self) -> FloatArray:
        """For each kind, the duals of the count and the quotas: a column gains if it is cheaper than that."""
        return self.count_dual + self.quota_duals @ self.quotas.weights

    def counts(self) -> FloatArray:
        """How much is chosen of each kind."""
        return np.bincount(self.columns.kind_of(), self.values, self.quotas.weights.shape[1])

    def recentre(self, duals: FloatArray, count_dual: float) -> None:
        self.duals, self.count_dual = duals.copy(), count_dual
        self._trail = np.append(duals, count_dual)

    def add(self, columns: Columns) -> int:
        """Returns how many were new."""
        fresh = columns.new_to(self.columns, len(self.duals))
        self.columns = self.columns.joined(fresh)
        self.values = np.concatenate([self.values, np.zeros(fresh.size)])
        return fresh.size

    def add_or_cheapen(self, columns: Columns) -> None:
        """`add`, where a column replaces a dearer one that has the same rows, perhaps in another order."""
        columns, rows = columns.take(np.argsort(columns.costs, kind="stable")), len(self.duals)
        self.add(columns)
        held = self.columns
        _, own, rivals = np.intersect1d(held.keys(rows), columns.keys(rows), return_indices=True)
        cheaper = columns.costs[rivals] < held.costs[own]
        for column, entries in zip(own[cheaper], columns.take(rivals[cheaper]).lists(), strict=True):
            held.rows[held.starts[column] : held.starts[column + 1]] = entries
        held.costs[own[cheaper]] = columns.costs[rivals[cheaper]]

    def reduced_costs(self) -> FloatArray:
        return self.columns.costs - self.columns.sums(self.duals) - self.thresholds()[self.columns.kind_of()]

    def trim(self, size: int) -> None:
        """Forget the unused columns of highest reduced cost, down to `size` columns."""
        kept = np.sort(np.argsort(np.where(self.values > 0, -np.inf, self.reduced_costs()))[:size])
        self.columns, self.values = self.columns.take(kept), self.values[kept]

    def shortfalls(self) -> FloatArray:
        """For each row, 1 less how often it is covered."""
        return 1 - self.columns.coverage(self.values, len(self.duals))

    def solve(self, step_size: float, momentum: float, sweeps: int) -> None:
        """`step_size` is the rise of an uncovered row's dual; `momentum`, the share of drift kept up."""
        centre = np.append(self.duals, self.count_dual)
        self._trail += _TRAIL_WEIGHT * (centre - self._trail)
        centre += _TRAIL_WEIGHT * momentum * (centre - self._trail)
        self.duals = centre[:-1] + step_size * self.shortfalls()
        price = centre[-1] + step_size * (self.count.target - self.values.sum())
        prices = self.quota_duals + step_size * self.quotas.after(self.counts()).limits
        quotas = _QuotaRows(self.quotas.weights, prices, -float(self._quota_penalty))
        columns = self.columns._replace(kinds=self.columns.kind_of())
        self.count_dual = _descend(
            columns, self.values, self.duals, price, self.count, quotas, step_size, sweeps, self._random
        )
        self.quota_duals = np.clip(prices, quotas.floor, 0.0)

    def without(self, rows: BoolArray, taken: IntArray) -> "ProximalMaster":
        """What is left once so many columns of each kind have covered `rows`. The rest are renumbered."""
        left, count = ~rows, self.count._replace(target=self.count.target - int(taken.sum()))
        quotas = self.quotas.after(taken)
        rest = ProximalMaster(
            self.duals[left], self.count_dual, count, self._random, quotas, self._quota_penalty
        )
        rest.quota_duals = self.quota_duals
        kept = self.columns.within(left)
        rest.columns = self.columns.take(kept).renumbered(np.cumsum(left) - 1)
        rest.values = self.values[kept]
        return rest


@kernel
def _descend(
    columns: Columns,
    values: FloatArray,
    duals: FloatArray,
    price: float,
    count: CountRow,
    quotas: _QuotaRows,
    step_size: float,
    sweeps: int,
    random: RandomState,
) -> float:
    """Coordinate descent. Mutates `values`, `duals` and the quotas' prices. Returns the count row's dual."""
    order: IntArray = np.arange(len(values))
    active = len(values)
    curvatures, counts = np.zeros(len(values)), np.zeros(len(duals), np.int64)
    for sweep in range(sweeps):
        visited = len(values) if sweep % _FULL_SWEEP_EVERY == 0 else active
        shuffle(random, order, visited)
        active = 0
        for position in range(visited):
            column = order[position]
            first, last = columns.starts[column], columns.starts[column + 1]
            slope = columns.costs[column] - min(max(price, -count.over), count.under)
            for entry in range(first, last):
                slope -= duals[np.uint32(columns.rows[entry])]
            kind = columns.kinds[column]
            for quota in range(len(quotas.prices)):
                slope -= quotas.weights[quota, kind] * min(max(quotas.prices[quota], quotas.floor), 0.0)
            if slope >= 0 and values[column] == 0:
                continue
            if curvatures[column] == 0:
                curvatures[column] = step_size * (1 + _squared_norm(columns.rows[first:last], counts))
                for quota in range(len(quotas.prices)):
                    curvatures[column] += step_size * quotas.weights[quota, kind] ** 2
            change = max(-values[column], -slope / curvatures[column])
            values[column] += change
            price -= step_size * float(change)
            for quota in range(len(quotas.prices)):
                quotas.prices[quota] -= step_size * change * quotas.weights[quota, kind]
            for entry in range(first, last):
                duals[np.uint32(columns.rows[entry])] -= step_size * change
            order[position], order[active] = order[active], column
            active += 1
    return min(max(price, -count.over), count.under)


@inner
def _squared_norm(rows: IntArray, counts: IntArray) -> int:
    """A relaxed route may cover a row more than once. `counts` is zero before and after."""
    norm = 0
    for row in rows:
        norm += 2 * counts[row] + 1
        counts[row] += 1
    for row in rows:
        counts[row] = 0
    return int(norm)
