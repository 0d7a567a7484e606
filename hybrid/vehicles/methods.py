"""Solving `vehicles`."""

from ...instances.vehicles import VehicleInstance, VehicleSolution
from ...instances.vehicles.arrays import bus_data, chains
from ...instances.vehicles.timelines import minimum_fleet
from ...models.vehicles.flow import cheapest_blocks
from ..run import Run


def exact(run: Run[VehicleInstance, VehicleSolution]) -> None:
    data = bus_data(run.instance)
    fleet = minimum_fleet(data)
    run.raise_bound("vehicles", fleet, "maximum flow")
    if not run.deadline.expired():
        blocks = cheapest_blocks(data, fleet)
        run.raise_bound("cost", blocks.bound, "min-cost flow", cap=fleet)
        run.offer(run.instance.solution(chains(blocks.following)))
