"""Judging a heuristic against proved optima."""

from .campaign import validate
from .findings import Counterexample, Validation

__all__ = ["Counterexample", "Validation", "validate"]
