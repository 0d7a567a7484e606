"""Plans from the LP: fix the duties that it uses most, generate columns for the rows left, and repeat."""

import math
from collections.abc import Generator

import numpy as np

from ...core.arrays import BoolArray, IntArray
from ...core.deadline import Deadline
from ...instances.vehicle_crew.arrays import JointData, Schedule
from ...instances.vehicles.arrays import DIRECT, VIA_DEPOT, chains
from ..generation import columns_to_fix
from .graph import BROUGHT, DRIVEN, SUPPLIED, row_count
from .links import link_table
from .relaxation import Relaxation

_SHARE = 0.08
"""Of the duties left, at least this many are fixed at a time."""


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
        steps = 25 if chosen else 1
        while (node.open_rows[~taken] < self._trips).any():
            node = node.without(taken, fixed)
            node.error = max(node.error, 0.1)
            yield from node.converge(0.03, steps, deadline)
            if deadline.expired():
                return None
            taken, columns = self._most_used(node)
            chosen, fixed, steps = chosen + columns, len(columns), 10
            if not fixed:
                break
        return self._schedule(chosen, base)

    def _most_used(self, node: Relaxation) -> tuple[BoolArray, list[list[int]]]:
        """The open rows that they cover, and the columns to fix."""
        values, taken = node.master.values, np.zeros(len(node.open_rows), bool)
        wanted = math.ceil(_SHARE * values.sum())
        order = np.argsort(-values * self._draw.uniform(0.7, 1, len(values)))[: np.count_nonzero(values)]
        fixed = columns_to_fix(node.master, order, wanted, taken)
        return taken, [node.open_rows[rows].tolist() for _, rows in fixed]

    def _some_columns(self, plan: Schedule) -> list[list[int]]:
        """The duties of a plan, less a quarter to two thirds that share buses or start at about one time."""
        duties, block = chains(plan.driver), np.zeros(self._trips, np.int64)
        for number, trips in enumerate(chains(plan.bus)):
            block[trips] = number
        if self._draw.random() < 0.7:
            lots = self._draw.random(self._trips)[block]
            keys = [lots[duty].mean() for duty in duties]
        else:
            centre = self._draw.random()
            keys = [abs(duty[0] / self._trips - centre) + self._draw.random() / 3 for duty in duties]
        freed = max(3, round(min(len(duties), 30) * self._draw.uniform(0.25, 0.67)))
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
