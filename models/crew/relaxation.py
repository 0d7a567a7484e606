"""Column generation for the set-partitioning LP: choose duties so that each trip is in exactly one."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, RandomState
from ...core.deadline import Deadline
from ...instances.crew.arrays import DutyData, costless, restricted
from ..columns import Columns
from ..proximal import CountRow, ProximalMaster
from .pricing import Priced, Pricer, with_costs

K = dict(start=0.5, sweeps=24, width=3, up=1.06, bal=3.0, top=30, pull=0.7, att=0.15, knock=2.0, sub=3)


class Scale(NamedTuple):
    """About what a plan costs for each duty, and for each trip. Both are positive."""

    duty: float
    trip: float


class Relaxation:
    """Each `step` solves the master roughly and prices narrowly. `certify` prices widely, for a bound."""

    def __init__(self, data: DutyData, master: ProximalMaster, scale: Scale, stiffness: float) -> None:
        self.data, self.master, self.scale = data, master, scale
        self.pricer = Pricer(data)
        self.rounds = 0
        self.error = 1.0
        """How far from converged: the greater of the rows' mean shortfall and the best column's gain."""
        self._stiffness = stiffness
        self._mean_duals, self._mean_count_dual = master.duals.copy(), master.count_dual

    def add(self, duties: Columns) -> None:
        """Legal duties from elsewhere, whatever their costs say."""
        self.master.add(with_costs(self.data, duties))

    def step(self, deadline: Deadline) -> bool:
        """False if the deadline came first."""
        master, count = self.master, len(self.data.start)
        master.solve(self._stiffness * self.scale.trip, K["pull"], K["sweeps"])
        if master.columns.size > 16 * count + 1000:
            master.trim(10 * count + 500)
        self.rounds += 1
        width = K["width"] * (4 if self.rounds % 8 == 0 else 1)
        priced = self._price(master.duals, master.count_dual + 1e-3 * self.scale.duty, width, deadline)
        if priced is None:
            return False
        master.add(self.pricer.varied(master.count_dual, int(K["att"] * count) + 1, K["knock"]))
        gain = max(0.0, master.count_dual - priced.best) / self.scale.duty
        shortfall = float(np.abs(master.shortfalls()).mean())
        self.error += 0.3 * (max(gain, shortfall) - self.error)
        # A stiffer master covers the trips sooner, but its duals swing further from what pricing allows.
        self._stiffness *= K["up"] if gain < K["bal"] * shortfall else 1 / K["up"]
        self._stiffness = min(max(self._stiffness, 0.02), K["top"])
        self._mean_duals += 0.2 * (master.duals - self._mean_duals)
        self._mean_count_dual += 0.2 * (master.count_dual - self._mean_count_dual)
        return True

    def certify(self, widest: int, deadline: Deadline) -> float | None:
        """At most the cost less duals of any duty, under the mean of the recent duals, now in `pricer`."""
        priced = self._price(self._mean_duals, self._mean_count_dual, 4 * K["width"], deadline)
        slack = min(1e-3, self.error / 10) * self.scale.duty
        return priced and self.pricer.tighten(priced, slack, widest, deadline, self.master.add)

    def estimate(self) -> float:
        """About the LP's value. It is no bound."""
        return float(self._mean_duals.sum()) + self._mean_count_dual * self.master.count.target

    def without(self, trips: BoolArray, duties: int) -> "Relaxation":
        """What is left when so many duties have taken these trips. The other trips are numbered again."""
        data = restricted(self.data, np.flatnonzero(~trips))
        return Relaxation(data, self.master.without(trips, duties), self.scale, min(self._stiffness, K["sub"]))

    def _price(self, duals: FloatArray, threshold: float, width: int, deadline: Deadline) -> Priced | None:
        priced = self.pricer.set_duals(duals, deadline) and self.pricer.price(threshold, width, deadline)
        if not priced:
            return None
        self.master.add(priced.columns)
        return priced


def counting(data: DutyData, peak: BoolArray, random: RandomState) -> Relaxation:
    """The LP of the fewest duties. Its duals start midway between the bounds from workload and `peak` trips."""
    duals = ((data.end - data.start + 1) / (data.limits.max_driving + 1) + peak) / 2
    master = ProximalMaster(duals, -1.0, CountRow(0.0, 1.0, -1.0), random)
    return Relaxation(costless(data), master, Scale(1.0, float(duals.mean())), K["start"])


def costing(data: DutyData, total: float, duties: int, random: RandomState) -> Relaxation:
    """The LP of the least cost, with any number of duties. A plan has about `duties`, and costs about `total`."""
    driving = data.end - data.start + 60
    master = ProximalMaster(driving * (total / driving.sum()), 0.0, CountRow(0.0, 0.0), random)
    return Relaxation(data, master, Scale(total / duties, total / len(driving)), K["start"])
