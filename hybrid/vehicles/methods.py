"""Solving `vehicles`."""

import math
from dataclasses import replace

from ...heuristics.vehicles.greedy import greedy_blocks
from ...instances.vehicles import VehicleInstance, VehicleSolution
from ...instances.vehicles.arrays import BusData, bus_data, chains
from ...instances.vehicles.timelines import minimum_fleet
from ...models.vehicles.flow import cheapest_blocks
from ..run import Run
from .first_bounds import peak_buses

_QUICK_TRIPS = 2_000
"""Past this the flow may outlast a short limit, so a greedy plan comes first."""


def exact(run: Run[VehicleInstance, VehicleSolution]) -> None:
    data, given = bus_data(run.instance), run.best
    if len(data.start) > _QUICK_TRIPS:
        run.offer(run.instance.solution(chains(greedy_blocks(data, math.inf))))
    fleet = minimum_fleet(data)
    run.raise_bound("vehicles", fleet, "maximum flow")
    if given is not None and len(given.blocks) > fleet:
        _judge_larger_fleet(run, data, given)
    blocks = cheapest_blocks(data, fleet, 0.0, run.deadline)
    run.raise_bound("cost", blocks.bound, "min-cost flow", cap=fleet)
    run.offer(run.instance.solution(chains(blocks.following)))


def _judge_larger_fleet(
    run: Run[VehicleInstance, VehicleSolution], data: BusData, given: VehicleSolution
) -> None:
    """More buses can mean less cost, so a plan with more has a bound of its own."""
    count, trips = len(given.blocks), run.instance.trips
    run.raise_bound("cost", cheapest_blocks(data, count, 0.0, run.deadline).bound, "min-cost flow", cap=count)
    spans = [
        replace(trips[block[0]], end=trips[block[-1]].end) for block in run.instance.indices(given.blocks)
    ]
    if (at_once := peak_buses(spans)) < count:
        run.note(
            f"The given plan has {count} blocks, and each counts as a bus. At most {at_once} are in "
            "service at once, so an operator who gives one bus several blocks needs about that many."
        )
