"""Drivers' duties over pieces of work: what `crew` and `vehicle-crew` share.

A rule is declared in `rules/duty.py`, judged in `checker.py` and compiled in `resources.py`.
"""

from .pieces import Lock, Piece
from .plans import Duty
from .rulebook import Rulebook

__all__ = ["Duty", "Lock", "Piece", "Rulebook"]
