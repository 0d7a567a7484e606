"""Vehicle-crew instances from timetables."""

from collections.abc import Mapping
from typing import Any

from ..fields import Settings
from ..rules import RulesSource, read_options_and_rules
from ..timetable import TimetableOptions, generate_timetable, read_timetable
from ..vehicles import reader as vehicles
from .instance import VehicleCrewInstance

SECTIONS = (*vehicles.SECTIONS, "duty", "duty_cost", "vehicle_crew")


def read_vehicle_crew(source: Any, rules: RulesSource, settings: Mapping[str, Any]) -> VehicleCrewInstance:
    options, chosen = read_options_and_rules(TimetableOptions, rules, settings, SECTIONS)
    return VehicleCrewInstance(read_timetable(source, options), chosen)


def generate_vehicle_crew(
    size: int, seed: int, rules: RulesSource, settings: Mapping[str, Any]
) -> VehicleCrewInstance:
    _, chosen = read_options_and_rules(Settings, rules, settings, SECTIONS)
    return VehicleCrewInstance(generate_timetable(size, seed), chosen)
