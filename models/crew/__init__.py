"""Set partitioning for crews. `build_model` is the model over all duties; real timetables generate columns."""

from .compact import build_model, solution_of

__all__ = ["build_model", "solution_of"]
