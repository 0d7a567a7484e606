"""Lowering a legal roster's overtime, by swaps that keep it legal.

Overtime less idle time is the same in every roster, so the least overtime is the least cost at any weights.
"""

import math
from typing import NamedTuple

from ...core.arrays import IntArray, RandomState
from ...core.jit import inlined, inner, kernel
from ...core.rng import below, uniform
from ...instances.roster.arrays import RosterArrays
from .params import MOVES
from .swaps import State, another, balance_shift, overtime_change, random_swap, try_swap


class Cooling(NamedTuple):
    moves: int
    temperature: float  # seconds of overtime
    lower_bound: int  # no roster has less overtime than this
    record: int  # the overtime of the best grid so far


@kernel
def even_out(data: RosterArrays, state: State, rng: RandomState, moves: int) -> None:
    """Descend on the sum of squared balances. Equal balances are fair, and have the least overtime too."""
    drivers = len(state.balance)
    for _ in range(moves if drivers > 1 else 0):
        driver = below(rng, drivers)
        swap = random_swap(
            data, state, rng, driver, another(rng, driver, drivers), below(rng, len(data.week))
        )
        shift = float(balance_shift(data, state, swap))
        if swap.length > 0 and shift * (shift + state.balance[driver] - state.balance[swap.other]) <= 0:
            try_swap(data, state, swap, 0)


@kernel
def anneal(data: RosterArrays, state: State, rng: RandomState, cooling: Cooling, best: IntArray) -> int:
    """Walk at one temperature. Copy any grid that beats the record to `best`, and return the new record."""
    drivers, record = len(state.balance), cooling.record
    overtime = net = driver = 0
    for balance in state.balance:
        overtime, net = overtime + max(balance, 0), net + balance
    for move in range(cooling.moves if drivers > 1 else 0):
        if overtime <= cooling.lower_bound:
            break
        if move % MOVES.moves_per_driver == 0:
            driver = _next_driver(state, rng, net)
        swap = random_swap(
            data, state, rng, driver, another(rng, driver, drivers), below(rng, len(data.week))
        )
        change = overtime_change(state, swap, balance_shift(data, state, swap))
        if swap.length == 0 or (change > 0 and change > -cooling.temperature * math.log(1 - uniform(rng))):
            continue
        # Copying only on the way up from a record keeps a long descent free of copies.
        if change > 0 and overtime < record:
            record = overtime
            _copy(state.roster.grid, best)
        if try_swap(data, state, swap, 0):
            overtime += change
    if overtime < record:
        _copy(state.roster.grid, best)
    return min(overtime, record)


@inlined
def _next_driver(state: State, rng: RandomState, net: int) -> int:
    """Any driver, or the next one whose balance is against the net balance."""
    drivers = len(state.balance)
    driver = below(rng, drivers)
    for _ in range(drivers if uniform(rng) < MOVES.gap_driver_chance else 0):
        if state.balance[driver] < 0 if net > 0 else state.balance[driver] > 0:
            break
        driver = driver + 1 if driver + 1 < drivers else 0
    return driver


@inner
def _copy(grid: IntArray, target: IntArray) -> None:
    for driver in range(grid.shape[0]):
        for day in range(grid.shape[1]):
            target[driver, day] = grid[driver, day]
