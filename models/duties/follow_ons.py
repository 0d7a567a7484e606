"""Fixing follow-ons in a dive: pairs of pieces that the LP's duties mostly work one after the other.

That commits to far less than fixing a duty does, so the LP loses less. And pricing gets quicker with each.
"""

from typing import Any

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.jit import kernel
from ...instances.duties.arrays import FREE
from ..colgen.columns import Columns
from .pricing import Pricer
from .relaxation import Relaxation

_NEARLY_SURE = 0.95
"""A follow-on with this much flow is fixed beside the share that is asked for."""
_LEAST_FLOW = 0.5
"""Of any but the first, and of each as a share of what it had before others were fixed."""


def with_follow_ons(
    node: Relaxation, share: float, noise: float, draw: np.random.Generator
) -> Relaxation | None:
    """The LP with about a `share` of its open follow-ons fixed. None if none is open. Rows are pieces."""
    master, pricer = node.master, node.pricing
    assert isinstance(pricer, Pricer)
    pieces, size = pricer.data.pieces.copy(), len(master.duals)
    used, values = master.columns.take(master.values > 0), master.values[master.values > 0]
    before, after = _neighbours(used)
    entries = np.flatnonzero((after >= 0) & (pieces["forced_next"][used.rows] == FREE))
    if not len(entries):
        return None
    column = np.repeat(np.arange(used.size), np.diff(used.starts))
    keys, which = np.unique(used.rows[entries].astype(np.int64) * size + after[entries], return_inverse=True)
    flows = np.bincount(which, values[column[entries]])
    order = np.argsort(
        -np.where(flows >= _NEARLY_SURE, 1 + flows, flows * (1 - noise * draw.random(len(flows))))
    )
    wanted = np.count_nonzero(flows >= _NEARLY_SURE) + np.ceil(share * flows[flows < _NEARLY_SURE].sum())
    order, by_row = order[: int(wanted)], np.argsort(used.rows, kind="stable")
    first = np.searchsorted(used.rows[by_row], np.arange(size + 1))
    pairs = np.stack(np.divmod(keys[order], size), axis=1)
    ones, others = pairs[
        _consistent(pairs, flows[order], first, column[by_row], before[by_row], after[by_row], values)
    ].T
    pieces["forced_next"][ones], pieces["forced_previous"][others] = pieces["id"][others], pieces["id"][ones]
    return node.under(pricer.over(pricer.data._replace(pieces=pieces)), _agreeing(master.columns, pieces))


def _neighbours(columns: Columns) -> tuple[IntArray, IntArray]:
    """For each entry, the row before it and after it in its column, or -1."""
    before, after = np.roll(columns.rows, 1), np.roll(columns.rows, -1)
    before[columns.starts[:-1]], after[columns.starts[1:] - 1] = -1, -1
    return before, after


def _agreeing(columns: Columns, pieces: Any) -> BoolArray:
    clashes = np.zeros(len(columns.rows), np.int64)
    for field, neighbour in zip(("forced_previous", "forced_next"), _neighbours(columns), strict=True):
        forced = pieces[field][columns.rows]
        clashes += (forced >= 0) & ((neighbour < 0) | (forced != pieces["id"][neighbour]))
    return np.add.reduceat(clashes, columns.starts[:-1]) == 0


@kernel
def _consistent(
    pairs: IntArray,
    flows: FloatArray,
    first: IntArray,
    column: IntArray,
    before: IntArray,
    after: IntArray,
    values: FloatArray,
) -> BoolArray:
    """Which pairs to fix, in turn, so that each chain of them is still in some of the LP's duties.

    The entries of row `r` are those from `first[r]` to `first[r + 1]`.
    """
    chosen, left = np.zeros(len(pairs), np.bool_), values.copy()
    for pair in range(len(pairs)):
        one, other, flow = pairs[pair, 0], pairs[pair, 1], 0.0
        for entry in range(first[one], first[one + 1]):
            flow += left[column[entry]] * (after[entry] == other)
        chosen[pair] = pair == 0 or min(flows[pair], flow / flows[pair]) > _LEAST_FLOW
        if chosen[pair]:
            for entry in range(first[one], first[one + 1]):
                left[column[entry]] *= after[entry] == other
            for entry in range(first[other], first[other + 1]):
                left[column[entry]] *= before[entry] == one
    return chosen
