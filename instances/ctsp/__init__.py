"""The clustered TSP: its instance, tour, checker and files."""

from .checker import check
from .instance import CtspInstance, Tour

__all__ = ["CtspInstance", "Tour", "check"]
