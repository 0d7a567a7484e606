"""Making a roster legal with the drivers that it has: a Metropolis walk that moves only those in breach."""

import math

import numpy as np

from ...core.arrays import IntArray, RandomState
from ...core.jit import inlined, inner, kernel
from ...core.rng import below, shuffle, uniform
from ...instances.roster.arrays import OFF, Roster, RosterArrays
from .breaches import BREACH, breaches_with
from .swaps import State, Swap, another, is_free, random_swap, recount, try_swap

_CANDIDATES = 48


@kernel
def fill_day(data: RosterArrays, roster: Roster, rng: RandomState, day: int) -> None:
    """Give each of the day's open duties to the free driver, of a sample, for whom it adds least breaches.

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
    for step in range(min(len(free), _CANDIDATES)):
        place = (offset + step) % len(free)
        driver = free[place]
        added = breaches_with(data, roster, driver, day, duty) - breaches_with(data, roster, driver, day, OFF)
        in_row = 0
        while in_row < min(day, 7) and roster.grid[driver, day - in_row - 1] != OFF:
            in_row += 1
        if 8 * added + in_row < least:
            best, least = place, 8 * added + in_row
    return best


@kernel
def repair(data: RosterArrays, state: State, rng: RandomState, moves: int, temperature: float) -> int:
    """Try up to `moves` moves, and return the fewest breaches seen. It stops at none. Mutates `state`."""
    drivers = len(state.balance)
    troubled = np.empty(drivers, np.int64)
    listed = np.zeros(drivers, np.bool_)
    count = total = 0
    for driver in range(drivers):
        total += _breaches_of(state, driver)
        count = _enlist(state, troubled, listed, count, driver)
    fewest = total
    for _ in range(moves if drivers > 1 else 0):
        if total == 0:
            break
        place = below(rng, count)
        driver = troubled[place]
        if _breaches_of(state, driver) == 0:
            count -= 1
            troubled[place], listed[driver] = troubled[count], False
            continue
        # Two drivers in breach can often mend each other, and would seldom meet by chance.
        other = troubled[below(rng, count)] if uniform(rng) < 0.1 else driver
        if other == driver:
            other = another(rng, driver, drivers)
        before = _breaches_of(state, driver) + _breaches_of(state, other)
        if _try_move(
            data, state, rng, driver, other, int(-temperature * BREACH * math.log(1 - uniform(rng)))
        ):
            total += _breaches_of(state, driver) + _breaches_of(state, other) - before
            fewest = min(fewest, total)
            count = _enlist(state, troubled, listed, count, other)
    return fewest


@inner
def _try_move(
    data: RosterArrays, state: State, rng: RandomState, driver: int, other: int, allowed: int
) -> bool:
    relief = state.roster.relief
    if relief[other] and not relief[driver] and uniform(rng) < 0.05:
        relief[driver], relief[other] = True, False
        most = allowed + _breaches_of(state, driver) + _breaches_of(state, other)
        if recount(data, state, Swap(driver, other, 0), 0, len(data.week_start) - 1, most):
            return True
        relief[driver], relief[other] = False, True
        return False
    swap = random_swap(data, state, rng, driver, other, _day_in_breach(data, state, rng, driver))
    return swap.length > 0 and try_swap(data, state, swap, allowed)


@inlined
def _day_in_breach(data: RosterArrays, state: State, rng: RandomState, driver: int) -> int:
    """Any day of a week in which the driver breaks a rule, or of the days that lead into it."""
    columns = state.breaches.shape[1]
    week = below(rng, columns)
    while state.breaches[driver, week] == 0:
        week = (week + 1) % columns
    if week == columns - 1:
        return data.first_sunday + 7 * below(rng, len(data.week) // 7)
    first = max(data.week_start[week] - 1, 0)
    return first + below(rng, data.week_start[week + 1] - first)


@inlined
def _breaches_of(state: State, driver: int) -> int:
    count = 0
    for column in range(state.breaches.shape[1]):
        count += state.breaches[driver, column]
    return count


@inlined
def _enlist(state: State, troubled: IntArray, listed: IntArray, count: int, driver: int) -> int:
    """Add the driver to the first `count` of `troubled` if in breach, and return the new count."""
    if listed[driver] or _breaches_of(state, driver) == 0:
        return count
    troubled[count], listed[driver] = driver, True
    return count + 1
