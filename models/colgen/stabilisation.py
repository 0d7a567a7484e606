"""Adaptive dual stabilisation: how far a proximal master may move its duals in one round.

A long step covers the rows sooner, but swings the duals beyond what the columns outside the master allow. So
each round compares two errors: what pricing found that the master had overlooked, and how far the master is
from covering its rows. The step grows while the first is the smaller, and shrinks otherwise.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray
from .proximal import ProximalMaster


class StabilisationParams(NamedTuple):
    """Step sizes are the rise of an uncovered row's dual in one round, in usual costs of a row.

    Attributes:
        first_step: The step size to begin with.
        least_step: The step size never shrinks below this.
        most_step: Nor does it grow above this.
        growth: The step size's factor after a round whose pricing error was small.
        shrinkage: Its factor after any other round.
        balance: The ratio of the pricing error to the covering error at which the step size settles.
        momentum: The share of the duals' recent drift that the next round keeps up.
        sweeps: Passes of coordinate descent over the master's columns in a round.
        full_pool: The columns for each row, and besides, at which the pool is trimmed.
        trimmed_pool: The columns for each row, and besides, that are then kept.
        error_weight: The latest round's weight in the moving average of the error.
        dual_weight: Its weight in the moving average of the duals.
    """

    first_step: float = 0.5
    least_step: float = 0.02
    most_step: float = 30.0
    growth: float = 1.06
    shrinkage: float = 1 / 1.06
    balance: float = 1.5
    momentum: float = 0.7
    sweeps: int = 32
    full_pool: tuple[float, int] = (16, 1000)
    trimmed_pool: tuple[int, int] = (10, 500)
    error_weight: float = 0.3
    dual_weight: float = 0.2


class Stabilisation:
    """A proximal master under an adaptive step size. A round is `solve`, the caller's pricing, then `adapt`.

    Attributes:
        master: The restricted master.
        step_size: The next round's.
        error: How far from converged the rounds are: a moving average of the greater of their two errors.
        mean_duals: A moving average of the duals. It gives better Lagrangian bounds than the latest do.
        mean_count_dual: The same for the row that counts columns.
        mean_quota_duals: And for the quotas.
    """

    def __init__(self, master: ProximalMaster, params: StabilisationParams) -> None:
        self.master, self.params = master, params
        self.step_size = params.first_step
        self.error = 1.0
        self.mean_duals, self.mean_count_dual = master.duals.copy(), master.count_dual
        self.mean_quota_duals = master.quota_duals.copy()

    def solve(self, row_cost: float) -> None:
        """Move the duals by one step. `row_cost` is about what a plan costs for each row."""
        master, params, rows = self.master, self.params, len(self.master.duals)
        master.solve(self.step_size * row_cost, params.momentum, params.sweeps)
        if master.columns.size > params.full_pool[0] * rows + params.full_pool[1]:
            master.trim(params.trimmed_pool[0] * rows + params.trimmed_pool[1])

    def adapt(self, pricing_error: float, covering_error: float) -> None:
        """End a round, given its two errors in one unit."""
        master, params = self.master, self.params
        self.error += params.error_weight * (max(pricing_error, covering_error) - self.error)
        self.step_size *= (
            params.growth if pricing_error < params.balance * covering_error else params.shrinkage
        )
        self.step_size = min(max(self.step_size, params.least_step), params.most_step)
        self.mean_duals += params.dual_weight * (master.duals - self.mean_duals)
        self.mean_count_dual += params.dual_weight * (master.count_dual - self.mean_count_dual)
        self.mean_quota_duals += params.dual_weight * (master.quota_duals - self.mean_quota_duals)

    def adapt_to(self, best: FloatArray, column_cost: float) -> None:
        """`adapt`, by the best column's gain as a share of a usual column's cost, and the mean shortfall.

        `best` is the least reduced cost that pricing found of each kind, to compare with its threshold.
        """
        gain = float((self.master.thresholds() - best).max(initial=0)) / column_cost
        self.adapt(gain, float(np.abs(self.master.shortfalls()).mean()))

    def recentre(self, duals: FloatArray, count_dual: float) -> None:
        """Go on from better duals."""
        self.master.recentre(duals, count_dual)
        self.mean_duals, self.mean_count_dual = duals.copy(), count_dual

    def mean_thresholds(self) -> FloatArray:
        """The master's `thresholds`, under the moving averages."""
        return self.mean_count_dual + self.mean_quota_duals @ self.master.quotas.weights

    def estimate(self) -> float:
        """About the LP's value. It is no bound."""
        sides = (
            self.mean_count_dual * self.master.count.target
            + self.mean_quota_duals @ self.master.quotas.limits
        )
        return float(self.mean_duals.sum() + sides)
