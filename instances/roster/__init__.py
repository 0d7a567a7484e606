"""The roster problem: give each driver a duty or a day off, for weeks."""

from .instance import Day, Driver, Duty, Employee, RosterInstance, RosterSolution
from .reader import roster_from_duties

__all__ = ["Day", "Driver", "Duty", "Employee", "RosterInstance", "RosterSolution", "roster_from_duties"]
