"""Column generation for the LP relaxation of set partitioning: choose duties that cover each row once."""

from collections.abc import Iterator
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.deadline import Deadline
from ..colgen.columns import Columns
from ..colgen.diving import MOST_RESUMED_STEP
from ..colgen.proximal import CountRow, ProximalMaster
from ..colgen.stabilisation import Stabilisation, StabilisationParams
from .certificate import Certificate
from .pricing import Effort, HeuristicPricing, Priced, Pricing
from .subproblem import Precision

PricingT = TypeVar("PricingT", bound=HeuristicPricing)


class Scale(NamedTuple):
    """About what a plan costs for each duty, and for each row. Both are positive."""

    duty: float
    row: float


class GenerationParams(NamedTuple):
    """Far from the optimum any good columns will do. Near it, the few that narrow pricing misses count.

    Attributes:
        stabilisation: Of the master's duals.
        far: Heuristic pricing's effort at first. Here its `reach` is a share of a duty's cost.
        near: Its effort once the error is small.
        diving: Its effort in a dive, where the duals are never far off.
        restart_error: The least that the error is taken to be after each step of a dive.
        near_error: What counts as small.
        far_rounds: The rounds that count as far whatever their error.
        missed: If exact pricing gains this many times the error, the width and the window near it double.
        most_widening: But they grow by no more than this factor in all.
        margin: Duties up to this share of a duty's cost above the threshold become columns too.
        most_slack: The share of a duty's cost by which exact pricing's bound may be short.
        slack_per_error: That slack as a share of the error, if this is less.
    """

    stabilisation: StabilisationParams = StabilisationParams()
    far: Effort = Effort(width=3, window=0.3, rollouts=0.15, reach=0.02)
    near: Effort = Effort(width=14, window=0.08, rollouts=0.15, reach=0.05)
    diving: Effort = Effort(width=8, window=0.25, rollouts=0.15, reach=0.05)
    restart_error: float = 0.1
    near_error: float = 0.03
    far_rounds: int = 20
    missed: float = 2.0
    most_widening: int = 4
    margin: float = 1e-3
    most_slack: float = 1e-3
    slack_per_error: float = 0.1


class Generation(Generic[PricingT]):
    """Each `step` solves the master roughly and prices heuristically."""

    def __init__(
        self, pricing: PricingT, master: ProximalMaster, scale: Scale, params: GenerationParams
    ) -> None:
        self.pricing, self.master, self.scale, self.params = pricing, master, scale, params
        self.stabilisation = Stabilisation(master, params.stabilisation)
        self.rounds, self._widening, self._diving = 0, 1, False

    @property
    def error(self) -> float:
        """How far from converged: 1 at first."""
        return self.stabilisation.error

    def estimate(self) -> float:
        """About the LP's value. It is no bound."""
        return self.stabilisation.estimate()

    def add(self, columns: Columns) -> None:
        if self.pricing.rows_fix_cost:
            self.master.add(columns)
        else:
            self.master.add_or_cheapen(columns)

    def step(self, deadline: Deadline) -> bool:
        """False if the deadline came first."""
        master, params = self.master, self.params
        self.stabilisation.solve(self.scale.row)
        effort = params.diving if self._diving else params.far
        if not self._diving and self.error <= params.near_error and self.rounds + 1 >= params.far_rounds:
            near = params.near
            effort = near._replace(
                width=near.width * self._widening, window=min(1.0, near.window * self._widening)
            )
        effort = effort._replace(reach=effort.reach * self.scale.duty)
        margin = params.margin * self.scale.duty
        priced = self.pricing.explore(master.duals.copy(), master.thresholds(), margin, effort, deadline)
        if priced is None:
            return False
        self.rounds += 1
        self.add(priced.columns)
        self.stabilisation.adapt_to(priced.best, self.scale.duty)
        return True

    def converge(self, tolerance: float, rounds: int, deadline: Deadline) -> Iterator[None]:
        for _ in range(rounds):
            if deadline.expired() or not self.step(deadline):
                return
            yield
            if self.error < tolerance:
                return

    def precision(self, widest: int, duties: float) -> Precision:
        """What suits the error, if the LP has so many duties."""
        slack = min(self.params.most_slack, self.params.slack_per_error * self.error) * self.scale.duty
        return Precision(slack, widest, max(1, round(duties)))

    def learn(self, priced: Priced, thresholds: FloatArray) -> None:
        """Take the columns of exact pricing, and try harder from now on if they show much that was missed."""
        self.add(priced.columns)
        gain = float((thresholds - priced.best).max()) / self.scale.duty
        if self.error < self.params.near_error and gain > self.params.missed * max(
            self.error, self.params.most_slack
        ):
            self._widening = min(2 * self._widening, self.params.most_widening)
            self.stabilisation.error = gain


class Relaxation(Generation[Pricing]):
    """An LP that prices for a bound in its master's rows, and that can be narrowed for a dive."""

    def certify(self, widest: int, deadline: Deadline) -> Certificate | None:
        """Price the mean of the recent duals, with at most so many labels a piece. None if time runs out."""
        duals, thresholds = self.stabilisation.mean_duals.copy(), self.stabilisation.mean_thresholds()
        precision = self.precision(widest, self.master.values.sum())
        if (priced := self.pricing.certify(duals, thresholds, precision, deadline)) is None:
            return None
        self.learn(priced, thresholds)
        return Certificate(duals, priced.least, priced.deficits)

    def without(self, rows: BoolArray, duties: IntArray) -> "Relaxation":
        """What is left when so many duties of each type have covered these rows. The rest are renumbered."""
        rest = Relaxation(
            self.pricing.without(rows), self.master.without(rows, duties), self.scale, self.params
        )
        rest.stabilisation.step_size = min(self.stabilisation.step_size, MOST_RESUMED_STEP)
        rest.stabilisation.error, rest._diving = max(self.error, self.params.restart_error), True
        return rest

    def under(self, pricing: Pricing, columns: BoolArray) -> "Relaxation":
        """The same LP, changed in place to a narrower pricing and to the columns that this allows."""
        master = self.master
        self.pricing, master.columns, master.values = (
            pricing,
            master.columns.take(columns),
            master.values[columns],
        )
        return self

    def fix_count(self, duties: int | None, penalty: float) -> None:
        """Ask for so many duties, or for any number. A share of a known number is a whole cap."""
        master = self.master
        master.count = CountRow(0.0, 0.0) if duties is None else CountRow(float(duties), penalty, penalty)
        master.quotas = master.quotas.for_count(duties)

    def copy(self) -> "Relaxation":
        """For solving anew after a change, such as to the count."""
        other = self.snapshot()
        other.stabilisation.error = 1.0
        return other

    def snapshot(self) -> "Relaxation":
        """A copy that later steps of this one leave as it is."""
        kinds = self.master.quotas.weights.shape[1]
        other = self.without(np.zeros(len(self.master.duals), bool), np.zeros(kinds, np.int64))
        other._diving = False
        return other
