"""One day at a time: with the other days fixed, who works which duty is an assignment problem.

It is solved exactly, as a min-cost flow, for a batch of drivers at once. Going through empty days in order
gives a warm start, and going through the days of a full roster is a large neighbourhood.
"""

from collections.abc import Generator, Iterator
from typing import Any

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...instances.clock import DAY
from ...instances.roster.arrays import OFF, Roster, RosterArrays, RosterEncoding
from .days_off import ANY, Outline
from .params import ASSIGNMENT

_COST_RANGE = 2.0**42
"""The flow takes whole costs, so the greatest is scaled to this."""


def warm_start(
    encoding: RosterEncoding, outline: Outline, rng: np.random.Generator
) -> Generator[None, None, tuple[Roster, bool]]:
    """A roster that follows the outline where it can, and whether every duty found a driver.

    Duties that its drivers cannot take go to further drivers, who are added after them.
    """
    roster, complete, since_step = outline.team.copy(), True, 0
    for day in range(len(encoding.data.week)):
        for drivers, duties in _batches(encoding, outline, roster, day):
            legal = may_take(encoding.data, roster.take(drivers), day, duties)
            cost = _warm_start_costs(encoding, outline, roster, drivers, day, duties)
            taken = best_assignment(cost, legal)
            roster.grid[drivers[taken >= 0], day] = duties[taken[taken >= 0]]
            since_step += len(duties)
            if since_step >= ASSIGNMENT.duties_per_step:
                since_step = 0
                yield
        left = np.setdiff1d(encoding.duties_of(day), roster.grid[:, day])
        if (larger := encoding.hired(roster, len(left), day, rng)) is None:
            complete = False
        else:
            larger.grid[len(roster.grid) :, day], roster = left, larger
    return roster, complete


def blank_outline(encoding: RosterEncoding) -> Outline:
    """No drivers, so that the warm start adds them as it needs them."""
    team, lines = encoding.empty(), np.zeros((0, len(encoding.data.week_start) - 1), np.int64)
    return Outline(team, team.grid.astype(bool), lines, lines)


def enough_drivers(encoding: RosterEncoding) -> int:
    """Those of a quick roster with unnamed drivers."""
    steps = warm_start(encoding, blank_outline(encoding), np.random.default_rng(0))
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return len(end.value[0].grid)


def reassign_day(data: RosterArrays, roster: Roster, day: int, drivers: IntArray) -> None:
    """Share out these drivers' duties of one day for the least overtime, then the most even balances."""
    part = roster.take(drivers)
    duties = part.grid[part.grid[:, day] != OFF, day]
    part.grid[:, day] = OFF
    balance = data.excess[part.grid].sum(axis=1)[:, None]
    overtime = np.maximum(balance + data.excess[duties], 0) - np.maximum(balance, 0)
    # Together the second terms stay under one second, so they only break ties.
    cost = overtime + _unevenness(balance, data.excess[duties]) / (2 * len(duties) + 1)
    taken = best_assignment(cost, may_take(data, part, day, duties))
    roster.grid[drivers, day] = np.append(duties, OFF)[taken]


def best_assignment(cost: FloatArray, legal: BoolArray) -> IntArray:
    """For each driver (row) a duty (column) or -1: as many duties as possible, at the least cost."""
    (drivers, duties), (rows, columns) = legal.shape, np.nonzero(legal)
    taken = np.full(drivers, -1)
    if len(rows):
        costs = np.rint(cost[legal] * (_COST_RANGE / max(1.0, np.abs(cost[legal]).max()))).astype(np.int64)
        flow: Any = SimpleMinCostFlow()
        arcs = flow.add_arcs_with_capacity_and_unit_cost(rows, drivers + columns, np.ones_like(rows), costs)
        flow.set_nodes_supplies(np.arange(drivers + duties), np.repeat([1, -1], [drivers, duties]))
        flow.solve_max_flow_with_min_cost()
        used = flow.flows(arcs) > 0
        taken[rows[used]] = columns[used]
    return taken


def may_take(data: RosterArrays, roster: Roster, day: int, duties: IntArray) -> BoolArray:
    """(drivers, duties): whether a legal row that is off on `day` stays legal with the duty."""
    grid, week = roster.grid, data.week == data.week[day]
    legal = _may_work(data, roster, day)[:, None] & (
        data.work[grid[:, week]].sum(axis=1)[:, None] + data.work[duties] <= data.max_weekly_work
    )
    for other in range(max(0, day - data.rest_reach), day):
        legal &= data.ready[grid[:, other, None]] <= data.start[duties] + (day - other) * DAY
    for other in range(day + 1, min(len(week), day + data.rest_reach + 1)):
        legal &= data.ready[duties] <= data.start[grid[:, other, None]] + (other - day) * DAY
    if data.ordinary[day]:
        weekdays = grid[:, week & data.ordinary].max(axis=1)[:, None]
        is_new = weekdays == OFF
        legal &= is_new | (data.kind[weekdays] == data.kind[duties])
        legal &= is_new | roster.relief[:, None] | (data.band[weekdays] == data.band[duties])
        if (sunday := data.first_sunday + 7 * data.week[day]) < len(week):
            legal &= (grid[:, sunday, None] == OFF) | ~data.frees_sunday[duties]
    return legal


def _may_work(data: RosterArrays, roster: Roster, day: int) -> BoolArray:
    works = roster.grid != OFF
    before, after = _streaks(works, day)
    before += np.where(before == day, data.days_worked[roster.profile], 0)
    legal = data.available[roster.profile, day] & (before + after < data.max_in_row)
    if day % 7 == data.first_sunday:
        weekdays = roster.grid[:, (data.week == data.week[day]) & data.ordinary]
        legal &= ~data.frees_sunday[weekdays].any(axis=1)
        legal &= np.add(*_streaks(works[:, data.first_sunday :: 7], day // 7)) < data.max_sundays
    return legal


def _streaks(works: BoolArray, column: int) -> tuple[IntArray, IntArray]:
    """The columns worked in a row just before this one, and just after."""
    before, after = works[:, :column][:, ::-1], works[:, column + 1 :]
    return before.cumprod(axis=1).sum(axis=1), after.cumprod(axis=1).sum(axis=1)


def _unevenness(balance: IntArray, excess: IntArray) -> FloatArray:
    """The change in each squared balance, scaled to at most 1."""
    change = excess * (2.0 * balance + excess)
    return change / max(1.0, np.abs(change).max(initial=0))


def _batches(
    encoding: RosterEncoding, outline: Outline, roster: Roster, day: int
) -> Iterator[tuple[IntArray, IntArray]]:
    """Even samples of the drivers and the duties, and then whatever those left over."""
    data, week, duties = encoding.data, encoding.data.week[day], encoding.duties_of(day)
    drivers = np.lexsort((outline.band[:, week], outline.kind[:, week], outline.may_work[:, day]))
    duties = duties[np.lexsort((data.start[duties], data.kind[duties]))]
    count = 1 + len(drivers) // ASSIGNMENT.batch
    for first in range(count):
        yield drivers[first::count], duties[first::count]
    left = np.setdiff1d(duties, roster.grid[:, day])
    for first in range(0, len(left), ASSIGNMENT.batch):
        yield np.flatnonzero(roster.grid[:, day] == OFF), left[first : first + ASSIGNMENT.batch]


def _warm_start_costs(
    encoding: RosterEncoding, outline: Outline, roster: Roster, drivers: IntArray, day: int, duties: IntArray
) -> FloatArray:
    """First keep to the outline, then leave rest before tomorrow's duties, then even out the balances."""
    data, week = encoding.data, encoding.data.week[day]
    cost = _unevenness(data.excess[roster.grid[drivers]].sum(axis=1)[:, None], data.excess[duties])
    if not len(drivers) or drivers.max() >= len(outline.may_work):
        return cost + ASSIGNMENT.departure_cost * (drivers >= len(outline.may_work))[:, None]
    cost += ASSIGNMENT.departure_cost * ~outline.may_work[drivers, day, None]
    if data.ordinary[day]:
        cost += ASSIGNMENT.departure_cost * ~_on_line(data, outline, drivers, week, duties)
    if day + 1 < len(data.week) and data.duty_count[day + 1]:
        # The share of tomorrow's duties on the driver's line that come too soon after each of today's.
        tomorrow = encoding.duties_of(day + 1)[:: 1 + data.duty_count[day + 1] // ASSIGNMENT.batch]
        wanted = _on_line(data, outline, drivers, data.week[day + 1], tomorrow) | ~data.ordinary[day + 1]
        too_soon = (data.start[tomorrow, None] + DAY < data.ready[duties]).astype(float)
        share = wanted @ too_soon / np.maximum(wanted.sum(axis=1), 1)[:, None]
        cost += ASSIGNMENT.short_rest_cost * share**2 * outline.may_work[drivers, day + 1, None]
    return cost


def _on_line(
    data: RosterArrays, outline: Outline, drivers: IntArray, week: int, duties: IntArray
) -> BoolArray:
    kind, band = outline.kind[drivers, week, None], outline.band[drivers, week, None]
    return (kind == data.kind[duties]) & ((band == ANY) | (band == data.band[duties]))
