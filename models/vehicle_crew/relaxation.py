"""Column generation for the integrated LP, whose rows and columns `graph` describes."""

import copy
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray, RandomState
from ...core.deadline import Deadline
from ..colgen.columns import Columns, columns_of
from ..colgen.diving import MOST_RESUMED_STEP
from ..colgen.proximal import CountRow, ProximalMaster
from ..colgen.stabilisation import Stabilisation, StabilisationParams
from .pricing import JointPricer

_SUMMATION_ERROR = 1e-11
"""What a bound gives up for rounding, as a share of the size of its terms."""


class GenerationParams(NamedTuple):
    """Margins and penalties are shares of a duty's cost."""

    stabilisation: StabilisationParams = StabilisationParams(
        balance=3, sweeps=24, full_pool=(12, 1000), trimmed_pool=(8, 500)
    )
    width: int = 6
    """The labels that a node keeps in heuristic pricing."""
    pricing_margin: float = 0.01
    """Heuristic pricing also returns duties whose reduced cost is this far above zero."""
    bound_margin: float = 1e-3
    """The same for exact pricing."""
    rows_per_rollout: int = 10
    """Each round adds one greedy rollout for this many rows."""
    count_penalty: float = 3
    """What the master pays for each duty more or fewer than it should have."""


GENERATION = GenerationParams()


class LagrangianBound(NamedTuple):
    """A plan costs the sum of the duals plus its duties' reduced costs, whatever the duals."""

    duals: FloatArray
    least_reduced_cost: float
    """No duty's is lower."""

    def for_counts(self, duties: IntArray) -> FloatArray:
        """What plans with each of these numbers of duties cost at least."""
        rest = duties * self.least_reduced_cost
        return math.fsum(self.duals) + rest - _SUMMATION_ERROR * (np.abs(self.duals).sum() + np.abs(rest))


class Relaxation:
    """Each `step` solves the master and prices, both heuristically. `lagrangian_bound` prices exactly."""

    def __init__(
        self, pricer: JointPricer, duals: FloatArray, duty_scale: float, random: RandomState
    ) -> None:
        """`duty_scale` is about what one duty costs, with its share of the buses."""
        master = ProximalMaster(duals, 0.0, CountRow(0.0, 0.0, 0.0), random)
        self.stabilisation = Stabilisation(master, GENERATION.stabilisation)
        self.pricer, self.duty_scale = pricer, duty_scale
        self._vehicle_change_share = 0.0
        self.open_rows = np.arange(len(duals))
        self._rows = len(duals)
        self._row_scale = float(duals.sum()) / len(duals)
        self._codes = np.random.default_rng(0).integers(0, 1 << 56, len(duals))

    @property
    def master(self) -> ProximalMaster:
        return self.stabilisation.master

    def step(self, deadline: Deadline) -> bool:
        """False if the deadline came first."""
        master, params = self.master, GENERATION
        self.stabilisation.solve(self._row_scale)
        duals = self._on_all_rows(master.duals)
        self.pricer.set_duals(duals, self._vehicle_change_share, heuristic_pricing=True)
        threshold = master.count_dual + params.pricing_margin * self.duty_scale
        if (priced := self.pricer.price(threshold, params.width, deadline)) is None:
            return False
        rollouts = len(self.open_rows) // params.rows_per_rollout + 1
        self._add(priced.columns.joined(self.pricer.varied(master.count_dual, rollouts)))
        self.stabilisation.adapt_to(priced.best_found, self.duty_scale)
        return True

    def lagrangian_bound(self, width: int, deadline: Deadline) -> LagrangianBound | None:
        """From the mean of the recent duals. All rows must be open."""
        duals = self.stabilisation.mean_duals.copy()
        self.pricer.set_duals(duals)
        threshold = self.stabilisation.mean_count_dual + GENERATION.bound_margin * self.duty_scale
        if (priced := self.pricer.price(threshold, width, deadline)) is None:
            return None
        self._add(priced.columns)
        return LagrangianBound(duals, priced.least_reduced_cost)

    def without(self, rows: BoolArray, duties: int) -> "Relaxation":
        """What is left when so many duties have covered these of the open rows."""
        rest, stabilisation = copy.copy(self), copy.copy(self.stabilisation)
        stabilisation.master = self.master.without(rows, duties)
        stabilisation.mean_duals = stabilisation.mean_duals[~rows]
        stabilisation.step_size = min(stabilisation.step_size, MOST_RESUMED_STEP)
        rest.stabilisation, rest.open_rows = stabilisation, self.open_rows[~rows]
        return rest

    def with_count(self, duties: int) -> "Relaxation":
        """A copy for plans of this many duties."""
        other, penalty = self._unconverged_copy(), GENERATION.count_penalty * self.duty_scale
        other.master.count = CountRow(float(duties), penalty, penalty)
        return other

    def with_vehicle_change_share(self, share: float) -> "Relaxation":
        """A copy for making plans. It charges this share of each change of vehicle that bounds waive."""
        other = self._unconverged_copy()
        other.master.columns, other.master.values = columns_of(), np.zeros(0)
        other._vehicle_change_share, other.stabilisation.step_size = (
            share,
            GENERATION.stabilisation.first_step,
        )
        return other

    def converge(self, tolerance: float, steps: int, deadline: Deadline) -> Iterator[None]:
        for _ in range(steps):
            if deadline.expired() or not self.step(deadline):
                return
            yield
            if self.stabilisation.error < tolerance:
                return

    def _unconverged_copy(self) -> "Relaxation":
        other = self.without(np.zeros(len(self.open_rows), bool), 0)
        other.stabilisation.error = 1.0
        return other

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
