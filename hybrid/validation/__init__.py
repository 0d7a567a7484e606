"""Judging a heuristic against proved optima."""

from .campaign import Counterexample, Validation, validate

__all__ = ["Counterexample", "Validation", "validate"]
