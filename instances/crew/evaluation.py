"""The duty rules, compiled: what pricing and the searches share. The checker does not use them."""

from ...core.arrays import IntArray
from ...core.jit import inlined, inner
from .arrays import NEVER, CostCurve, DutyData, Limits, Weights

FIXED_VIOLATION = 1800
"""The excess, in seconds, that a broken rule without a size counts for."""
_LEAST_LINK_EXCESS = 600
"""An illegal connection counts for these seconds, plus the time that it misses."""


@inlined
def changes_vehicle(data: DutyData, before: int, after: int) -> bool:
    return data.block[before] != data.block[after] and data.block[before] * data.block[after] != 0


@inlined
def changes_line(data: DutyData, before: int, after: int) -> bool:
    return data.line[before] != data.line[after] and data.line[before] * data.line[after] != 0


@inlined
def missing_time(data: DutyData, before: int, after: int) -> int:
    """By how much the gap between two trips is too short for one driver. At most 0 if it is long enough."""
    needed = data.least_gap[data.destination[before], data.origin[after]]
    if needed > data.limits.same_vehicle_gap and data.block[before] == data.block[after] != 0:
        needed = data.limits.same_vehicle_gap
    if data.limits.vehicle_change > needed and changes_vehicle(data, before, after):
        needed = data.limits.vehicle_change
    if changes_line(data, before, after) and not data.lines_mix[data.line[before], data.line[after]]:
        needed = NEVER
    if len(data.succession) and data.succession[before, after] < 0:
        needed = NEVER
    return needed - (data.start[after] - data.end[before])


@inlined
def link_cost(data: DutyData, before: int, after: int) -> float:
    """The cost of the gap and the changes between two trips."""
    weights, gap = data.weights, data.start[after] - data.end[before]
    cost = weights.split if gap >= data.limits.min_split else weights.waiting * max(gap, 0)
    return _with_changes(data, before, after, cost)


@inlined
def _with_changes(data: DutyData, before: int, after: int, cost: float) -> float:
    """`cost`, plus that of the changes between two trips."""
    weights = data.weights
    if weights.vehicle_change + weights.line_change + weights.place_change > 0:
        cost += weights.vehicle_change * changes_vehicle(data, before, after)
        cost += weights.line_change * changes_line(data, before, after)
        cost += weights.place_change * bool(data.apart[data.destination[before], data.origin[after]])
    if len(data.succession):
        cost += weights.succession * max(float(data.succession[before, after]), 0.0)
    return float(cost)


@inlined
def pay(weights: Weights, work: int) -> float:
    """The cost that is convex in a duty's work. Its slope is at most `weights.paid + weights.overtime`."""
    return (
        weights.paid * max(work, weights.guaranteed)
        + weights.shortfall * max(0, weights.guaranteed - work)
        + weights.overtime * max(0, work - weights.overtime_after)
    )


@inlined
def on_curve(curve: CostCurve, seconds: int) -> float:
    if seconds <= 0:
        return 0.0
    return curve.beyond if seconds > curve.limit else curve.scale * (seconds / 60) ** curve.power


@inlined
def paid_break(limits: Limits, splits: int) -> int:
    """The part of a duty's gaps that is its required break, and so is no waiting."""
    return limits.min_break if limits.break_required and splits == 0 else 0


@inlined
def closing_cost(data: DutyData, work: int, driving: int, splits: int) -> float:
    """The cost of a legal duty, but for its links. They charge its required break as waiting."""
    return _day_cost(data, work, driving, splits) - data.weights.waiting * paid_break(data.limits, splits)


@inlined
def _day_cost(data: DutyData, work: int, driving: int, splits: int) -> float:
    """The cost of a legal duty, but for its gaps and changes."""
    weights, rest = data.weights, paid_break(data.limits, splits)
    idle = max(work, weights.guaranteed) - data.limits.signing - driving - rest
    return (
        weights.per_duty
        + pay(weights, work)
        + on_curve(weights.idle_curve, idle)
        + on_curve(weights.overtime_curve, work - weights.overtime_after)
    )


@inlined
def link_excess(data: DutyData, before: int, after: int) -> int:
    """0 for a legal link, and otherwise a size for searches to reduce."""
    missing = missing_time(data, before, after)
    return 0 if missing <= 0 else _LEAST_LINK_EXCESS + min(missing, FIXED_VIOLATION)


@inner
def measure(data: DutyData, trips: IntArray, length: int) -> tuple[float, int, int]:
    """Cost, excess and deficit of the duty `trips[:length]`. It is legal when the last two are 0.

    Excess is the seconds by which it passes limits. Deficit is what more trips could mend: a missing break,
    or too short a spread. An empty duty has none of the three.
    """
    if length == 0:
        return 0.0, 0, 0
    limits = data.limits
    cost, excess, gaps, unpaid, splits, longest_gap = 0.0, 0, 0, 0, 0, -1
    driving = stretch = data.end[trips[0]] - data.start[trips[0]]
    for position in range(1, length):
        before, after = trips[position - 1], trips[position]
        gap = data.start[after] - data.end[before]
        cost = _with_changes(data, before, after, cost)
        gaps += max(gap, 0)
        excess += link_excess(data, before, after)
        longest_gap = max(longest_gap, gap)
        if gap >= limits.min_break:
            excess += max(0, stretch - limits.max_stretch)
            stretch = 0
            if gap >= limits.min_split:
                unpaid += gap
                splits += 1
        driving += data.end[after] - data.start[after]
        stretch += data.end[after] - data.start[after]
    spread = data.end[trips[length - 1]] - data.start[trips[0]] + limits.signing
    work = spread - unpaid
    excess += max(0, stretch - limits.max_stretch, driving - limits.max_driving)
    excess += max(0, spread - limits.max_spread, work - limits.max_work)
    excess += FIXED_VIOLATION * max(0, splits - limits.max_splits)
    deficit = max(0, limits.min_spread - spread)
    if limits.break_required:
        deficit += max(0, limits.min_break - longest_gap)
    # The break comes off in whole seconds: off the cost, a huge weight would cancel the other terms' digits.
    waiting = gaps - unpaid - paid_break(limits, splits)
    cost += data.weights.waiting * waiting + data.weights.split * splits
    return float(cost) + _day_cost(data, int(work), int(driving), splits), int(excess), int(deficit)
