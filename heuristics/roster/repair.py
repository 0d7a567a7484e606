"""Making a roster legal with the drivers that it has: a Metropolis walk that moves only the violators."""

import math

import numpy as np

from ...core.arrays import IntArray, RandomState
from ...core.jit import inlined, inner, kernel
from ...core.rng import below, shuffle, uniform
from ...instances.roster.arrays import OFF, Roster, RosterArrays
from .params import MOVES
from .penalties import penalty_with
from .swaps import State, Swap, another, is_free, random_swap, reevaluate, try_swap

_WEEK = 7


@kernel
def fill_day(data: RosterArrays, roster: Roster, rng: RandomState, day: int) -> None:
    """Give each of the day's open duties to the free driver, of a sample, for whom it adds least penalty.

    There must be enough free drivers. Mutates `roster`.
    """
    free = np.empty(len(roster.grid), np.int64)
    taken = np.zeros(data.duty_count[day], np.bool_)
    count = 0
    for driver in range(len(roster.grid)):
        free[count] = driver
        count += is_free(data, roster, driver, day)
        if roster.grid[driver, day] != OFF:
            taken[roster.grid[driver, day] - data.first_duty[day]] = True
    shuffle(rng, free, count)
    for place in range(len(taken)):
        if not taken[place]:
            duty = data.first_duty[day] + place
            chosen = _best_taker(data, roster, free[:count], below(rng, count), day, duty)
            roster.grid[free[chosen], day] = duty
            count -= 1
            free[chosen] = free[count]


@inner
def _best_taker(data: RosterArrays, roster: Roster, free: IntArray, offset: int, day: int, duty: int) -> int:
    """A place in `free`. Ties go to whoever was off most recently, which staggers the days off."""
    best, least = offset, math.inf
    for step in range(min(len(free), MOVES.fill_sample)):
        place = (offset + step) % len(free)
        driver = free[place]
        added = penalty_with(data, roster, driver, day, duty) - penalty_with(data, roster, driver, day, OFF)
        in_row = 0
        while in_row < min(day, _WEEK) and roster.grid[driver, day - in_row - 1] != OFF:
            in_row += 1
        rank = (_WEEK + 1) * added + in_row
        if rank < least:
            best, least = place, rank
    return best


@kernel
def repair(data: RosterArrays, state: State, rng: RandomState, moves: int, temperature: float) -> int:
    """Try up to `moves` moves, and return the least penalty seen. It stops at zero. Mutates `state`."""
    drivers = len(state.balance)
    violators = np.empty(drivers, np.int64)
    listed = np.zeros(drivers, np.bool_)
    count = total = 0
    for driver in range(drivers):
        total += _penalty_of(state, driver)
        count = _enlist(state, violators, listed, count, driver)
    least = total
    for _ in range(moves if drivers > 1 else 0):
        if total == 0:
            break
        place = below(rng, count)
        driver = violators[place]
        if _penalty_of(state, driver) == 0:
            count -= 1
            violators[place], listed[driver] = violators[count], False
            continue
        other = violators[below(rng, count)] if uniform(rng) < MOVES.violator_partner_chance else driver
        if other == driver:
            other = another(rng, driver, drivers)
        before = _penalty_of(state, driver) + _penalty_of(state, other)
        allowed = int(-temperature * MOVES.penalty_weight * math.log(1 - uniform(rng)))
        if _try_move(data, state, rng, driver, other, allowed):
            total += _penalty_of(state, driver) + _penalty_of(state, other) - before
            least = min(least, total)
            count = _enlist(state, violators, listed, count, other)
    return least


@inner
def _try_move(
    data: RosterArrays, state: State, rng: RandomState, driver: int, other: int, allowed: int
) -> bool:
    relief = state.roster.relief
    if relief[other] and not relief[driver] and uniform(rng) < MOVES.relief_swap_chance:
        relief[driver], relief[other] = True, False
        most = allowed + _penalty_of(state, driver) + _penalty_of(state, other)
        if reevaluate(data, state, Swap(driver, other, 0), 0, len(data.week_start) - 1, most):
            return True
        relief[driver], relief[other] = False, True
        return False
    swap = random_swap(data, state, rng, driver, other, _violated_day(data, state, rng, driver))
    return swap.length > 0 and try_swap(data, state, swap, allowed)


@inlined
def _violated_day(data: RosterArrays, state: State, rng: RandomState, driver: int) -> int:
    """Any day of a week in which the driver breaks a rule, or of the days that lead into it."""
    columns = state.penalty.shape[1]
    week = below(rng, columns)
    while state.penalty[driver, week] == 0:
        week = (week + 1) % columns
    if week == columns - 1:
        return data.first_sunday + _WEEK * below(rng, len(data.week) // _WEEK)
    first = max(data.week_start[week] - 1, 0)
    return first + below(rng, data.week_start[week + 1] - first)


@inlined
def _penalty_of(state: State, driver: int) -> int:
    total = 0
    for column in range(state.penalty.shape[1]):
        total += state.penalty[driver, column]
    return total


@inlined
def _enlist(state: State, violators: IntArray, listed: IntArray, count: int, driver: int) -> int:
    """Add the driver to the first `count` of `violators` if violating a rule, and return the new count."""
    if listed[driver] or _penalty_of(state, driver) == 0:
        return count
    violators[count], listed[driver] = driver, True
    return count + 1
