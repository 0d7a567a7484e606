"""Vehicle instances from timetables."""

from collections.abc import Mapping
from typing import Any

from ..fields import Settings
from ..rules import RulesSource, read_options_and_rules
from ..timetable import generate_timetable, read_timetable
from ..timetable.options import BusOptions
from .instance import VehicleInstance
from .settled import read_locked_blocks

SECTIONS = ("vehicle", "vehicle_cost", "travel")


def read_vehicles(source: Any, rules: RulesSource, settings: Mapping[str, Any]) -> VehicleInstance:
    options, chosen = read_options_and_rules(BusOptions, rules, settings, SECTIONS)
    timetable = read_timetable(source, options)
    return VehicleInstance(
        timetable, chosen, locked_blocks=read_locked_blocks(options.locked_blocks, timetable)
    )


def generate_vehicles(
    size: int, seed: int, rules: RulesSource, settings: Mapping[str, Any]
) -> VehicleInstance:
    _, chosen = read_options_and_rules(Settings, rules, settings, SECTIONS)
    return VehicleInstance(generate_timetable(size, seed), chosen)
