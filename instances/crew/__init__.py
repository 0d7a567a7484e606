"""Crew scheduling: cover a timetable with drivers' duties."""

from .instance import CrewInstance, CrewSolution, Duty

__all__ = ["CrewInstance", "CrewSolution", "Duty"]
