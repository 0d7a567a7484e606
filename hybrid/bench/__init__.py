"""Comparing methods over instances and seeds."""

from .runner import Bench

__all__ = ["Bench"]
