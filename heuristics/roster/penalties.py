"""The penalty for the rules that a driver's row violates.

It is zero exactly when the checker finds nothing, and grows with the duties that would have to move.
Leave and fixed days off are not counted: no move gives a duty to a driver who is not available.
"""

from ...core.jit import inlined, inner
from ...instances.clock import DAY
from ...instances.roster.arrays import NO_LIMIT, OFF, Roster, RosterArrays
from .params import MOVES


@inner
def week_penalty(data: RosterArrays, roster: Roster, driver: int, week: int) -> int:
    """For every rule but the Sunday off. A violation that spans two weeks counts in the later."""
    first, end = data.week_start[week], data.week_start[week + 1]
    in_row = _days_in_row_before(data, roster, driver, first)
    count = work = splits = weekdays = kinds = bands = commonest_kind = commonest_band = 0
    for day in range(first, end):
        duty = int(roster.grid[driver, day])
        if duty == OFF:
            in_row = 0
            continue
        in_row += 1
        work += data.work[duty]
        count += in_row > data.max_in_row
        for back in range(1, min(data.rest_reach, day) + 1):
            count += data.ready[roster.grid[driver, day - back]] > data.start[duty] + back * DAY
        if data.ordinary[day]:
            weekdays += 1
            kinds, commonest_kind = _tallied(kinds, commonest_kind, data.kind[duty])
            bands, commonest_band = _tallied(bands, commonest_band, data.band[duty])
            splits += data.frees_sunday[duty]
        elif day == data.first_sunday + 7 * week:
            count += splits
    count += weekdays - commonest_kind
    if not roster.relief[driver]:
        count += weekdays - commonest_band
    too_much = work - data.max_weekly_work
    overwork = MOVES.overwork_penalty + too_much // MOVES.overwork_seconds if too_much > 0 else 0
    return MOVES.penalty_weight * count + overwork


@inner
def sunday_penalty(data: RosterArrays, roster: Roster, driver: int) -> int:
    count = in_row = 0
    for day in range(data.first_sunday, roster.grid.shape[1], 7):
        in_row = 0 if roster.grid[driver, day] == OFF else in_row + 1
        count += in_row > data.max_sundays
    return MOVES.penalty_weight * count


@inner
def penalty_with(data: RosterArrays, roster: Roster, driver: int, day: int, duty: int) -> int:
    """The penalty of that week and of the Sundays, if a driver who is off on `day` took `duty`."""
    roster.grid[driver, day] = duty
    penalty = week_penalty(data, roster, driver, data.week[day])
    if day % 7 == data.first_sunday:
        penalty += sunday_penalty(data, roster, driver)
    roster.grid[driver, day] = OFF
    return penalty


@inlined
def _tallied(tally: int, commonest: int, label: int) -> tuple[int, int]:
    """`tally` packs a three-bit count for each label. Add one, and update the greatest count."""
    tally += 1 << 3 * label
    return tally, max(commonest, tally >> 3 * label & 7)


@inlined
def _days_in_row_before(data: RosterArrays, roster: Roster, driver: int, day: int) -> int:
    """Counted no further than the limit."""
    if data.max_in_row == NO_LIMIT:
        return 0
    count = 0
    while count < min(day, data.max_in_row) and roster.grid[driver, day - count - 1] != OFF:
        count += 1
    return count + data.days_worked[int(roster.profile[driver])] if count == day else count
