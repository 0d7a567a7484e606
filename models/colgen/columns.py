"""The columns of a set-partitioning problem: duties or routes, each a list of the rows that it covers."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray

_ONE_KIND = np.zeros(0, np.int8)
_WHOLE = 1e-6
"""Keeps a share that is a whole number from being rounded down."""
_KIND_CODE = 0x9E3779B97F4A7C
"""What a column's kind adds to the hash of its rows."""


class Quotas(NamedTuple):
    """Rows that limit the mix of kinds of column: `weights @ chosen_of_each_kind <= limits`."""

    weights: FloatArray  # (quotas, kinds)
    limits: FloatArray  # (quotas,)

    def for_count(self, columns: int | None) -> "Quotas":
        """If exactly so many are chosen, or with None any number. A row with a negative weight is a share."""
        shares = np.maximum(-self.weights.min(axis=1), 0)
        room = shares * (columns or 0)
        return self._replace(
            limits=np.where(shares > 0, np.minimum(np.floor(room + _WHOLE) - room, 0), self.limits)
        )

    def after(self, taken: IntArray | FloatArray) -> "Quotas":
        """What is left once so many columns of each kind are chosen."""
        return self._replace(limits=self.limits - self.weights @ taken)


NO_QUOTAS = Quotas(np.zeros((0, 1)), np.zeros(0))


class Columns(NamedTuple):
    """Column `k` covers `rows[starts[k]:starts[k + 1]]`, and at least one row."""

    starts: IntArray  # (columns + 1,) int64
    rows: IntArray  # (entries,) int32
    costs: FloatArray  # (columns,)
    kinds: IntArray = _ONE_KIND  # (columns,) int8, such as types of duty. Empty if all are of kind 0

    @property
    def size(self) -> int:
        return len(self.costs)

    def kind_of(self) -> IntArray:
        """(columns,)"""
        return self.kinds if len(self.kinds) else np.zeros(self.size, np.int8)

    def lists(self) -> list[list[int]]:
        rows = self.rows.tolist()
        return [rows[first:last] for first, last in pairwise(self.starts.tolist())]

    def sums(self, per_row: FloatArray) -> FloatArray:
        """For each column, the sum of `per_row` over its rows."""
        return np.add.reduceat(per_row[self.rows], self.starts[:-1]) if self.size else per_row[:0]

    def coverage(self, values: FloatArray, row_count: int) -> FloatArray:
        """For each row, the sum of `values` over its columns."""
        return np.bincount(self.rows, np.repeat(values, np.diff(self.starts)), row_count)

    def take(self, chosen: IntArray | BoolArray) -> "Columns":
        lengths = np.diff(self.starts)[chosen]
        starts = _starts(lengths)
        entries = np.repeat(self.starts[:-1][chosen] - starts[:-1], lengths) + np.arange(starts[-1])
        return Columns(starts, self.rows[entries], self.costs[chosen], self.kind_of()[chosen])

    def joined(self, other: "Columns") -> "Columns":
        return Columns(
            np.concatenate([self.starts, other.starts[1:] + self.starts[-1]]),
            np.concatenate([self.rows, other.rows]),
            np.concatenate([self.costs, other.costs]),
            np.concatenate([self.kind_of(), other.kind_of()]),
        )

    def within(self, rows: BoolArray) -> BoolArray:
        """Which columns cover only these rows."""
        return self.sums((~rows).astype(np.int64)) == 0

    def renumbered(self, numbers: IntArray) -> "Columns":
        """With row `r` called `numbers[r]`."""
        return self._replace(rows=numbers[self.rows].astype(np.int32))

    def keys(self, row_count: int) -> IntArray:
        """A hash of each column's kind and set of rows. A clash only loses a column."""
        return self.sums(_row_codes(row_count)) + _KIND_CODE * self.kind_of().astype(np.int64)

    def new_to(self, known: "Columns", row_count: int) -> "Columns":
        """The columns whose kind and set of rows is not in `known`, each once."""
        keys, firsts = np.unique(self.keys(row_count), return_index=True)
        return self.take(firsts[~np.isin(keys, known.keys(row_count), assume_unique=True)])

    def distinct(self) -> "Columns":
        """Each kind and list of rows once. Unlike `new_to`, it never loses a column."""
        entries, starts = self.rows.tobytes(), (self.rows.itemsize * self.starts).tolist()
        spans = zip(self.kind_of().tolist(), pairwise(starts), strict=True)
        lasts = {(kind, entries[first:last]): column for column, (kind, (first, last)) in enumerate(spans)}
        return self.take(np.fromiter(lasts.values(), np.int64))


def columns_of(lists: Sequence[Sequence[int]] = (), costs: Iterable[float] = ()) -> Columns:
    lengths = np.array([len(rows) for rows in lists], np.int64)
    return Columns(_starts(lengths), np.fromiter(chain(*lists), np.int32), np.fromiter(costs, np.float64))


def unpadded(starts: IntArray, padded: IntArray, costs: FloatArray, kinds: IntArray) -> Columns:
    """Column `k` covers the rows in `padded[starts[k]:starts[k + 1]]`, a table with -1 for none."""
    real = padded >= 0
    return Columns(_starts(real.sum(axis=1))[starts], padded[real].astype(np.int32), costs, kinds)


def _starts(lengths: IntArray) -> IntArray:
    return np.concatenate([np.zeros(1, np.int64), np.cumsum(lengths)])


@lru_cache(maxsize=4)
def _row_codes(row_count: int) -> IntArray:
    return np.random.default_rng(0).integers(0, 1 << 56, row_count)
