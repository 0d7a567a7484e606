"""The columns of a set-partitioning problem: duties or routes, each a list of the rows that it covers."""

from collections.abc import Iterable, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray


class Columns(NamedTuple):
    """Column `k` covers `rows[starts[k]:starts[k + 1]]`, and at least one row."""

    starts: IntArray  # (columns + 1,) int64
    rows: IntArray  # (entries,) int32
    costs: FloatArray  # (columns,)

    @property
    def size(self) -> int:
        return len(self.costs)

    def lists(self) -> list[list[int]]:
        rows = self.rows.tolist()
        return [rows[first:last] for first, last in pairwise(self.starts.tolist())]

    def sums(self, per_row: FloatArray) -> FloatArray:
        """For each column, the sum of `per_row` over its rows."""
        return np.add.reduceat(per_row[self.rows], self.starts[:-1]) if self.size else per_row[:0]

    def take(self, chosen: IntArray | BoolArray) -> "Columns":
        lengths = np.diff(self.starts)[chosen]
        starts = _starts(lengths)
        entries = np.repeat(self.starts[:-1][chosen] - starts[:-1], lengths) + np.arange(starts[-1])
        return Columns(starts, self.rows[entries], self.costs[chosen])

    def joined(self, other: "Columns") -> "Columns":
        return Columns(
            np.concatenate([self.starts, other.starts[1:] + self.starts[-1]]),
            np.concatenate([self.rows, other.rows]),
            np.concatenate([self.costs, other.costs]),
        )

    def within(self, rows: BoolArray) -> BoolArray:
        """Which columns cover only these rows."""
        return self.sums((~rows).astype(np.int64)) == 0

    def renumbered(self, numbers: IntArray) -> "Columns":
        """With row `r` called `numbers[r]`."""
        return self._replace(rows=numbers[self.rows].astype(np.int32))

    def new_to(self, known: "Columns", row_count: int) -> "Columns":
        """The columns whose set of rows is not in `known`, each once. A clash of hashes only loses one."""
        codes = np.random.default_rng(0).integers(0, 1 << 56, row_count)
        keys, firsts = np.unique(self.sums(codes), return_index=True)
        return self.take(firsts[~np.isin(keys, known.sums(codes), assume_unique=True)])


def columns_of(lists: Sequence[Sequence[int]] = (), costs: Iterable[float] = ()) -> Columns:
    lengths = np.array([len(rows) for rows in lists], np.int64)
    return Columns(_starts(lengths), np.fromiter(chain(*lists), np.int32), np.fromiter(costs, np.float64))


def _starts(lengths: IntArray) -> IntArray:
    return np.concatenate([np.zeros(1, np.int64), np.cumsum(lengths)])
