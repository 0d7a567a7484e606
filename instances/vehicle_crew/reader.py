"""Vehicle-crew instances from timetables."""

from collections.abc import Mapping
from typing import Any

from ..duties.locks import read_locks
from ..fields import Settings
from ..rules import RulesSource, read_options_and_rules
from ..timetable import generate_timetable, read_timetable
from ..timetable.options import JointOptions
from ..vehicles import reader as vehicles
from ..vehicles.settled import read_locked_blocks
from .instance import VehicleCrewInstance

SECTIONS = (*vehicles.SECTIONS, "duty", "duty_cost", "vehicle_crew")


def read_vehicle_crew(source: Any, rules: RulesSource, settings: Mapping[str, Any]) -> VehicleCrewInstance:
    options, chosen = read_options_and_rules(JointOptions, rules, settings, SECTIONS)
    timetable = read_timetable(source, options)
    locks = read_locks(options.locked_duties, timetable), read_locked_blocks(options.locked_blocks, timetable)
    return VehicleCrewInstance(timetable, chosen, *locks)


def generate_vehicle_crew(
    size: int, seed: int, rules: RulesSource, settings: Mapping[str, Any]
) -> VehicleCrewInstance:
    _, chosen = read_options_and_rules(Settings, rules, settings, SECTIONS)
    return VehicleCrewInstance(generate_timetable(size, seed), chosen)
