"""Column generation for the set-partitioning LP: choose duties so that each trip is in exactly one."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, RandomState
from ...core.deadline import Deadline
from ...instances.crew.arrays import NEVER, DutyData, costless, restricted
from ..colgen.columns import Columns
from ..colgen.diving import MOST_RESUMED_STEP
from ..colgen.proximal import CountRow, ProximalMaster
from ..colgen.stabilisation import Stabilisation, StabilisationParams
from .params import RELAXATION
from .pricing import Priced, Pricer, with_costs


class Scale(NamedTuple):
    """About what a plan costs for each duty, and for each trip. Both are positive."""

    duty: float
    trip: float


class Relaxation(Stabilisation):
    """Each `step` solves the master roughly and prices heuristically. `certify` prices for a bound."""

    def __init__(
        self, data: DutyData, master: ProximalMaster, scale: Scale, params: StabilisationParams
    ) -> None:
        super().__init__(master, params)
        self.data, self.scale = data, scale
        self.pricer = Pricer(data)
        self.rounds = 0

    def add(self, duties: Columns) -> None:
        """Legal duties from elsewhere, whatever their costs say."""
        self.master.add(with_costs(self.data, duties))

    def step(self, deadline: Deadline) -> bool:
        """False if the deadline came first."""
        master = self.master
        self.solve(self.scale.trip)
        self.rounds += 1
        far = self.error > RELAXATION.near_error or self.rounds < RELAXATION.far_rounds
        effort = RELAXATION.far_effort if far else RELAXATION.near_effort
        threshold = master.count_dual + RELAXATION.column_margin * self.scale.duty
        window = int(self.pricer.table.tick * effort.window) + 1
        priced = self._price(master.duals, threshold, effort.width, deadline, window)
        if priced is None:
            return False
        rollouts = int(RELAXATION.rollouts_per_trip * len(self.data.start)) + 1
        master.add(self.pricer.varied(master.count_dual, rollouts))
        self.adapt_to(priced.best_found, self.scale.duty)
        return True

    def certify(self, widest: int, deadline: Deadline) -> float | None:
        """A lower bound on every duty's reduced cost under the mean duals, which are then in `pricer`."""
        priced = self._price(self.mean_duals, self.mean_count_dual, RELAXATION.certifying_width, deadline)
        slack = min(RELAXATION.max_slack, self.error / RELAXATION.error_per_slack) * self.scale.duty
        priced = priced and self.pricer.tighten(priced, slack, widest, deadline)
        if priced is None:
            return None
        self.master.add(priced.columns)
        return priced.least_reduced_cost - self.pricer.noise

    def without(self, trips: BoolArray, duties: int) -> "Relaxation":
        """What is left when so many duties have taken these trips. The other trips are numbered again."""
        data = restricted(self.data, np.flatnonzero(~trips))
        params = self.params._replace(first_step=min(self.step_size, MOST_RESUMED_STEP))
        return Relaxation(data, self.master.without(trips, duties), self.scale, params)

    def _price(
        self, duals: FloatArray, threshold: float, width: int, deadline: Deadline, window: int = NEVER
    ) -> Priced | None:
        priced = self.pricer.set_duals(duals, deadline) and self.pricer.price(
            threshold, width, deadline, window
        )
        if not priced:
            return None
        self.master.add(priced.columns)
        return priced


def count_relaxation(data: DutyData, peak: BoolArray, random: RandomState) -> Relaxation:
    """The LP of the fewest duties. Its duals start midway between the workload and the `peak` trips."""
    duals = ((data.end - data.start + 1) / (data.limits.max_driving + 1) + peak) / 2
    master = ProximalMaster(duals, -1.0, CountRow(0.0, 1.0, -1.0), random)
    return Relaxation(costless(data), master, Scale(1.0, float(duals.mean())), RELAXATION.stabilisation)


def cost_relaxation(data: DutyData, total: float, duties: int, random: RandomState) -> Relaxation:
    """The LP of the least cost, with any number of duties. A plan has about `duties` and costs `total`."""
    driving = data.end - data.start + RELAXATION.trip_overhead
    master = ProximalMaster(driving * (total / driving.sum()), 0.0, CountRow(0.0, 0.0), random)
    return Relaxation(data, master, Scale(total / duties, total / len(driving)), RELAXATION.stabilisation)
