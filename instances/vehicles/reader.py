"""Vehicle instances from timetables."""

from collections.abc import Mapping
from typing import Any

from ..fields import Settings
from ..rules import RulesSource, read_options_and_rules
from ..timetable import TimetableOptions, generate_timetable, read_timetable
from .instance import VehicleInstance

SECTIONS = ("vehicle", "vehicle_cost", "travel")


def read_vehicles(source: Any, rules: RulesSource, settings: Mapping[str, Any]) -> VehicleInstance:
    options, chosen = read_options_and_rules(TimetableOptions, rules, settings, SECTIONS)
    return VehicleInstance(read_timetable(source, options), chosen)


def generate_vehicles(
    size: int, seed: int, rules: RulesSource, settings: Mapping[str, Any]
) -> VehicleInstance:
    _, chosen = read_options_and_rules(Settings, rules, settings, SECTIONS)
    return VehicleInstance(generate_timetable(size, seed), chosen)
