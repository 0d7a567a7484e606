"""Plans as the integrated LP's columns and back, and which duties of a plan a dive keeps."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, IntArray
from ...instances.vehicle_crew.arrays import JointData, Schedule
from ...instances.vehicles.arrays import DIRECT, VIA_DEPOT, chains
from ..colgen.columns import Columns, columns_of
from ..colgen.diving import DiveParams
from .network import Network

DIVE = DiveParams(share=0.08, noise=0.3, first_rounds=25, tolerance=0.03)


class NeighbourhoodParams(NamedTuple):
    by_bus_share: float = 0.7
    """How often the freed duties of a plan share buses. Otherwise they start at about one time."""
    time_noise: float = 1 / 3
    """The share of the day by which those starts are blurred."""
    freed_share: tuple[float, float] = (0.25, 0.67)
    """The range of the share of the duties that is freed."""
    most_counted: int = 30
    """It is a share of at most this many."""
    least_freed: int = 3


PARAMS = NeighbourhoodParams()


def duties_to_keep(plan: Schedule, draw: np.random.Generator) -> BoolArray:
    """Of `chains(plan.driver)`: all but some that share buses, or that start at about one time."""
    duties, trips = chains(plan.driver), len(plan.bus)
    if draw.random() < PARAMS.by_bus_share:
        lots = np.zeros(trips)
        for block in chains(plan.bus):
            lots[block] = draw.random()
        keys = [lots[duty].mean() for duty in duties]
    else:
        centre = draw.random()
        keys = [abs(duty[0] / trips - centre) + PARAMS.time_noise * draw.random() for duty in duties]
    freed = max(
        PARAMS.least_freed, round(min(len(duties), PARAMS.most_counted) * draw.uniform(*PARAMS.freed_share))
    )
    return np.argsort(np.argsort(keys)) >= freed


class PlanColumns:
    def __init__(self, data: JointData, network: Network) -> None:
        self._bus, self._rows, self._trips, links = data.bus, network.rows, len(data.relief), network.links
        keys = links["before"].astype(np.int64) * (self._trips + 1) + links["after"]
        self._keys, self._ways = np.sort(keys), links["way"][np.argsort(keys)]

    def columns(self, plan: Schedule, types: Sequence[int]) -> Columns:
        """One for each of `chains(plan.driver)`, without costs."""
        linked, arrival = np.flatnonzero(plan.bus >= 0), np.zeros(self._trips, np.int64)
        arrival[plan.bus[linked]] = self._way(linked, plan.bus[linked])
        duties = [self._column(duty, plan.bus, arrival) for duty in chains(plan.driver)]
        return columns_of(duties, np.zeros(len(duties)))._replace(kinds=np.maximum(types, 0).astype(np.int8))

    def schedule(self, columns: Columns, base: Schedule | None) -> Schedule:
        """Trips in no column get a duty each, legal or not. `base` says which bus waited at the depot."""
        bus, driver, trip_of = self._bus.next_trip.copy(), np.full(self._trips, -1), self._rows.trip.tolist()
        for rows in columns.lists():
            last = -1
            for row in rows:
                if last >= 0:
                    (driver if row < self._trips else bus)[last] = trip_of[row]
                last = row if row < self._trips else last
        # Where buses are free the LP does not follow them through the depot: a driver keeps the same one.
        for wish in (driver,) if base is None else (driver, base.bus):
            trips = np.flatnonzero((bus < 0) & (wish >= 0))
            for trip in trips[self._way(trips, wish[trips]) == VIA_DEPOT]:
                bus[trip] = bus[trip] if wish[trip] in bus else wish[trip]
        return Schedule(bus, driver)

    def _way(self, before: IntArray, after: IntArray) -> IntArray:
        """0 where a bus cannot make the link."""
        keys = before * (self._trips + 1) + after
        found = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        return self._ways[found] * (self._keys[found] == keys)

    def _column(self, duty: list[int], following: IntArray, arrival: IntArray) -> list[int]:
        """`arrival` is the way that a bus comes to each trip, or 0 for a new one."""
        brought, supplied, _ = self._rows
        rows = [brought[trip] for trip in duty if arrival[trip] != DIRECT]
        rows += [supplied[trip] for trip in duty if not arrival[trip]]
        for trip in duty:
            rows.append(trip)
            if (after := following[trip]) >= 0:
                rows += [brought[after]] * int(arrival[after] == DIRECT) + [supplied[after]]
        return [int(row) for row in rows if row >= 0]
