"""Vehicle scheduling: chain a timetable's trips into buses' blocks."""

from .instance import Block, VehicleInstance, VehicleSolution

__all__ = ["Block", "VehicleInstance", "VehicleSolution"]
