"""Models for pickup and delivery: a compact MIP for users, and branch, cut and price for the bounds."""

from .compact import build_model, solution_of

__all__ = ["build_model", "solution_of"]
