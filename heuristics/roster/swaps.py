"""A roster under search, and its one move: two drivers exchange what they do on some days."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import IntArray, RandomState
from ...core.jit import inlined, inner, kernel
from ...core.rng import below, uniform
from ...instances.roster.arrays import NO_LIMIT, OFF, Roster, RosterArrays
from .params import MOVES
from .penalties import sunday_penalty, week_penalty

SUNDAYS = -1
"""The column of `State.penalty` for the Sundays off, after one for each week."""


class State(NamedTuple):
    roster: Roster
    balance: IntArray  # (drivers,) seconds over the normal days
    penalty: IntArray  # (drivers, weeks + 1)
    trial: IntArray  # (2, weeks + 1) the two drivers' penalties after the move being tried
    days: IntArray  # (days,) the days of that move, in order


class Swap(NamedTuple):
    """Its days are the first `length` of `State.days`."""

    driver: int
    other: int
    length: int


def new_state(data: RosterArrays, roster: Roster) -> State:
    """The state shares `roster`'s arrays, and moves change them."""
    (drivers, days), columns = roster.grid.shape, len(data.week_start)
    penalty = np.zeros((drivers, columns), np.int64)
    _fill_penalties(data, roster, penalty)
    balance = data.excess[roster.grid].sum(axis=1)
    return State(roster, balance, penalty, np.zeros((2, columns), np.int64), np.zeros(days, np.int64))


@kernel
def _fill_penalties(data: RosterArrays, roster: Roster, penalty: IntArray) -> None:
    for driver in range(len(penalty)):
        for week in range(penalty.shape[1] - 1):
            penalty[driver, week] = week_penalty(data, roster, driver, week)
        penalty[driver, SUNDAYS] = sunday_penalty(data, roster, driver)


@inlined
def another(rng: RandomState, driver: int, drivers: int) -> int:
    other = below(rng, drivers - 1)
    return other + (other >= driver)


@inlined
def can_swap(data: RosterArrays, roster: Roster, driver: int, other: int, day: int) -> bool:
    """Whether exchanging this day changes something, and gives no duty to a driver who is away."""
    return (
        roster.grid[driver, day] != roster.grid[other, day]
        and data.available[roster.profile[driver], day]
        and data.available[roster.profile[other], day]
    )


@inlined
def random_swap(
    data: RosterArrays, state: State, rng: RandomState, driver: int, other: int, day: int
) -> Swap:
    """Over `day` alone, a few days around it, its week, or all days on one side of it."""
    days, week, draw = len(data.week), data.week[day], uniform(rng)
    one_day, few_days, one_week, days_before = MOVES.swap_chances
    if draw < one_day:
        first, end = day, day + 1
    elif draw < few_days:
        first, end = day - below(rng, MOVES.few_days), day + 1 + below(rng, MOVES.few_days)
    elif draw < one_week:
        first = data.week_start[week] - below(rng, MOVES.week_shift)
        end = data.week_start[week + 1] - below(rng, MOVES.week_shift)
    elif draw < days_before:
        first, end = day - MOVES.longest_swap, day + 1
    else:
        first, end = day, day + MOVES.longest_swap
    count = 0
    for swapped in range(max(first, 0), min(end, days)):
        state.days[count] = swapped
        count += can_swap(data, state.roster, driver, other, swapped)
    return Swap(driver, other, count)


@inlined
def balance_shift(data: RosterArrays, state: State, swap: Swap) -> int:
    """What the swap would add to `driver`'s balance, and take from `other`'s."""
    grid, shift = state.roster.grid, 0
    for place in range(swap.length):
        day = state.days[place]
        shift += int(data.excess[grid[swap.other, day]] - data.excess[grid[swap.driver, day]])
    return shift


@inlined
def overtime_change(state: State, swap: Swap, shift: int) -> int:
    mine, theirs = state.balance[swap.driver], state.balance[swap.other]
    return max(mine + shift, 0) + max(theirs - shift, 0) - max(mine, 0) - max(theirs, 0)


@inlined
def exchange(state: State, swap: Swap) -> None:
    """Change the grid alone. Doing it again undoes it."""
    grid = state.roster.grid
    for place in range(swap.length):
        day = state.days[place]
        grid[swap.driver, day], grid[swap.other, day] = grid[swap.other, day], grid[swap.driver, day]


@inner
def try_swap(data: RosterArrays, state: State, swap: Swap, allowed: int) -> bool:
    """Make the swap if it adds at most `allowed` to the penalty. Mutates `state`."""
    reach = max(data.rest_reach, 0 if data.max_in_row == NO_LIMIT else data.max_in_row)
    first = int(data.week[state.days[0]])
    end = int(data.week[min(state.days[swap.length - 1] + reach, len(data.week) - 1)]) + 1
    for driver in (swap.driver, swap.other):
        allowed += state.penalty[driver, SUNDAYS]
        for week in range(first, end):
            allowed += state.penalty[driver, week]
    exchange(state, swap)
    if not reevaluate(data, state, swap, first, end, allowed):
        exchange(state, swap)
        return False
    shift = balance_shift(data, state, swap)
    state.balance[swap.driver] -= shift
    state.balance[swap.other] += shift
    return True


@inner
def reevaluate(data: RosterArrays, state: State, swap: Swap, first: int, end: int, most: int) -> bool:
    """The pair's penalties in weeks `first` to `end` and on Sundays are recorded if at most `most` in all."""
    pair = (swap.driver, swap.other)
    for week in range(first, end):
        for member in range(2):
            state.trial[member, week] = week_penalty(data, state.roster, pair[member], week)
            most -= state.trial[member, week]
            if most < 0:
                return False
    for member in range(2):
        state.trial[member, SUNDAYS] = sunday_penalty(data, state.roster, pair[member])
        most -= state.trial[member, SUNDAYS]
    if most < 0:
        return False
    for member in range(2):
        state.penalty[pair[member], SUNDAYS] = state.trial[member, SUNDAYS]
        for week in range(first, end):
            state.penalty[pair[member], week] = state.trial[member, week]
    return True


@inlined
def is_free(data: RosterArrays, roster: Roster, driver: int, day: int) -> bool:
    return roster.grid[driver, day] == OFF and data.available[roster.profile[driver], day]
