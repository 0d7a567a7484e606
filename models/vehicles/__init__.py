"""Vehicle scheduling as a min-cost flow, and its Pyomo twin."""

from .twin import build_model, solution_of

__all__ = ["build_model", "solution_of"]
