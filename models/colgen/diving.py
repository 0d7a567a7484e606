"""Diving: fix the columns that the master likes best, solve what is left, and repeat."""

from collections.abc import Iterator

from ...core.arrays import BoolArray, IntArray
from .proximal import ProximalMaster

MOST_RESUMED_STEP = 3.0
"""The longest step size that a dive takes over from a solved master. Fixing columns unsettles its duals."""
_NEARLY_WHOLE = 0.8
"""A column with a greater value is fixed as well, however few were asked for."""


def columns_to_fix(
    master: ProximalMaster, order: IntArray, wanted: int, taken: BoolArray
) -> Iterator[tuple[int, list[int]]]:
    """One step of a dive: the first `wanted` columns of `order` that share no row, and any near 1.

    Yields each with its rows, and marks them as `taken`.
    """
    for column, rows in zip(order.tolist(), master.columns.take(order).lists(), strict=True):
        if (wanted > 0 or master.values[column] > _NEARLY_WHOLE) and not taken[rows].any():
            taken[rows], wanted = True, wanted - 1
            yield column, rows
