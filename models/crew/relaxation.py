"""Column generation for the set-partitioning LP: choose duties so that each trip is in exactly one."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, RandomState
from ...core.deadline import Deadline
from ...instances.crew.arrays import NEVER, DutyData, costless, restricted
from ..colgen.columns import Columns
from ..colgen.proximal import CountRow, ProximalMaster
from ..generation import FIRM, SOFT, Generation
from .pricing import Priced, Pricer, with_costs

_SWEEPS, _MOMENTUM = 32, 0.7
_ROLLOUTS_PER_TRIP = 0.15
_FULL_POOL, _TRIMMED_POOL = (16, 1000), (10, 500)
"""Columns for each trip, and columns besides."""


class Scale(NamedTuple):
    """About what a plan costs for each duty, and for each trip. Both are positive."""

    duty: float
    trip: float


class Relaxation(Generation):
    """Each `step` solves the master roughly and prices narrowly. `certify` prices widely, for a bound."""

    def __init__(self, data: DutyData, master: ProximalMaster, scale: Scale, stiffness: float = SOFT) -> None:
        super().__init__(master, stiffness)
        self.data, self.scale = data, scale
        self.pricer = Pricer(data)
        self.rounds = 0

    def add(self, duties: Columns) -> None:
        """Legal duties from elsewhere, whatever their costs say."""
        self.master.add(with_costs(self.data, duties))

    def step(self, deadline: Deadline) -> bool:
        """False if the deadline came first."""
        master, count = self.master, len(self.data.start)
        master.solve(self._stiffness * self.scale.trip, _MOMENTUM, _SWEEPS)
        if master.columns.size > _FULL_POOL[0] * count + _FULL_POOL[1]:
            master.trim(_TRIMMED_POOL[0] * count + _TRIMMED_POOL[1])
        self.rounds += 1
        # Far from the optimum any good columns will do. Near it, the few that narrow pricing misses count.
        width, window = (3, 0.3) if self.error > 0.03 or self.rounds < 20 else (14, 0.08)
        priced = self._price(
            master.duals,
            master.count_dual + 1e-3 * self.scale.duty,
            width,
            deadline,
            int(self.pricer.table.tick * window) + 1,
        )
        if priced is None:
            return False
        master.add(self.pricer.varied(master.count_dual, int(_ROLLOUTS_PER_TRIP * count) + 1))
        self._end_round(priced.best, self.scale.duty, balance=1.5)
        return True

    def certify(self, widest: int, deadline: Deadline) -> float | None:
        """At most the cost less duals of any duty, under the mean of the recent duals, now in `pricer`."""
        priced = self._price(self._mean_duals, self._mean_count_dual, 12, deadline)
        slack = min(1e-3, self.error / 10) * self.scale.duty
        priced = priced and self.pricer.tighten(priced, slack, widest, deadline)
        if priced is None:
            return None
        self.master.add(priced.columns)
        return priced.least - self.pricer.noise

    def recentre(self, duals: FloatArray, count_dual: float) -> None:
        """Go on from better duals."""
        self.master.recentre(duals, count_dual)
        self._mean_duals, self._mean_count_dual = duals.copy(), count_dual

    def without(self, trips: BoolArray, duties: int) -> "Relaxation":
        """What is left when so many duties have taken these trips. The other trips are numbered again."""
        data = restricted(self.data, np.flatnonzero(~trips))
        return Relaxation(data, self.master.without(trips, duties), self.scale, min(self._stiffness, FIRM))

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


def counting(data: DutyData, peak: BoolArray, random: RandomState) -> Relaxation:
    """The LP of the fewest duties. Its duals start midway between the workload and the `peak` trips."""
    duals = ((data.end - data.start + 1) / (data.limits.max_driving + 1) + peak) / 2
    master = ProximalMaster(duals, -1.0, CountRow(0.0, 1.0, -1.0), random)
    return Relaxation(costless(data), master, Scale(1.0, float(duals.mean())))


def costing(data: DutyData, total: float, duties: int, random: RandomState) -> Relaxation:
    """The LP of the least cost, with any number of duties. A plan has about `duties` and costs `total`."""
    driving = data.end - data.start + 60
    master = ProximalMaster(driving * (total / driving.sum()), 0.0, CountRow(0.0, 0.0), random)
    return Relaxation(data, master, Scale(total / duties, total / len(driving)))
