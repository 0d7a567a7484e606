"""Blocks and duties in one model. `build_model` lists all duties; real timetables generate columns."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .exact import build_model, solution_of

__all__ = ["build_model", "solution_of"]


def __getattr__(name: str) -> Any:
    """Loaded on use: `check` imports this package for the cheap bound, and must not wait for numba."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from . import exact

    return getattr(exact, name)
