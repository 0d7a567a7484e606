"""What the model and the searches pass to each other."""

import math
from collections import deque
from functools import cached_property

import numpy as np

from ...core.arrays import IntArray
from ...instances.vehicle_crew.arrays import Schedule, joint_data
from ...instances.vehicles.arrays import chains, successors
from .first_bounds import JointRun
from .first_plan import SimplePlan
from .flows import Flows

_TIE_BREAK = 1e-10
"""The share of its cost that is added to a cheap bus, so that the fewest of them win a tie."""


class Exchange:
    """Legal plans go through the run. The model's rough plans wait in `drafts` to be refined."""

    def __init__(self, run: JointRun) -> None:
        self.run, self.instance = run, run.instance
        self.data = joint_data(run.instance)
        self.trips = len(run.instance.trips)
        self.free_blocks = not run.instance.keep_blocks
        self.drafts: deque[Schedule] = deque(maxlen=5)
        self.exhausted = False
        """Whether the exact model has closed the gap, or left only what rounding keeps open."""

    @property
    def best(self) -> Schedule | None:
        """The plan to search from. Never the simple one: each method has its own construction."""
        best = self.run.best
        if best is None or isinstance(best, SimplePlan):
            return None
        return Schedule(*(successors(lists, self.trips) for lists in self.instance.indices(best)))

    @property
    def cost(self) -> float:
        """Of the best plan. Infinite without one."""
        return (self.run.values or (math.inf,))[0]

    @property
    def duty_cost(self) -> float:
        """About what a duty costs, and above 0."""
        weights = self.data.duty.weights
        least = weights.per_duty + weights.paid * max(weights.guaranteed, 3600)
        return self.data.prices.crew_weight * least or self.bus_cost or 1.0

    @property
    def bus_cost(self) -> float:
        """About what it costs to take one more bus."""
        bus = self.data.bus
        return self.data.prices.per_vehicle + float(np.mean(bus.pull_out_cost + bus.pull_in_cost))

    @property
    def cheap_buses(self) -> bool:
        """Whether more buses than the minimum fleet may well pay."""
        return self.data.prices.per_vehicle < self.duty_cost / 2

    @cached_property
    def flows(self) -> Flows:
        return self.flows_with(self.data.bus.layover)

    def flows_with(self, layover: IntArray) -> Flows:
        tie_break = _TIE_BREAK * (self.bus_cost or self.duty_cost) * self.cheap_buses
        bus = self.data.bus._replace(layover=layover)
        return Flows(bus, self.data.prices.per_vehicle, tie_break, self.run.deadline)

    @property
    def least_bus_cost(self) -> float:
        """A bound on what the blocks of any plan cost. May raise Expired."""
        return self.flows.any_fleet.bound

    def offer(self, schedule: Schedule, cost: float) -> None:
        """A legal plan, and about what it costs."""
        if self.run.improves([cost]):
            self.run.offer(self.instance.solution(*map(chains, schedule)))

    def offer_if_legal(self, schedule: Schedule) -> float:
        """Returns the plan's cost, or infinity if it breaks a rule."""
        check = self.run.problem.check(self.instance, self.instance.solution(*map(chains, schedule)))
        if not check.feasible:
            return math.inf
        self.offer(schedule, check.values["cost"])
        return check.values["cost"]
