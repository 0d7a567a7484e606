"""What the column generations over duties share: steering a proximal master, and fixing its columns."""

from collections.abc import Iterator

import numpy as np

from ..core.arrays import BoolArray, IntArray
from .colgen.proximal import ProximalMaster

SOFT, FIRM = 0.5, 3.0
"""Stiffnesses, in costs per row: to begin with, and at most when a dive goes on from a solved master."""
_SOFTEST, _STIFFEST, _STIFFNESS_STEP = 0.02, 30.0, 1.06
_SURE = 0.8


class Generation:
    """A master, and what the rounds so far say of it. A subclass adds the pricing."""

    def __init__(self, master: ProximalMaster, stiffness: float = SOFT) -> None:
        self.master = master
        self.error = 1.0
        """How far from converged: the greater of the rows' mean shortfall and the best column's gain."""
        self._stiffness = stiffness
        self._mean_duals, self._mean_count_dual = master.duals.copy(), master.count_dual

    def estimate(self) -> float:
        """About the LP's value. It is no bound."""
        return float(self._mean_duals.sum()) + self._mean_count_dual * self.master.count.target

    def _end_round(self, best: float, column_scale: float, balance: float) -> None:
        """`best` is the least cost less duals that pricing found, and `column_scale` a column's usual cost.

        A stiffer master covers the rows sooner, but its duals swing further from what pricing allows. So
        the stiffness keeps the best column's gain at about `balance` times the shortfall.
        """
        master = self.master
        gain = max(0.0, master.count_dual - best) / column_scale
        shortfall = float(np.abs(master.shortfalls()).mean())
        self.error += 0.3 * (max(gain, shortfall) - self.error)
        self._stiffness *= _STIFFNESS_STEP if gain < balance * shortfall else 1 / _STIFFNESS_STEP
        self._stiffness = min(max(self._stiffness, _SOFTEST), _STIFFEST)
        self._mean_duals += 0.2 * (master.duals - self._mean_duals)
        self._mean_count_dual += 0.2 * (master.count_dual - self._mean_count_dual)


def columns_to_fix(
    master: ProximalMaster, order: IntArray, wanted: int, taken: BoolArray
) -> Iterator[tuple[int, list[int]]]:
    """One step of a dive: the first `wanted` columns of `order` that share no row, and any near 1.

    Yields each with its rows, and marks them as `taken`.
    """
    for column, rows in zip(order.tolist(), master.columns.take(order).lists(), strict=True):
        if (wanted > 0 or master.values[column] > _SURE) and not taken[rows].any():
            taken[rows], wanted = True, wanted - 1
            yield column, rows
