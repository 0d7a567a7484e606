"""Vehicles and crews together: blocks, and duties that drive every minute of them."""

from .instance import VehicleCrewInstance, VehicleCrewSolution

__all__ = ["VehicleCrewInstance", "VehicleCrewSolution"]
