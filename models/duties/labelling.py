"""The labelling algorithm for the resource-constrained shortest path that prices duties of one type.

Each piece keeps its `width` most promising labels. Dropping one is safe for the bound, because its lower
bound is at most the value of any duty that it could have become, and each piece reports the least of those.
"""

from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.jit import inlined, inner, kernel
from ...instances.duties.arrays import FREE, NONE, DutyData, Record
from ...instances.duties.resources import (
    LABEL,
    dominates,
    is_barred,
    link_between,
    may_be_paid,
    missing_time,
    paid_link,
    settle,
)
from ...instances.duties.rule_records import NEVER
from .label_bounds import bound_after_rest, bound_after_split, extend_label, final_value, start_label
from .table import Completion, charge, is_pause


class Labelling(NamedTuple):
    labels: Any  # (capacity,) of LABEL, piece by piece. The last is scratch
    first: IntArray  # (pieces + 1,) where each piece's labels start
    bounds: FloatArray  # (width + 1,) the lower bounds of the current piece's labels
    may_start: BoolArray  # (pieces,)
    split_from: IntArray  # (pieces,) any link to a piece that starts then, or later, is a split
    closing: IntArray  # (pieces,) the best label to end a duty at each piece, or -1
    value: FloatArray  # (pieces,) that duty's reduced cost
    after_split: FloatArray  # (pieces,) the least lower bound of each piece's labels if a split comes next
    dropped: FloatArray  # (pieces,) the least lower bound of a label that did not fit
    threshold: float
    width: int


def new_labelling(data: DutyData, may_start: BoolArray, threshold: float, width: int) -> Labelling:
    count, detours = len(data.pieces), data.stops["longest_detour"][data.pieces["destination"]]
    shortest = data.types["min_split"][0] + data.types["split_leeway"][0]
    return Labelling(
        np.empty(count * width + 2, LABEL),
        np.zeros(count + 1, np.int64),
        np.empty(width + 1),
        may_start,
        data.pieces["release"].astype(np.int64) + shortest + detours,
        np.full(count, -1),
        np.full(count, threshold, np.float64),
        np.full(count, np.inf),
        np.full(count, np.inf),
        float(threshold),
        width,
    )


@kernel
def label_pieces(
    data: DutyData, table: Completion, duals: FloatArray, state: Labelling, position: int, budget: int
) -> int:
    """Label the pieces from `position` on, for about `budget` steps. Returns the first still to do."""
    labels, rules = state.labels, data.types[0]
    fresh = labels[-1]
    while position < len(duals) and budget > 0:
        piece, dual, base = data.pieces[position], duals[position], state.first[position]
        count, cutoff, dropped = 0, state.threshold, np.inf
        earliest = piece.end - rules.max_spread + rules.signing
        if state.may_start[position] and start_label(data, table, position, dual, fresh) < cutoff:
            count = _insert(rules, state, base, count, fresh, piece)
        for earlier in range(position - 1, -1, -1):
            before, parents = (
                data.pieces[np.uint64(earlier)],
                range(state.first[earlier], state.first[earlier + 1]),
            )
            if before.start < earliest or piece.forced_previous == NONE:
                break
            budget -= 1
            if is_barred(before, piece):
                continue
            if piece.forced_previous != FREE:
                earliest = NEVER  # No other piece can come before.
            if piece.start >= state.split_from[earlier] and state.after_split[earlier] >= cutoff:
                dropped = min(dropped, state.after_split[earlier])
                continue
            if state.first[earlier] == state.first[earlier + 1] or missing_time(data, before, piece) > 0:
                continue
            link = link_between(data, before, piece)
            for paid in range(1 + may_be_paid(rules, link)):
                link = paid_link(data, before, piece) if paid else link
                cost, rests = charge(table, link, piece) - dual, is_pause(rules, link)
                for parent in parents:
                    budget -= 1
                    label, bound = labels[np.uint64(parent)], -np.inf
                    if label.splits + (link.unpaid > 0) > rules.max_splits:
                        continue
                    if rests:
                        bound = cost + bound_after_rest(table, label, link, position)
                    if bound < cutoff:
                        bound = extend_label(data, table, label, link, position, dual, fresh)
                    if bound >= cutoff:
                        dropped = min(dropped, bound)
                        continue
                    budget -= count
                    fresh.parent = parent
                    count = _insert(rules, state, base, count, fresh, piece)
                    if count > state.width:
                        count, cutoff = state.width, _drop_worst(state, base)
                        dropped = min(dropped, cutoff)
        state.dropped[position], state.first[position + 1] = dropped, base + count
        _close(data, table, state, position)
        position += 1
    return position


@inner
def _insert(rules: Record, state: Labelling, base: int, count: int, fresh: Record, piece: Record) -> int:
    """Add `fresh` to a piece's labels unless one dominates it, and drop those that it dominates."""
    settle(rules, fresh, piece)
    labels, bounds, bound, slot = state.labels, state.bounds, fresh.lower_bound, 0
    while slot < count:
        other = labels[np.uint64(base + slot)]
        if bounds[np.uint64(slot)] <= bound:
            if dominates(rules, other, fresh, piece):
                return count
        elif dominates(rules, fresh, other, piece):
            count -= 1
            _move(state, base, count, slot)
            continue
        slot += 1
    labels[base + count], bounds[count] = fresh, bound
    return count + 1


@inlined
def _move(state: Labelling, base: int, source: int, target: int) -> None:
    if source != target:
        state.labels[base + target], state.bounds[target] = state.labels[base + source], state.bounds[source]


@inner
def _drop_worst(state: Labelling, base: int) -> float:
    """Of one label more than the width. Returns its lower bound."""
    worst = 0
    for slot in range(1, state.width + 1):
        worst = slot if state.bounds[np.uint64(slot)] >= state.bounds[np.uint64(worst)] else worst
    bound = state.bounds[worst]
    _move(state, base, state.width, worst)
    return bound


@inner
def _close(data: DutyData, table: Completion, state: Labelling, position: int) -> None:
    for slot in range(state.first[position], state.first[position + 1]):
        label = state.labels[slot]
        state.after_split[position] = min(
            state.after_split[position], bound_after_split(data.types[0], table, label)
        )
        value = final_value(data, label)
        if value < state.value[position]:
            state.value[position], state.closing[position] = value, slot


@kernel
def least_start(data: DutyData, table: Completion, duals: FloatArray, scratch: Any) -> float:
    """The table's own bound on every duty."""
    least = np.inf
    for position in range(len(duals)):
        least = min(least, start_label(data, table, position, duals[position], scratch[0]))
    return least


@kernel
def trace(state: Labelling) -> tuple[IntArray, IntArray]:
    """The closed duties: where each starts among their pieces, and those pieces."""
    starts, count = np.zeros(len(state.closing) + 1, np.int64), 0
    for slot in state.closing:
        length = 0
        while slot >= 0:
            slot, length = state.labels[slot].parent, length + 1
        if length:
            starts[count + 1] = starts[count] + length
            count += 1
    rows, entry = np.empty(starts[count], np.int32), starts[count]
    for slot in state.closing[::-1]:
        while slot >= 0:
            entry -= 1
            rows[entry], slot = state.labels[slot].position, state.labels[slot].parent
    return starts[: count + 1], rows
