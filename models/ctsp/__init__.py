"""Formulations and bounds for the clustered TSP."""

from .chisman import build_model, solution_of

__all__ = ["build_model", "solution_of"]
