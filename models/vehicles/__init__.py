"""Vehicle scheduling as a min-cost flow, and as a compact model in Pyomo."""

from .compact import build_model, solution_of

__all__ = ["build_model", "solution_of"]
