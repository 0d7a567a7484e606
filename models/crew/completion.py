"""Lower bounds on what the rest of a duty can add to its reduced cost: a backward recursion over trips.

A partial duty is looked up by its last trip and three things, each rounded in its favour:

- whether it has had a split;
- its *virtual start*: when a duty with no split would have started to have as little time left. That changes
  only at a split, so rounding it to a tick does not add up along a duty;
- a *level*: its driving since the last break, and whether it still needs a break.

Each second of work is charged at the steepest slope of `pay`. What is left of `pay` then falls as work grows,
so a virtual start that is too early, as when the spread binds, only lowers the bound. The limit on total driving
is relaxed with a multiplier, `driving_price`.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.jit import inlined, inner, kernel
from ...instances.crew.arrays import DutyData, most_trips
from ...instances.crew.evaluation import link_cost, missing_time, on_curve, paid_break, pay

UNSPLIT, SPLIT, JUST_SPLIT = 0, 1, 2
TICKS = 48
_MAX_CELLS = 60_000_000


class Completion(NamedTuple):
    rest: FloatArray
    """(2, trips, ticks * states) float32, by the level before the trip. Its own dual is left out."""
    rested: FloatArray
    """(3, trips, ticks) float32: the same after a break. `JUST_SPLIT` is the lesser of two neighbours in
    `SPLIT`, as a split is no whole number of ticks."""
    end_tick: IntArray  # (trips,)
    into_tick: IntArray  # (trips,) seconds from the start of that tick to the trip's end
    tick: int
    """Seconds in a tick."""
    level: int
    """Seconds of driving in a level."""
    levels: int
    states: int
    """The levels, followed by a copy for duties that still need a break, if one is required."""
    slope: float
    driving_price: float = 0.0
    error: float = 0.0
    """What adding up in float32 can be out by."""


def new_completion(data: DutyData) -> Completion:
    limits, count = data.limits, len(data.start)
    tick = max(0, limits.max_work - limits.signing) // (TICKS - 3) + 1
    slack = limits.max_spread - limits.max_work
    tick = next((even for even in range(tick, tick + tick // 4) if slack % even == 0), tick)
    layers, copies = 1 + (limits.max_splits > 0), 1 + limits.break_required
    most_levels = min(55, _MAX_CELLS // (layers * copies * TICKS * max(1, count)))
    level = max(0, limits.max_stretch) + 1
    if 0 < limits.max_stretch < limits.max_driving and most_levels > 1:
        level = -(-limits.max_stretch // (60 * (most_levels - 1))) * 60
    levels = max(0, limits.max_stretch) // level + 1
    return Completion(
        np.empty((layers, count, TICKS * levels * copies), np.float32),
        np.empty((3, count, TICKS), np.float32),
        *np.divmod(data.end, tick),
        tick,
        level,
        levels,
        levels * copies,
        data.weights.paid + data.weights.overtime,
    )


def rounding_error(data: DutyData, table: Completion, duals: FloatArray) -> float:
    """Each link of a duty adds two roundings, of numbers no larger than all of its terms together."""
    weights, limits = data.weights, data.limits
    trips = 1 + most_trips(data)
    rates = 2 * table.slope + table.driving_price + weights.shortfall + 2 * weights.waiting
    link = weights.split + weights.vehicle_change + weights.line_change + weights.place_change
    link += weights.succession * data.succession.max(initial=0)
    terms = weights.per_duty + weights.overtime_curve.beyond + trips * link
    terms += rates * (max(limits.max_spread, weights.guaranteed, limits.min_break) + 3 * table.tick)
    return float((terms + np.sort(np.abs(duals))[-trips:].sum()) * (trips + 2) * 2.0**-23)


@inlined
def link_step(data: DutyData, table: Completion, before: int, after: int) -> tuple[float, int, int]:
    """What a link and its second trip add: the charge for work and driving, ticks, and the least layer."""
    limits, gap = data.limits, data.start[after] - data.end[before]
    cost = (table.slope + table.driving_price) * (data.end[after] - data.start[after])
    shift = table.end_tick[after] - table.end_tick[before]
    if gap < limits.min_split:
        return cost + table.slope * gap, shift, UNSPLIT
    unpaid = min(gap, limits.max_spread - limits.max_work)
    ticks = quotient(unpaid, table.tick)
    return cost, shift - ticks, SPLIT if ticks * table.tick == unpaid else JUST_SPLIT


@inlined
def quotient(seconds: int, unit: int) -> int:
    """For numbers of 0 or more. A 32-bit division is several times quicker."""
    return np.int64(np.uint32(seconds) // np.uint32(unit))  # pyright: ignore[reportReturnType]


@kernel
def fill_completion(data: DutyData, table: Completion, duals: FloatArray, done: int, budget: int) -> int:
    """Fill the table from the last trip back, after `done` trips and for about `budget` steps.

    Returns how many trips are done.
    """
    limits, count, layers = data.limits, len(data.start), len(table.rest)
    resting = np.empty((2, TICKS), np.float32)
    driving_on = np.empty((layers, TICKS * table.states), np.float32)
    while done < count and budget > 0:
        done += 1
        trip = count - done
        resting[:] = np.inf
        driving_on[:] = np.inf
        latest = data.start[trip] + limits.max_spread - limits.signing
        for after in range(trip + 1, count):
            gap = data.start[after] - data.end[trip]
            split = gap >= limits.min_split
            if data.start[after] > latest or (split and limits.max_splits == 0):
                break
            budget -= 1
            if gap < 0 or missing_time(data, trip, after) > 0:
                continue
            cost, shift, onto = link_step(data, table, trip, after)
            cost = np.float32(cost + link_cost(data, trip, after) - duals[after])
            for layer in range(layers if limits.max_splits > split else 1):
                if gap >= limits.min_break:
                    _relax(resting[layer], table.rested[max(onto, layer), after], shift, cost)
                else:
                    _relax(driving_on[layer], table.rest[layer, after], shift * table.states, cost)
                    budget -= table.states // 4
        for layer in range(layers):
            _store(data, table, layer, trip, resting[layer], driving_on[layer])
    return done


@inlined
def _relax(best: FloatArray, later: FloatArray, shift: int, cost: np.float32) -> None:
    # Unsigned indices spare numba's test for negative ones, which lets the loop use vector instructions.
    for cell in range(len(best) - shift):
        value, known = cost + later[np.uint64(cell + shift)], best[np.uint64(cell)]
        best[np.uint64(cell)] = value if value < known else known


@inner
def _store(
    data: DutyData, table: Completion, layer: int, trip: int, resting: FloatArray, driving_on: FloatArray
) -> None:
    """A trip's bounds: the least of signing off, resting and driving on."""
    rest, driven = table.rest[layer, trip], (data.end[trip] - data.start[trip]) // table.level
    rest[:] = np.inf
    for ticks in range(TICKS):
        stop = min(resting[ticks], np.float32(_signing_off(data, table, layer, trip, ticks)))
        for first in range(ticks * table.states, (ticks + 1) * table.states, table.levels):
            for cell in range(first, first + table.levels - driven):
                value = driving_on[np.uint64(cell + driven)]
                rest[np.uint64(cell)] = value if value < stop else stop
            stop = resting[ticks]
        table.rested[layer, trip, ticks] = rest[ticks * table.states]
        if layer == SPLIT:
            table.rested[JUST_SPLIT, trip, ticks] = min(
                rest[ticks * table.states], rest[max(0, ticks - 1) * table.states]
            )


@inlined
def _signing_off(data: DutyData, table: Completion, layer: int, trip: int, ticks: int) -> float:
    limits, weights = data.limits, data.weights
    most = table.into_tick[trip] + ticks * table.tick + limits.signing
    least, most = most - table.tick + 1, min(most, limits.max_work)
    if least > most or (layer == UNSPLIT and most < limits.min_spread):
        return np.inf
    cost = weights.per_duty + pay(weights, most) - table.slope * most
    if layer == SPLIT:
        return cost
    overtime = on_curve(weights.overtime_curve, least - weights.overtime_after)
    return cost + overtime - weights.waiting * paid_break(limits, 0)
