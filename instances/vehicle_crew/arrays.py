"""A vehicle-crew instance as arrays, for models and searches. Times are seconds."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import IntArray
from ...core.jit import inlined
from ..crew import CrewInstance
from ..crew.arrays import DutyData, duty_data, restricted
from ..timetable import Trip
from ..vehicles.arrays import DIRECT, BusData, bus_data, deadhead_time, standing, successors
from .instance import VehicleCrewInstance


class PlanCosts(NamedTuple):
    """The costs of the plan as a whole."""

    per_vehicle: float
    crew_weight: float
    block_cap: int
    """The returns to the depot that are free."""
    excess_block: float
    """The cost of each one more."""
    duty_cap: int
    """The split duties that are free."""
    excess_duty: float
    """The cost of each one more, before `crew_weight`."""


class JointData(NamedTuple):
    bus: BusData
    duty: DutyData
    """Of the bare trips. Its stops are *places*: the buses' stops in their order, `depot` and `aboard`."""
    relief: IntArray  # (trips,) least standing time for a relief after the trip
    kept: IntArray  # (trips,) the bus's next trip or -1 where the blocks are kept; else empty
    depot: int
    aboard: int
    """Where a piece ends that is tied to the next: no connection time applies there."""
    costs: PlanCosts


class Schedule(NamedTuple):
    """A plan: for each trip, what its bus and its driver work next, or -1."""

    bus: IntArray  # (trips,)
    driver: IntArray  # (trips,)


def joint_data(instance: VehicleCrewInstance) -> JointData:
    bus, rules, stops = bus_data(instance.vehicles), instance.rules.vehicle_crew, len(instance.crew.stops)
    costs = PlanCosts(
        float(rules.per_vehicle),
        float(rules.crew_weight),
        instance.caps[0],
        float(rules.excess_split_block),
        instance.caps[1],
        float(rules.excess_split_duty),
    )
    relief = np.array([instance.reliefs[trip.id] for trip in instance.trips], np.int64)
    kept = successors(instance.kept_blocks or [], len(relief) * instance.keep_blocks)
    return JointData(bus, _duty_data(instance, bus), relief, kept, stops, stops + 1, costs)


def _duty_data(instance: VehicleCrewInstance, bus: BusData) -> DutyData:
    """One more trip, at the depot and all day long, stretches the crew tables to the empty runs."""
    depot = instance.vehicles.depot
    opens = bus.start.min(initial=0) - bus.pull_out.max(initial=0) - 1
    closes = bus.end.max(initial=0) + bus.pull_in.max(initial=0)
    day = Trip("", int(opens), int(closes), depot.name, depot.name)
    crew = CrewInstance(replace(depot.timetable, trips=(day, *instance.trips)), instance.rules, in_order=True)
    data = restricted(duty_data(crew), np.arange(len(instance.trips)) + 1)
    number = {stop: position for position, stop in enumerate(crew.stops)}
    places = [number[stop] for stop in (*instance.crew.stops, depot.name)]
    least_gap, apart = (
        np.pad(table[np.ix_(places, places)], (0, 1)) for table in (data.least_gap, data.apart)
    )
    return data._replace(
        origin=bus.origin,
        destination=bus.destination,
        block=np.zeros_like(bus.line),
        least_gap=np.ascontiguousarray(least_gap),
        apart=np.ascontiguousarray(apart),
    )


@inlined
def piece_start(data: JointData, trip: int, way: int) -> tuple[int, int]:
    """When and where a trip's piece starts, if the bus comes to it this way."""
    bus, stop = data.bus, data.bus.origin[trip]
    if way == DIRECT:
        return bus.start[trip], stop
    return bus.start[trip] - bus.pull_out[stop], data.depot


@inlined
def piece_end(data: JointData, trip: int, following: int, way: int) -> tuple[int, int]:
    """When and where a trip's piece ends, if the bus goes on to `following` this way."""
    bus, stop = data.bus, data.bus.destination[trip]
    if way != DIRECT:
        return bus.end[trip] + bus.pull_in[stop], data.depot
    if standing(bus, trip, following) < data.relief[trip]:
        return bus.start[following], data.aboard
    moves = bus.deadhead[stop, bus.origin[following]] > 0
    return bus.end[trip] + deadhead_time(bus, trip, following), bus.origin[following] if moves else stop
