"""The crew side of the independent bound, which adds bounds on the blocks and on the duties, each alone.

The duties are cut from the bare trips, under rules so relaxed that the trips of any real duty form a legal
one that costs no more. Each rule and cost declares its own relaxation (see `instances.rules.relaxation`).
"""

from ...instances.crew import CrewInstance
from ...instances.rules.relaxed_rules import relaxed_rules
from ...instances.timetable import Timetable, Trip
from ...instances.vehicle_crew import VehicleCrewInstance


def relaxed_crew(instance: VehicleCrewInstance) -> CrewInstance:
    trips = tuple(Trip(trip.id, trip.start, trip.end, route=trip.route) for trip in instance.trips)
    rules = relaxed_rules(instance.rules)
    return CrewInstance(
        Timetable(instance.timetable.name, trips), rules, in_order=True, locks=instance.locked_duties
    )
