"""What the workers of one solve share: the incumbent, the instance's arrays and its cheapest blocks."""

import math
from functools import cached_property

import numpy as np

from ...instances.vehicle_crew.arrays import Schedule, joint_data
from ...instances.vehicles.arrays import BusData
from ...models.vehicle_crew.links import MAX_FREE_TRIPS
from ..engine.incumbent import Incumbent
from .encoding import ScheduleEncoding
from .first_bounds import JointRun
from .flows import Flows
from .params import HYBRID

_SHORTEST_DAY = 3600
"""The seconds for which a duty is taken to be paid, where none are guaranteed."""


class Context:
    def __init__(self, run: JointRun) -> None:
        self.run, self.instance, self.params = run, run.instance, HYBRID
        self.data = joint_data(run.instance)
        self.trips = len(run.instance.trips)
        self.free_blocks = len(run.instance.vehicles.settled_in) < self.trips
        encoding = ScheduleEncoding(run.instance, self.data)
        self.incumbent = Incumbent(run, encoding, run.start, most_drafts=self.params.search.most_drafts)
        self.exhausted = False
        """Whether the exact model has closed the gap, or left only what rounding keeps open."""

    @property
    def is_city(self) -> bool:
        """Whether the coupled LP leads. The integrated one is slow under limits on driving, or attendance."""
        types, free = self.data.duty.types, self.trips - len(self.instance.vehicles.settled_in)
        slow = (types["max_continuous_driving"] < types["max_work"] - types["signing"]) | types[
            "attend_vehicles"
        ]
        return free > (self.params.coupling.least_trips if slow.any() else MAX_FREE_TRIPS)

    @property
    def upper_bound(self) -> float:
        """The cost of the best plan, which may be the simple one. Infinite without any."""
        values = self.incumbent.values
        return values[0] if values and self.run.improves(values) else (self.run.values or (math.inf,))[0]

    def cost_if_legal(self, schedule: Schedule) -> float:
        """Offer a plan that may break a rule. Returns its cost, or infinity if it does."""
        return (self.incumbent.offer_if_legal(schedule) or (math.inf,))[0]

    @property
    def duty_cost(self) -> float:
        """About what a duty costs, and above 0."""
        types = self.data.duty.types
        day = np.maximum(types["guaranteed_pay"], _SHORTEST_DAY)
        least = float((types["cost_per_duty"] + (types["cost_paid"] + types["cost_spread"]) * day).max())
        return self.data.costs.crew_weight * least or self.bus_cost or 1.0

    @property
    def bus_cost(self) -> float:
        """About what it costs to take one more bus."""
        bus = self.data.bus
        return self.data.costs.per_vehicle + float(np.mean(bus.pull_out_cost + bus.pull_in_cost))

    @property
    def cheap_buses(self) -> bool:
        """Whether more buses than the minimum fleet may well pay."""
        return self.data.costs.per_vehicle < self.params.sequential.cheap_bus * self.duty_cost

    @cached_property
    def flows(self) -> Flows:
        return self.flows_of(self.data.bus)

    def flows_of(self, bus: BusData) -> Flows:
        tie_break = self.params.sequential.tie_break * (self.bus_cost or self.duty_cost) * self.cheap_buses
        return Flows(bus, self.data.costs.per_vehicle, tie_break, self.run.deadline)

    @property
    def least_bus_cost(self) -> float:
        """A bound on what the blocks of any plan cost. May raise Expired."""
        return max(0.0, self.flows.any_fleet.bound - self.data.costs.per_vehicle * len(self.instance.buses))
