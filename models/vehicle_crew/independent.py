"""The independent bound: the cheapest blocks plus the cheapest duties, with nothing between the two.

The duties are cut from the bare trips, under rules so relaxed that the trips of any real duty form a legal
one that costs no more. A real duty's empty runs turn into gaps, which may pass for breaks or splits and which
end at other places. So the relaxed rules allow any number of splits, and drop what gaps cost, every rule on
places and vehicles, and every least time. What is left only grows with work and driving.
"""

from dataclasses import replace

from ...instances.crew import CrewInstance
from ...instances.vehicle_crew import VehicleCrewInstance


def relaxed_crew(instance: VehicleCrewInstance) -> CrewInstance:
    rules = instance.rules
    splits = rules.duty.min_split is not None and rules.duty.max_splits > 0
    duty = {
        "objective": "cost",
        "min_spread": 0,
        "break_required": False,
        "min_connection": 0,
        "change_place": "free",
        "min_split": rules.duty.min_split if splits else None,
        "max_splits": 1000 * splits,
    }
    free = dict.fromkeys(("waiting", "shortfall", "split", "place_change"), 0) | {"idle_curve": None}
    relaxed = {
        "duty": rules.duty.model_copy(update=duty),
        "duty_cost": rules.duty_cost.model_copy(update=free),
    }
    trips = tuple(replace(trip, start_stop="", end_stop="", block="") for trip in instance.trips)
    return CrewInstance(replace(instance.timetable, trips=trips), rules.model_copy(update=relaxed))
