"""Set partitioning for crews. `build_model` has all duties; real timetables generate them as needed."""

from .compact import build_model, solution_of

__all__ = ["build_model", "solution_of"]
