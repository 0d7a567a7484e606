"""Labels: partial duties, as pricing and enumeration grow them one trip at a time.

A duty's *reduced cost* here is its cost less its trips' duals. The dual of the row that counts duties is the
same for all of them, so callers put it in their threshold.
"""

from typing import Any, TypeAlias

import numpy as np

from ...core.jit import inlined
from ...instances.crew.arrays import CostCurve, DutyData
from ...instances.crew.evaluation import closing_cost, on_curve, pay
from .completion import SPLIT, UNSPLIT, Completion

Label: TypeAlias = Any
LABEL = np.dtype(
    [
        ("lower_bound", "f8"),  # on the reduced cost of any duty that begins like this
        ("partial_bound", "f8"),  # the same, without the completion table's part
        ("ticks", "i4"),  # of work
        ("time_left", "i4"),
        ("last_tick", "i4"),  # when that runs out
        ("splits", "i4"),
        ("reduced_cost", "f8"),  # so far: the links' cost less the trips' duals
        ("reduced_cost_with_pay", "f8"),  # that, with the pay for the work so far
        ("last_end", "i4"),  # when the last trip must end
        ("work_end", "i4"),  # the same, if no other split is taken
        ("first_end", "i4"),  # before when it must not end
        ("driving_left", "i4"),
        ("stretch_left", "i4"),  # driving left before a break
        ("needs_break", "i4"),
        ("start", "i4"),
        ("work", "i4"),
        ("driving", "i4"),
        ("trip", "i4"),
        ("parent", "i4"),
    ]
)


@inlined
def begin(data: DutyData, trip: int, label: Label) -> None:
    """Make `label` a driver who has signed on and is about to work `trip`, with no gap."""
    label.reduced_cost, label.start, label.trip = 0.0, data.start[trip], -1
    label.work, label.driving, label.splits = data.limits.signing, 0, 0
    label.stretch_left, label.needs_break = data.limits.max_stretch, data.limits.break_required


@inlined
def extend(
    data: DutyData, table: Completion, label: Label, trip: int, gap: int, cost: float, out: Label
) -> float:
    """Put in `out` the resources of `label` after a gap and `trip`, which add `cost`.

    Returns its lower bound, which is infinite past a limit. `settle` completes a label that is kept.
    """
    limits, length = data.limits, data.end[trip] - data.start[trip]
    split, rests = gap >= limits.min_split, gap >= limits.min_break and label.trip >= 0
    spread = data.end[trip] - label.start + limits.signing
    work, splits = label.work + length + (0 if split else gap), label.splits + split
    stretch_left = (limits.max_stretch if rests else label.stretch_left) - length
    if spread > limits.max_spread or work > limits.max_work or splits > limits.max_splits:
        return np.inf
    if stretch_left < 0 or label.driving + length > limits.max_driving:
        return np.inf
    out.reduced_cost, out.start, out.trip = label.reduced_cost + cost, label.start, trip
    out.work, out.driving, out.splits = work, label.driving + length, splits
    out.stretch_left, out.needs_break = stretch_left, label.needs_break and not rests
    out.partial_bound = out.reduced_cost + data.weights.paid * work - table.error
    state = (
        _quotient(limits.max_stretch - stretch_left - length, table.level) + table.levels * out.needs_break
    )
    out.ticks = _quotient(work - limits.signing - table.into_tick[trip] + table.tick - 1, table.tick)
    out.time_left = limits.max_spread - spread
    if splits and splits == limits.max_splits:
        out.time_left = min(out.time_left, limits.max_work - work)
    ticks_left = _quotient(table.into_tick[trip] + out.time_left, table.tick)
    out.last_tick = table.end_tick[trip] + ticks_left
    if splits:
        rest = np.float32(np.inf)
        for ticks in range(ticks_left + 1):
            value = table.rest[SPLIT, np.uint64(trip), np.uint64(ticks * table.states + state)]
            value += table.premiums[np.uint64(out.ticks + ticks)]
            rest = value if value < rest else rest
    else:
        rest = table.rest[UNSPLIT, trip, out.ticks * table.states + state]
    out.lower_bound = out.partial_bound + rest
    return out.lower_bound


@inlined
def bound_after_rest(
    data: DutyData, table: Completion, label: Label, trip: int, gap: int, cost: float
) -> float:
    """A quicker, weaker lower bound for `trip` after a break or a split. `cost` includes the charge."""
    split, weights = gap >= data.limits.min_split, data.weights
    if not (split or label.splits):
        ticks = label.ticks + table.end_tick[trip] - table.end_tick[label.trip]
        if ticks >= table.ticks:
            return np.inf
        return label.partial_bound + cost + table.rested[UNSPLIT, np.uint64(trip), np.uint64(ticks)]
    ticks = min(label.last_tick - table.end_tick[trip], table.ticks - 1)
    if ticks < 0:
        return np.inf
    short = max(0, weights.guaranteed - label.work - label.time_left + gap * split)
    rest = table.rested[SPLIT, np.uint64(trip), np.uint64(ticks)] + (weights.paid + weights.shortfall) * short
    return label.partial_bound + cost + rest


@inlined
def bound_after_split(data: DutyData, table: Completion, label: Label) -> float:
    """The lower bound if a split comes next."""
    if label.splits == data.limits.max_splits:
        return np.inf
    return (
        label.lower_bound if label.splits else label.partial_bound + table.splitting[label.trip, label.ticks]
    )


@inlined
def _quotient(seconds: int, unit: int) -> Any:
    """For numbers of 0 or more. A 32-bit division is several times quicker."""
    return np.int64(np.uint32(seconds) // np.uint32(unit))


@inlined
def settle(data: DutyData, label: Label, day_end: int) -> None:
    """Work out what `label` has left. Each limit is cut to what the others allow, so more labels compare."""
    limits, end = data.limits, data.end[label.trip]
    last_end = min(day_end, label.start + limits.max_spread - limits.signing)
    label.work_end = min(last_end, end + limits.max_work - label.work)
    label.last_end = last_end if label.splits < limits.max_splits else label.work_end
    label.first_end = max(end, label.start + limits.min_spread - limits.signing)
    label.driving_left = min(limits.max_driving - label.driving, label.work_end - end)
    label.stretch_left = min(label.stretch_left, label.driving_left)
    label.reduced_cost_with_pay = label.reduced_cost + pay(data.weights, label.work)


@inlined
def closed_reduced_cost(data: DutyData, label: Label) -> float:
    """The reduced cost of the duty that ends here. Infinite if it may not."""
    spread = data.end[label.trip] - label.start + data.limits.signing
    if label.needs_break or spread < data.limits.min_spread:
        return np.inf
    return label.reduced_cost + closing_cost(data, label.work, label.driving, label.splits)


@inlined
def dominates(data: DutyData, label: Label, other: Label) -> bool:
    """Whether every way to finish `other` is open to `label`, at the same trip, and costs it no more."""
    if not (
        (label.last_end >= other.last_end)
        & (label.work_end >= other.work_end)
        & (label.first_end <= other.first_end)
        & (label.driving_left >= other.driving_left)
        & (label.stretch_left >= other.stretch_left)
        & (label.splits <= other.splits)
        & (label.needs_break <= other.needs_break)
    ):
        return False
    weights, longer = data.weights, label.work - other.work
    # `pay` is convex, so a lead with less work only grows; with more work, it shrinks at the steepest slope.
    if longer >= 0:
        lead = other.reduced_cost - label.reduced_cost - (weights.paid + weights.overtime) * longer
    else:
        lead = other.reduced_cost_with_pay - label.reduced_cost_with_pay
    if lead < 0 or weights.idle_curve.beyond + weights.overtime_curve.beyond == 0:
        return lead >= 0
    more_paid = max(longer, max(label.work, weights.guaranteed) - max(other.work, weights.guaranteed))
    idler = more_paid + other.driving - label.driving
    return lead >= _greatest_rise(weights.idle_curve, idler) + _greatest_rise(weights.overtime_curve, longer)


@inlined
def insert(data: DutyData, labels: Any, base: int, top: int, fresh: Label) -> int:
    """Put `fresh` among `labels[base:top]` unless one dominates it, and drop those that it dominates."""
    place = base
    while place < top and labels[place].lower_bound <= fresh.lower_bound:
        if dominates(data, labels[place], fresh):
            return top
        place += 1
    kept = place
    for position in range(place, top):
        if not dominates(data, fresh, labels[position]):
            if kept != position:
                labels[kept] = labels[position]
            kept += 1
    for position in range(kept, place, -1):
        labels[position] = labels[position - 1]
    labels[place] = fresh
    return kept + 1


@inlined
def _greatest_rise(curve: CostCurve, seconds: int) -> float:
    """The most that a curve can climb over this many seconds: at its foot, or over the step at its limit."""
    if seconds <= 0:
        return 0.0
    return max(on_curve(curve, seconds), curve.beyond - on_curve(curve, curve.limit - seconds))
