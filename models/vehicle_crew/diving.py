"""Plans from the LP: fix the duties that it uses most, generate columns for the rows left, and repeat."""

import math
from collections.abc import Generator

import numpy as np

from ...core.deadline import Deadline
from ...instances.vehicle_crew.arrays import JointData, Schedule
from ...instances.vehicles.arrays import VIA_DEPOT
from .graph import DRIVEN
from .links import link_table
from .relaxation import K, Relaxation

K.update(share=0.06, rounds=10, err=0.02, sure=0.8)


def dive(data: JointData, root: Relaxation, deadline: Deadline) -> Generator[None, None, Schedule]:
    """A plan that may break duty rules: where the dive ends early, each trip left has a duty to itself."""
    trips, chosen = len(data.relief), []
    node, taken, fixed = root, np.zeros(len(root.open_rows), bool), 0
    while (node.open_rows[~taken] < trips).any():
        node = node.without(taken, fixed)
        for _ in range(K["rounds"]):
            if not node.step(deadline):
                return _schedule(data, chosen)
            yield
            if node.error < K["err"]:
                break
        values, taken, fixed = node.master.values, np.zeros(len(node.open_rows), bool), 0
        order = np.argsort(-values)[: min(np.count_nonzero(values), trips)]
        for column, rows in zip(order, node.master.columns.take(order).lists(), strict=True):
            if (fixed < math.ceil(K["share"] * values.sum()) or values[column] > K["sure"]) and not taken[
                rows
            ].any():
                taken[rows], fixed = True, fixed + 1
                chosen.append(node.open_rows[rows].tolist())
        if not fixed:
            break
    return _schedule(data, chosen)


def _schedule(data: JointData, columns: list[list[int]]) -> Schedule:
    trips = len(data.relief)
    bus, driver = np.full(trips, -1), np.full(trips, -1)
    for rows in columns:
        last = -1
        for kind, trip in (divmod(row, trips) for row in rows):
            if last >= 0:
                (driver if kind == DRIVEN else bus)[last] = trip
            last = trip if kind == DRIVEN else last
    # Where buses are free the LP does not follow them through the depot: a driver keeps the same one.
    way = link_table(data).way
    for trip in np.flatnonzero((bus < 0) & (driver >= 0)):
        if way[trip, driver[trip]] == VIA_DEPOT and driver[trip] not in bus:
            bus[trip] = driver[trip]
    return Schedule(bus, driver)
