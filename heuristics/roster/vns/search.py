"""The variable neighbourhood search of Silva and Prates (2014), Algorithms 1 and 2, in its three versions."""

from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from ....core.arrays import RandomState, RecordArray
from ....core.jit import inlined, inner, kernel
from ....core.rng import below, random_state
from ....instances.encoding import IncumbentView
from ....instances.roster.arrays import Roster, RosterArrays, RosterEncoding
from ..swaps import (
    State,
    Swap,
    another,
    balance_shift,
    can_swap,
    exchange,
    new_state,
    overtime_change,
    try_swap,
)
from .construction import construct
from .params import ONE_DAY, ONE_PAIR, VNS, Version

_LOGGED_SWAP = np.dtype([("driver", np.int64), ("other", np.int64), ("day", np.int64)], align=True)


class Neighbourhood(NamedTuple):
    structure: int
    swaps: int


def vns(
    encoding: RosterEncoding, incumbent: IncumbentView[Roster], version: Version, seed: int
) -> Iterator[None]:
    """Its moves keep the number of drivers, so it ends once the overtime can fall no further."""
    rng = random_state(seed)
    current = new_state(encoding.data, (yield from _first_roster(encoding, incumbent, seed)).copy())
    overtime, k, samples = encoding.overtime(current.roster), 1, 0
    while overtime > encoding.least_overtime(len(current.balance)) and len(current.balance) > 1:
        trial = current._replace(roster=current.roster.copy(), balance=current.balance.copy())
        change = shake(encoding.data, trial, rng, Neighbourhood(version.shake, k))
        r = 1
        while r <= k:
            step = descend(encoding.data, trial, rng, Neighbourhood(version.descent, r))
            change, r = change + step, 1 if step < 0 else r + 1
            samples += 1
            if samples % VNS.samples_per_step == 0:
                incumbent.offer((trial if change < 0 else current).roster)
                yield
        if change < 0:
            current, overtime, k = trial, overtime + change, 1
        else:
            k = k % version.max_swaps + 1
    incumbent.offer(current.roster)


def _first_roster(
    encoding: RosterEncoding, incumbent: IncumbentView[Roster], seed: int
) -> Generator[None, None, Roster]:
    """The best of several draws, or the run's own start if that is better."""
    rng = np.random.default_rng(seed)
    pairs = int((encoding.data.duty_count**2).sum())
    draws = min(VNS.draws, VNS.pairs_in_draws // (pairs + 1))
    while True:
        if (roster := (yield from construct(encoding, rng))) is not None:
            incumbent.offer(roster)
        draws -= 1
        if draws <= 0 and (best := incumbent.plan) is not None:
            return best
        if draws % VNS.draws_per_step == 0:
            yield


@kernel
def shake(data: RosterArrays, state: State, rng: RandomState, neighbourhood: Neighbourhood) -> int:
    """Move to a random neighbour, and return the change in overtime."""
    return _random_move(data, state, rng, neighbourhood, np.empty(neighbourhood.swaps, _LOGGED_SWAP))[0]


@kernel
def descend(data: RosterArrays, state: State, rng: RandomState, neighbourhood: Neighbourhood) -> int:
    """Move to the best of a sample of neighbours if it has less overtime, and return the change."""
    made = np.empty(neighbourhood.swaps, _LOGGED_SWAP)
    best = np.empty(neighbourhood.swaps, _LOGGED_SWAP)
    best_change = best_count = 0
    for _ in range(VNS.sample):
        change, count = _random_move(data, state, rng, neighbourhood, made)
        for place in range(count - 1, -1, -1):
            _replay(data, state, made, place)
        if change < best_change:
            best_change, best_count = change, count
            made, best = best, made
    for place in range(best_count):
        _replay(data, state, best, place)
    return best_change


@inner
def _random_move(
    data: RosterArrays, state: State, rng: RandomState, neighbourhood: Neighbourhood, made: RecordArray
) -> tuple[int, int]:
    """Make those of k random swaps that are legal. Returns the change in overtime and their number.

    Each is logged in `made`.
    """
    drivers, days = state.roster.grid.shape
    driver = other = day = change = count = 0
    for draw in range(neighbourhood.swaps):
        if draw == 0 or neighbourhood.structure == ONE_DAY:
            driver = below(rng, drivers)
            other = another(rng, driver, drivers)
        if draw == 0 or neighbourhood.structure == ONE_PAIR:
            day = below(rng, days)
        if can_swap(data, state.roster, driver, other, day) and not _logged(made, count, driver, other, day):
            state.days[0], swap = day, Swap(driver, other, 1)
            added = overtime_change(state, swap, balance_shift(data, state, swap))
            if try_swap(data, state, swap, 0):
                entry = made[count]
                entry["driver"], entry["other"], entry["day"] = driver, other, day
                change, count = change + added, count + 1
    return change, count


@inlined
def _logged(made: RecordArray, count: int, driver: int, other: int, day: int) -> bool:
    found = False
    for place in range(count):
        entry = made[place]
        found |= entry["day"] == day and entry["driver"] == driver and entry["other"] == other
    return found


@inlined
def _replay(data: RosterArrays, state: State, made: RecordArray, place: int) -> None:
    """Make or undo a logged swap, which leads from one legal roster to another."""
    entry = made[place]
    state.days[0], swap = entry["day"], Swap(entry["driver"], entry["other"], 1)
    shift = balance_shift(data, state, swap)
    state.balance[swap.driver] += shift
    state.balance[swap.other] -= shift
    exchange(state, swap)
