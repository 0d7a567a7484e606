"""The independent bound: the cheapest blocks plus the cheapest duties, with nothing between the two.

The duties are cut from the bare trips, under rules so relaxed that the trips of any real duty form a legal
one that costs no more. Each rule and cost declares its own relaxation (see `instances.rules.relaxation`).
"""

from dataclasses import replace

from ...instances.crew import CrewInstance
from ...instances.rules.relaxation import relaxed
from ...instances.timetable import Trip
from ...instances.vehicle_crew import VehicleCrewInstance


def relaxed_crew(instance: VehicleCrewInstance) -> CrewInstance:
    rules = instance.rules
    sections = {"duty": relaxed(rules.duty), "duty_cost": relaxed(rules.duty_cost)}
    trips = tuple(Trip(trip.id, trip.start, trip.end, route=trip.route) for trip in instance.trips)
    timetable = replace(instance.timetable, trips=trips)
    return CrewInstance(timetable, rules.model_copy(update=sections), in_order=True)
