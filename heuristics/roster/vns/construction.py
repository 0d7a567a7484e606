"""The first roster of Silva and Prates (2014), Algorithm 3."""

from collections.abc import Generator

import numpy as np

from ....core.arrays import BoolArray, IntArray
from ....core.jit import inlined, kernel
from ....instances.roster.arrays import OFF, Roster, RosterArrays, RosterEncoding
from ..penalties import penalty_with
from ..swaps import is_free
from .params import VNS


def construct(encoding: RosterEncoding, rng: np.random.Generator) -> Generator[None, None, Roster | None]:
    """A legal roster from one random draw of the days already worked. None if the named drivers run out.

    Day by day, the drivers with the fewest possible duties choose first, and each takes the duty that brings
    their balance nearest to zero. Duties that are left over go to new relief drivers.
    """
    data = encoding.data
    roster, pairs = _regular_drivers(encoding, rng), 0
    # Flexible days off have no phase to draw, so each of these drivers draws a first day off instead.
    first_off = rng.integers(data.max_in_row + 1, size=len(roster.grid))
    for day, count in enumerate(data.duty_count):
        is_open = np.ones(count, bool)
        batches = 1 + len(roster.grid) * count // VNS.pairs_per_step
        options = np.zeros(len(roster.grid), np.int64)
        for drivers in np.array_split(np.arange(len(options)), batches):
            _count_options(data, roster, drivers, day, options)
            pairs += len(drivers) * count
            if pairs >= VNS.pairs_per_step:
                pairs = 0
                yield
        order = np.argsort(options, kind="stable")
        order = order[~np.isin(order, np.flatnonzero(first_off == day))]
        for batch, drivers in enumerate(np.array_split(order, batches)):
            _choose_duties(data, roster, drivers, day, is_open)
            if batch:
                yield
        left = encoding.duties_of(day)[is_open]
        if len(left):
            roster = encoding.hired(roster, len(left), day, rng)
            if roster is None:
                return None
            roster.grid[-len(left) :, day] = left
    return roster


def _regular_drivers(encoding: RosterEncoding, rng: np.random.Generator) -> Roster:
    """One for each duty of the first day, each at a random place in the pattern of days off."""
    data, count = encoding.data, min(encoding.data.duty_count[0], encoding.instance.weekday_duties)
    groups = rng.permutation(np.repeat(np.arange(len(data.group_size)), np.minimum(data.group_size, count)))[
        :count
    ]
    first, end = np.searchsorted(data.group, groups), np.searchsorted(data.group, groups + 1)
    return encoding.empty(rng.integers(first, end))


@inlined
def _may_take(data: RosterArrays, roster: Roster, driver: int, day: int, duty: int) -> bool:
    """Later days are still empty, so a new violation can only be in this day's week or on the Sundays."""
    return is_free(data, roster, driver, day) and penalty_with(data, roster, driver, day, duty) == 0


@kernel
def _count_options(
    data: RosterArrays, roster: Roster, drivers: IntArray, day: int, options: IntArray
) -> None:
    for driver in drivers:
        for duty in range(data.first_duty[day], data.first_duty[day] + data.duty_count[day]):
            options[driver] += _may_take(data, roster, driver, day, duty)


@kernel
def _choose_duties(
    data: RosterArrays, roster: Roster, drivers: IntArray, day: int, is_open: BoolArray
) -> None:
    """Mutates `roster` and `is_open`, which is (the day's duties,)."""
    first = data.first_duty[day]
    for driver in drivers:
        balance, best, nearest = 0, OFF, np.inf
        for earlier in range(day):
            balance += data.excess[roster.grid[driver, earlier]]
        for duty in range(first, first + len(is_open)):
            distance = abs(balance + data.excess[duty])
            if is_open[duty - first] and distance < nearest and _may_take(data, roster, driver, day, duty):
                best, nearest = duty, distance
        if best != OFF:
            roster.grid[driver, day], is_open[best - first] = best, False
