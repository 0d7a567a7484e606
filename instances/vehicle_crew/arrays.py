"""A vehicle-crew instance as arrays, for models and searches. Times are seconds."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.jit import inlined
from ..duties.arrays import FREE, DutyData, duty_data
from ..duties.pieces import piece_of
from ..vehicles.arrays import DIRECT, BusData, bus_data, deadhead_time, standing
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
    """Of the bare trips, with the locks. Its stops are *places*: the buses' stops in order, and `depot`."""
    relief: IntArray  # (trips,) least standing time for a relief after the trip
    goes_on: BoolArray  # (trips,) whether it is a part that ends in the middle of its trip
    allows_relief: BoolArray  # (places,)
    new_bus: FloatArray  # (trips,) the price of the bus of a block that starts with the trip
    depot: int
    costs: PlanCosts


class Ending(NamedTuple):
    """How a trip's piece ends. `Piece` explains the fields."""

    end: int
    place: int
    release: int
    follower: int
    tied: bool
    seamless: bool


class Schedule(NamedTuple):
    """A plan: for each trip, what its bus and its driver work next, or -1."""

    bus: IntArray  # (trips,)
    driver: IntArray  # (trips,)


def joint_data(instance: VehicleCrewInstance) -> JointData:
    vehicles, rules, trips = instance.vehicles, instance.rules.vehicle_crew, instance.trips
    bus, places = bus_data(vehicles), [*vehicles.stops, vehicles.depot.name]
    costs = PlanCosts(
        float(rules.per_vehicle),
        float(rules.crew_weight),
        instance.caps[0],
        float(rules.excess_split_block),
        instance.caps[1],
        float(rules.excess_split_duty),
    )
    longest_pull = int(max(bus.pull_out.max(initial=0), bus.pull_in.max(initial=0)))
    duty = duty_data(
        instance.book, [piece_of(trip) for trip in trips], instance.locked_duties, places, longest_pull
    )
    duty.pieces["origin"], duty.pieces["destination"], duty.pieces["block"] = bus.origin, bus.destination, 0
    new_bus = np.full(len(trips), costs.per_vehicle)
    new_bus[[vehicles.index[vehicles.settled_blocks[block][0].id] for block in instance.buses]] = 0
    return JointData(
        bus,
        duty,
        np.array([instance.reliefs[trip.id] for trip in trips], np.int64),
        np.array([instance.cutter.goes_on(trip) for trip in trips], bool),
        np.array([instance.book.allows_relief(place) for place in places], bool),
        new_bus,
        len(places) - 1,
        costs,
    )


@inlined
def piece_start(data: JointData, trip: int, way: int) -> tuple[int, int]:
    """When and where a trip's piece starts, if the bus comes to it this way."""
    bus, stop = data.bus, data.bus.origin[trip]
    if way == DIRECT:
        return bus.start[trip], stop
    return bus.start[trip] - bus.pull_out[stop], data.depot


@inlined
def piece_end(data: JointData, trip: int, following: int, way: int) -> Ending:
    """How a trip's piece ends, if the bus goes on to `following` this way."""
    bus, stop = data.bus, data.bus.destination[trip]
    if way != DIRECT:
        end = bus.end[trip] + bus.pull_in[stop]
        return Ending(end, data.depot, end, FREE + 0, False, False)
    leaves, next_stop = bus.start[following], bus.origin[following]
    if standing(bus, trip, following) < data.relief[trip]:
        return Ending(leaves, next_stop, leaves, following, True, True)
    end, place = (
        bus.end[trip] + deadhead_time(bus, trip, following),
        next_stop if bus.deadhead[stop, next_stop] else stop,
    )
    tied = not (data.allows_relief[place] or data.allows_relief[next_stop])
    release = leaves if tied or data.duty.types[0].attend_vehicles else end
    return Ending(end, place, release, following, tied, tied or data.goes_on[trip])
