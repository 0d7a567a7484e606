"""Lower bounds on what the rest of a duty can add to its reduced cost: a backward recursion over trips.

A partial duty is looked up by its last trip and its *state*: its driving since the last break, in levels, and
whether it still needs a break. Time is counted in ticks, from a fixed origin, so rounding does not add up
along a duty. All rounding is in the duty's favour.

- Before a split, its start settles both its pay and the time left, so the table is by ticks since the start.
- After a split, the table is by ticks until the end, without the pay, which a lookup adds for each end in
  time.

A split is taken to allow any change of place, line or vehicle, free of charge. Work is charged at its plain
rate as it goes, and `premium` bounds the remainder of the pay. The limit on total driving is left out.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.jit import inlined, inner, kernel
from ...instances.crew.arrays import DutyData, most_trips
from ...instances.crew.evaluation import link_cost, missing_time, on_curve, paid_break
from .params import PRICING

UNSPLIT, SPLIT = 0, 1
_SPAN = PRICING.ticks_per_spread
_RING = 1 << _SPAN.bit_length()
"""The rows of a ring buffer that holds more than one spread of ticks."""
_STEPS_PER_TRIP, _STATES_PER_STEP = 100, 4
"""What storing a trip, and a link without a break, count for against a slice's budget."""


class Completion(NamedTuple):
    rest: FloatArray
    """(layers, trips, ticks * states) float32, by the state before the trip. Its own dual is left out."""
    rested: FloatArray
    """(layers, trips, ticks) float32: the same after a break. After a split, the least up to each tick."""
    splitting: FloatArray  # (trips, ticks) float32, if the first split comes next
    second_parts: FloatArray  # (_RING, ticks) what follows a split, by its first tick and its length
    ring_tick: IntArray  # (_RING,) the first tick that each row stands for
    premiums: FloatArray  # (2 * ticks,) float32, by ticks of work, give or take one
    end_tick: IntArray  # (trips,)
    into_tick: IntArray  # (trips,) seconds from the start of that tick to the trip's end
    tick: int
    """Seconds in a tick."""
    ticks: int
    level: int
    """Seconds of driving in a level."""
    levels: int
    states: int
    """The levels, followed by a copy for duties that still need a break, if one is required."""
    error: float = 0.0
    """What adding up in float32 can be out by."""


def new_completion(data: DutyData) -> Completion:
    limits, count = data.limits, len(data.start)
    tick = max(1, -(-(limits.max_spread - limits.signing) // _SPAN))
    ticks = (
        max(0, (limits.max_spread if limits.max_splits > 1 else limits.max_work) - limits.signing) // tick + 2
    )
    layers, copies = 1 + (limits.max_splits > 0), 1 + limits.break_required
    most_levels = min(
        PRICING.max_levels, PRICING.max_table_cells // (layers * copies * ticks * max(1, count))
    )
    level = max(0, limits.max_stretch) + 1
    if 0 < limits.max_stretch < limits.max_driving and most_levels > 1:
        level = -(-limits.max_stretch // (60 * (most_levels - 1))) * 60
    levels = max(0, limits.max_stretch) // level + 1
    return Completion(
        np.empty((layers, count, ticks * levels * copies), np.float32),
        np.empty((layers, count, ticks), np.float32),
        np.full((count, ticks), np.inf, np.float32),
        np.empty((_RING, ticks), np.float32),
        np.empty(_RING, np.int64),
        np.empty(2 * ticks, np.float32),
        *np.divmod(data.end, tick),
        tick,
        ticks,
        level,
        levels,
        levels * copies,
    )


def rounding_error(data: DutyData, duals: FloatArray, threshold: float) -> float:
    """What the table can overstate a duty by, if its reduced cost is below `threshold`.

    Each link adds two roundings, of numbers no larger than all of the duty's terms together. Its costs add up
    to less than the threshold, its duals and its `refund`, however large a weight that it avoids.
    """
    if threshold == np.inf:
        return 0.0
    trips = 1 + most_trips(data)
    terms = max(threshold, 0.0) + 2 * (np.sort(np.abs(duals))[-trips:].sum() + refund(data))
    return float(terms * (trips + 3) * 2.0**-23)


def refund(data: DutyData) -> float:
    """What a duty's links charge for its required break, and its end gives back."""
    return data.weights.waiting * data.limits.min_break * data.limits.break_required


@inlined
def charge(data: DutyData, trip: int, gap: int) -> float:
    """The plain rate for a trip and the gap before it."""
    return data.weights.paid * (data.end[trip] - data.start[trip] + gap * (gap < data.limits.min_split))


@inlined
def premium(data: DutyData, least: int, most: int) -> float:
    """At most the cost of work beyond the plain rate, for any work from `least` to `most`."""
    weights = data.weights
    if least > data.limits.max_work:
        return np.inf
    short = (weights.paid + weights.shortfall) * max(0, weights.guaranteed - min(most, data.limits.max_work))
    over = max(0, least - weights.overtime_after)
    return short + weights.overtime * over + on_curve(weights.overtime_curve, over)


@inner
def _fill_premiums(data: DutyData, table: Completion, least: int, width: int, premiums: FloatArray) -> None:
    """For work from `least` to `least + width`, then a tick more, and so on. A later split may cut it."""
    for ticks in range(len(premiums)):
        work = least + ticks * table.tick + data.limits.signing
        premiums[ticks] = premium(data, work if data.limits.max_splits < 2 else 0, work + width)


@kernel
def fill_completion(data: DutyData, table: Completion, duals: FloatArray, done: int, budget: int) -> int:
    """Fill the table from the last trip back, after `done` trips and for about `budget` steps.

    Returns how many trips are done.
    """
    limits, count, layers = data.limits, len(data.start), len(table.rest)
    resting = np.empty((layers, table.ticks), np.float32)
    driving_on = np.empty((layers, table.ticks * table.states), np.float32)
    scratch = np.empty((2, 2 * table.ticks), np.float32)
    if done == 0:
        table.ring_tick[:] = -1
        _fill_premiums(data, table, -table.tick, 2 * table.tick, table.premiums)
    while done < count and budget > 0:
        done += 1
        trip = count - done
        resting[:] = np.inf
        driving_on[:] = np.inf
        latest = data.start[trip] + limits.max_spread - limits.signing
        for after in range(trip + 1, count):
            gap = data.start[after] - data.end[trip]
            if data.start[after] > latest or (gap >= limits.min_split and limits.max_splits < 2):
                break
            budget -= 1
            if gap < 0 or missing_time(data, trip, after) > 0:
                continue
            cost = np.float32(charge(data, after, gap) + link_cost(data, trip, after) - duals[after])
            shift = table.end_tick[after] - table.end_tick[trip]
            for layer in range(SPLIT if gap >= limits.min_split else UNSPLIT, layers):
                if gap >= limits.min_break:
                    _relax(resting[layer], table.rested[layer, after], layer, shift, cost)
                else:
                    _relax(driving_on[layer], table.rest[layer, after], layer, shift * table.states, cost)
                    budget -= table.states // _STATES_PER_STEP
        if layers > SPLIT:
            _take_split(data, table, trip, resting[UNSPLIT], scratch[0], scratch[1])
        for layer in range(layers):
            _store(data, table, layer, trip, resting[layer], driving_on[layer])
        if layers > SPLIT:
            _offer_second_part(data, table, trip, duals[trip])
        budget -= _STEPS_PER_TRIP
    if done == count and layers > SPLIT:
        for trip in range(count):
            for ticks in range(1, table.ticks):
                table.rested[SPLIT, trip, ticks] = min(
                    table.rested[SPLIT, trip, ticks], table.rested[SPLIT, trip, ticks - 1]
                )
    return done


@inlined
def _relax(best: FloatArray, later: FloatArray, layer: int, shift: int, cost: np.float32) -> None:
    """Going on adds to the ticks since the start, and takes from those until the end."""
    here, there = (0, shift) if layer == UNSPLIT else (shift, 0)
    # Unsigned indices spare numba's test for negative ones, which lets the loop use vector instructions.
    for cell in range(len(best) - shift):
        value, known = cost + later[np.uint64(cell + there)], best[np.uint64(cell + here)]
        best[np.uint64(cell + here)] = value if value < known else known


@inner
def _offer_second_part(data: DutyData, table: Completion, trip: int, dual: float) -> None:
    """Record the ways to end a duty that starts again with `trip` after a split."""
    before_tick = data.end[trip] - data.start[trip] - table.into_tick[trip]
    length = (before_tick + table.tick - 1) // table.tick
    first = table.end_tick[trip] - length
    if table.ring_tick[first % _RING] != first:
        table.ring_tick[first % _RING] = first
        table.second_parts[first % _RING][:] = np.inf
    cost = np.float32(data.weights.split + charge(data, trip, 0) - dual)
    _relax(table.second_parts[first % _RING], table.rested[SPLIT, trip], SPLIT, length, cost)


@inner
def _take_split(
    data: DutyData, table: Completion, trip: int, resting: FloatArray, parts: FloatArray, premiums: FloatArray
) -> None:
    """Lower `resting` to the value of a split after `trip`. A later start allows a later end."""
    earliest = table.end_tick[trip] + (table.into_tick[trip] + data.limits.min_split) // table.tick
    _fill_premiums(data, table, table.into_tick[trip] - 2 * table.tick, 3 * table.tick, premiums)
    parts[:] = np.inf
    table.splitting[trip][:] = np.inf
    for last in range(earliest, table.end_tick[trip] + _SPAN + 1):
        lengths = min(table.ticks, last - earliest + 1)
        for length in range(lengths):
            if table.ring_tick[(last - length) % _RING] == last - length:
                parts[length] = min(parts[length], table.second_parts[(last - length) % _RING, length])
        ticks = table.end_tick[trip] + _SPAN - last
        if ticks < table.ticks:
            best = np.float32(np.inf)
            for length in range(lengths):
                value = parts[np.uint64(length)] + premiums[np.uint64(ticks + length)]
                best = value if value < best else best
            table.splitting[trip, ticks], resting[ticks] = best, min(best, resting[ticks])


@inner
def _store(
    data: DutyData, table: Completion, layer: int, trip: int, resting: FloatArray, driving_on: FloatArray
) -> None:
    """A trip's bounds: the least of signing off, resting and driving on."""
    rest, driven = table.rest[layer, trip], (data.end[trip] - data.start[trip]) // table.level
    rest[:] = np.inf
    for ticks in range(table.ticks):
        stop = min(resting[ticks], np.float32(_signing_off(data, table, layer, trip, ticks)))
        for first in range(ticks * table.states, (ticks + 1) * table.states, table.levels):
            for cell in range(first, first + table.levels - driven):
                value = driving_on[np.uint64(cell + driven)]
                rest[np.uint64(cell)] = value if value < stop else stop
            stop = resting[ticks]
        table.rested[layer, trip, ticks] = rest[ticks * table.states]


@inlined
def _signing_off(data: DutyData, table: Completion, layer: int, trip: int, ticks: int) -> float:
    limits, weights = data.limits, data.weights
    if layer == SPLIT:
        return np.inf if ticks else weights.per_duty
    most = table.into_tick[trip] + ticks * table.tick + limits.signing
    if most < limits.min_spread:
        return np.inf
    return (
        weights.per_duty
        + premium(data, most - table.tick + 1, most)
        - weights.waiting * paid_break(limits, 0)
    )
