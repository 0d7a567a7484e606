"""Plans from the LP: fix the duties that it uses most, generate columns for the rows left, and repeat."""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, IntArray
from ...core.deadline import Deadline
from ...instances.vehicle_crew.arrays import JointData, Schedule
from ...instances.vehicles.arrays import DIRECT, VIA_DEPOT, chains
from ..colgen.diving import columns_to_fix
from .graph import BROUGHT, DRIVEN, SUPPLIED, row_count
from .links import link_table
from .relaxation import Relaxation


class DiveParams(NamedTuple):
    fixed_share: float = 0.08
    """Of the duties left, at least this many are fixed at a time."""
    noise: tuple[float, float] = (0.7, 1.0)
    """The range of the random factor on each column's value, so that dives differ."""
    rounds: int = 10
    """The most rounds of column generation after each fixing."""
    rounds_from_base: int = 25
    """The same after fixing the duties of a plan."""
    tolerance: float = 0.03
    """The error of the dual stabilisation at which they stop sooner."""
    restart_error: float = 0.1
    """The least that this error is taken to be after a fixing."""

    by_bus_share: float = 0.7
    """How often the freed duties of a plan share buses. Otherwise they start at about one time."""
    time_noise: float = 1 / 3
    """The share of the day by which those starts are blurred."""
    freed_share: tuple[float, float] = (0.25, 0.67)
    """The range of the share of the duties that is freed."""
    most_counted: int = 30
    """It is a share of at most this many."""
    least_freed: int = 3


DIVE = DiveParams()


class Diver:
    def __init__(self, data: JointData, seed: int) -> None:
        self._way, self._trips, self._rows = link_table(data).way, len(data.relief), row_count(data)
        self._stated = data.bus.next_trip
        self._draw = np.random.default_rng(seed)

    def dive(
        self, root: Relaxation, base: Schedule | None, deadline: Deadline
    ) -> Generator[None, None, Schedule | None]:
        """A plan, which keeps some duties of `base`. Trips that no duty fits get one each, legal or not."""
        chosen = [] if base is None else self._some_columns(base)
        node, taken, fixed = root, np.zeros(self._rows, bool), len(chosen)
        taken[[row for column in chosen for row in column]] = True
        steps = DIVE.rounds_from_base if chosen else 1
        while (node.open_rows[~taken] < self._trips).any():
            node = node.without(taken, fixed)
            node.stabilisation.error = max(node.stabilisation.error, DIVE.restart_error)
            yield from node.converge(DIVE.tolerance, steps, deadline)
            if deadline.expired():
                return None
            taken, columns = self._most_used(node)
            chosen, fixed, steps = chosen + columns, len(columns), DIVE.rounds
            if not fixed:
                break
        return self._schedule(chosen, base)

    def _most_used(self, node: Relaxation) -> tuple[BoolArray, list[list[int]]]:
        """The open rows that they cover, and the columns to fix."""
        values, taken = node.master.values, np.zeros(len(node.open_rows), bool)
        wanted = math.ceil(DIVE.fixed_share * values.sum())
        order = np.argsort(-values * self._draw.uniform(*DIVE.noise, len(values)))[: np.count_nonzero(values)]
        fixed = columns_to_fix(node.master, order, wanted, taken)
        return taken, [node.open_rows[rows].tolist() for _, rows in fixed]

    def _some_columns(self, plan: Schedule) -> list[list[int]]:
        """The duties of a plan, less some that share buses or start at about one time."""
        duties, block = chains(plan.driver), np.zeros(self._trips, np.int64)
        for number, trips in enumerate(chains(plan.bus)):
            block[trips] = number
        if self._draw.random() < DIVE.by_bus_share:
            lots = self._draw.random(self._trips)[block]
            keys = [lots[duty].mean() for duty in duties]
        else:
            centre = self._draw.random()
            keys = [
                abs(duty[0] / self._trips - centre) + DIVE.time_noise * self._draw.random() for duty in duties
            ]
        share = self._draw.uniform(*DIVE.freed_share)
        freed = max(DIVE.least_freed, round(min(len(duties), DIVE.most_counted) * share))
        linked = np.flatnonzero(plan.bus >= 0)
        arrival = np.zeros(self._trips, np.int64)
        arrival[plan.bus[linked]] = self._way[linked, plan.bus[linked]]
        return [self._column(duties[duty], plan.bus, arrival) for duty in np.argsort(keys)[freed:]]

    def _column(self, duty: list[int], following: IntArray, arrival: IntArray) -> list[int]:
        """`arrival` is the way that a bus comes to each trip, or 0 for a new one."""
        rows = [(BROUGHT, trip) for trip in duty if arrival[trip] != DIRECT]
        rows += [(SUPPLIED, trip) for trip in duty if not arrival[trip]]
        for trip in duty:
            rows.append((DRIVEN, trip))
            if (after := int(following[trip])) >= 0:
                rows += [(BROUGHT, after)] * int(arrival[after] == DIRECT) + [(SUPPLIED, after)]
        return [row for kind, trip in rows if (row := kind * self._trips + trip) < self._rows]

    def _schedule(self, columns: list[list[int]], base: Schedule | None) -> Schedule:
        bus, driver = self._stated.copy(), np.full(self._trips, -1)
        for rows in columns:
            last = -1
            for kind, trip in (divmod(row, self._trips) for row in rows):
                if last >= 0:
                    (driver if kind == DRIVEN else bus)[last] = trip
                last = trip if kind == DRIVEN else last
        # Where buses are free the LP does not follow them through the depot: a driver keeps the same one.
        for wish in (driver,) if base is None else (driver, base.bus):
            for trip in np.flatnonzero((bus < 0) & (wish >= 0)):
                if self._way[trip, wish[trip]] == VIA_DEPOT and wish[trip] not in bus:
                    bus[trip] = wish[trip]
        return Schedule(bus, driver)
