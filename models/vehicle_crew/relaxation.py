"""Column generation for the integrated LP, whose rows and columns `graph` describes."""

import copy
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray, RandomState
from ...core.deadline import Deadline
from ..colgen.columns import Columns, columns_of
from ..colgen.proximal import CountRow, ProximalMaster
from ..generation import FIRM, SOFT, Generation
from .pricing import JointPricer

_WIDTH = 6
_SWEEPS = 24
_MOMENTUM = 0.7


class Certificate(NamedTuple):
    """A plan costs the sum of the duals, plus each duty's cost less its duals, which is at least `least`."""

    duals: FloatArray
    least: float

    def bounds(self, duties: IntArray) -> FloatArray:
        """What plans with each of these numbers of duties cost at least."""
        rest = duties * self.least
        return math.fsum(self.duals) + rest - 1e-11 * (np.abs(self.duals).sum() + np.abs(rest))


class Relaxation(Generation):
    """Each `step` solves the master and prices, both roughly. `certify` prices exactly, for a bound."""

    def __init__(
        self, pricer: JointPricer, duals: FloatArray, duty_scale: float, random: RandomState
    ) -> None:
        """`duty_scale` is about what one duty costs, with its share of the buses."""
        super().__init__(ProximalMaster(duals, 0.0, CountRow(0.0, 0.0, 0.0), random))
        self.pricer, self.duty_scale = pricer, duty_scale
        self._doubt = 0.0
        self.open_rows = np.arange(len(duals))
        self._rows = len(duals)
        self._row_scale = float(duals.sum()) / len(duals)
        self._codes = np.random.default_rng(0).integers(0, 1 << 56, len(duals))

    def step(self, deadline: Deadline) -> bool:
        """False if the deadline came first."""
        master, rows = self.master, len(self.open_rows)
        master.solve(self._stiffness * self._row_scale, _MOMENTUM, _SWEEPS)
        if master.columns.size > 12 * rows + 1000:
            master.trim(8 * rows + 500)
        self.pricer.set_duals(self._on_all_rows(master.duals), self._doubt, rough=True)
        priced = self.pricer.price(master.count_dual + 0.01 * self.duty_scale, _WIDTH, deadline)
        if priced is None:
            return False
        self._add(priced.columns.joined(self.pricer.varied(master.count_dual, rows // 10 + 1)))
        self._end_round(priced.best_found, self.duty_scale, balance=3)
        return True

    def certify(self, width: int, deadline: Deadline) -> Certificate | None:
        """Price the mean of the recent duals. All rows must be open."""
        self.pricer.set_duals(self._mean_duals)
        priced = self.pricer.price(self._mean_count_dual + 1e-3 * self.duty_scale, width, deadline)
        if priced is None:
            return None
        self._add(priced.columns)
        return Certificate(self._mean_duals.copy(), priced.least_reduced_cost)

    def without(self, rows: BoolArray, duties: int) -> "Relaxation":
        """What is left when so many duties have covered these of the open rows."""
        rest = copy.copy(self)
        rest.master, rest.open_rows = self.master.without(rows, duties), self.open_rows[~rows]
        rest._mean_duals, rest._stiffness = self._mean_duals[~rows], min(self._stiffness, FIRM)
        return rest

    def with_count(self, duties: int) -> "Relaxation":
        """A copy for plans of this many duties."""
        other = self.without(np.zeros(len(self.open_rows), bool), 0)
        other.master.count, other.error = (
            CountRow(float(duties), 3 * self.duty_scale, 3 * self.duty_scale),
            1.0,
        )
        return other

    def with_doubt(self, doubt: float) -> "Relaxation":
        """A copy for making plans. It charges this share of each change of vehicle that bounds waive."""
        other = self.without(np.zeros(len(self.open_rows), bool), 0)
        other.master.columns, other.master.values = columns_of(), np.zeros(0)
        other._doubt, other._stiffness, other.error = doubt, SOFT, 1.0
        return other

    def converge(self, tolerance: float, steps: int, deadline: Deadline) -> Iterator[None]:
        for _ in range(steps):
            if deadline.expired() or not self.step(deadline):
                return
            yield
            if self.error < tolerance:
                return

    def _on_all_rows(self, duals: FloatArray) -> FloatArray:
        every = np.full(self._rows, -np.inf)
        every[self.open_rows] = duals
        return every

    def _add(self, columns: Columns) -> None:
        """The same rows can be covered at several costs, so unlike `master.add` this tells costs apart."""
        master, numbers = self.master, np.zeros(self._rows, np.int64)
        numbers[self.open_rows] = np.arange(len(self.open_rows))
        columns = columns.renumbered(numbers)
        known, found = (
            some.sums(self._codes) + some.costs.astype(np.float32).view(np.int32)
            for some in (master.columns, columns)
        )
        found, firsts = np.unique(found, return_index=True)
        fresh = columns.take(firsts[~np.isin(found, known, assume_unique=True)])
        master.columns, master.values = (
            master.columns.joined(fresh),
            np.append(master.values, np.zeros(fresh.size)),
        )
