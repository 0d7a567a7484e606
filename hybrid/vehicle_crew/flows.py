"""The cheapest blocks, with and without a limit on the fleet, from one network."""

from functools import cached_property

from ...core.deadline import Deadline
from ...instances.vehicles.arrays import BusData
from ...instances.vehicles.timelines import Network, minimum_fleet
from ...models.vehicles.flow import Blocks, cheapest_blocks
from ...models.vehicles.network import time_space_network


class Flows:
    """Each solve may raise Expired."""

    def __init__(self, bus: BusData, per_vehicle: float, tie_break: float, deadline: Deadline) -> None:
        """`tie_break` is added to the cost of a bus where the fleet is free."""
        self.bus, self._per_vehicle, self._tie_break, self._deadline = bus, per_vehicle, tie_break, deadline
        self._network: Network | None = None

    def least_fleet(self) -> Blocks:
        """It keeps the network, for `any_fleet` to use."""
        self._network = time_space_network(self.bus, self._deadline)
        fleet = minimum_fleet(self.bus)
        return cheapest_blocks(self.bus, fleet, self._per_vehicle, self._deadline, self._network)

    @cached_property
    def any_fleet(self) -> Blocks:
        trips, price = len(self.bus.start), self._per_vehicle + self._tie_break
        network, self._network = self._network, None
        following, bound = cheapest_blocks(self.bus, trips, price, self._deadline, network)
        return Blocks(following, max(0.0, bound - trips * self._tie_break))
