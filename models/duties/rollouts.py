"""Many different duties from one completion table: heuristic pricing.

The best duties under one set of duals all share the same few pieces, and a master gains little from more than
a handful of them. So these are built greedily along the table, and each lowers the duals of its own pieces
until it has nothing left to gain, which sends the next one elsewhere.
"""

from typing import Any

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.jit import inner, kernel
from ...instances.duties.arrays import DutyData
from ...instances.duties.resources import (
    is_barred,
    last_start_after,
    link_between,
    missing_time,
    surely_split,
)
from .label_bounds import bound_after_rest, bound_after_split, extend_label, final_value, start_label
from .table import Completion, charge, is_pause

_OVERSHOOT = 2.0
"""A duty lowers its pieces' duals by this many times its gain."""


@kernel
def roll_out(
    data: DutyData, table: Completion, duals: FloatArray, threshold: float, attempts: int, path: Any
) -> tuple[IntArray, IntArray]:
    """Where each duty starts among their pieces, and those pieces. `path` holds its labels and two more."""
    lowered, promise = duals.copy(), np.empty(len(duals))
    for position in range(len(duals)):
        promise[position] = start_label(data, table, position, 0.0, path[0])
    starts, rows = np.zeros(attempts + 1, np.int64), np.empty(attempts * len(path), np.int32)
    count = 0
    for _ in range(attempts):
        first = 0
        for position in range(len(duals)):
            if promise[position] - lowered[position] < promise[first] - lowered[first]:
                first = position
        if promise[first] - lowered[first] == np.inf:
            break
        length, value = _follow(data, table, lowered, first, path)
        promise[first] = max(value, threshold) + lowered[first]
        if length:
            for depth in range(length):
                rows[starts[count] + depth] = path[depth].position
                lowered[path[depth].position] -= _OVERSHOOT * max(0.0, threshold - value) / length
            starts[count + 1] = starts[count] + length
            count += 1
    return starts[: count + 1], rows[: starts[count]]


@inner
def _follow(data: DutyData, table: Completion, duals: FloatArray, first: int, path: Any) -> tuple[int, float]:
    """Always take the most promising piece. Returns the best legal duty's length and value."""
    rules, scratch = data.types[0], path[-1]
    start_label(data, table, first, duals[first], path[0])
    length, best, depth, goes_on = 0, np.inf, 0, True
    while goes_on:
        label = path[depth]
        piece, value = data.pieces[label.position], final_value(data, label)
        depth += 1
        if value < best:
            length, best = depth, value
        goes_on, least, after_split = False, best, bound_after_split(rules, table, label)
        latest = min(last_start_after(rules, piece), label.sign_on + rules.max_spread - rules.least_trail)
        for later in range(label.position + 1, len(duals)):
            after = data.pieces[np.uint64(later)]
            if after.start > latest:
                break
            if after_split >= least and surely_split(data, piece, after.start):
                break
            if is_barred(piece, after) or missing_time(data, piece, after) > 0:
                continue
            link = link_between(data, piece, after)
            if label.splits + (link.unpaid > 0) > rules.max_splits:
                continue
            if is_pause(rules, link):
                cost = charge(table, link, after) - duals[later]
                if cost + bound_after_rest(table, label, link, later) >= least:
                    continue
            if extend_label(data, table, label, link, later, duals[later], scratch) < least:
                goes_on, least = True, scratch.lower_bound
                path[depth] = scratch
    return length, best
