"""The master of the coupled LP as set partitioning. Each trip has five rows, and a plan covers each once.

| Row        | Covered by                                                             |
|------------|------------------------------------------------------------------------|
| `driven`   | a duty that works the trip                                             |
| `onward`   | its bus's next link, or the end of its block                           |
| `supplied` | its bus's last link, or a new bus                                      |
| `left`     | a direct link from it, or a duty that drives its pull-in               |
| `brought`  | a direct link to it, or a duty that drives its pull-out                |

A link is a column of its own, unless it needs an escort: then it is part of that duty's column. The duals of
the last two rows are the tolls.
"""

from typing import NamedTuple

import numpy as np

from ....core.arrays import BoolArray, FloatArray, IntArray
from ....instances.vehicle_crew.arrays import JointData
from ...colgen.columns import Columns, unpadded
from .buses import Usage
from .tolls import ESCORT, BusDuals, Offers, Tolls, locked_trips

DRIVEN, ONWARD, SUPPLIED, LEFT, BROUGHT = range(5)
"""Row `r` of trip `t` has the number `r * trips + t`."""


class Duals(NamedTuple):
    driven: FloatArray
    buses: BusDuals
    tolls: Tolls


def split_duals(data: JointData, duals: FloatArray, escorts: int) -> Duals:
    """With room for so many escorts a trip, which have no tolls yet."""
    by_row, free = duals.reshape(5, -1), ~locked_trips(data)
    buses = BusDuals(by_row[ONWARD] + by_row[LEFT], by_row[SUPPLIED] + by_row[BROUGHT])
    pull_out, pull_in = by_row[[BROUGHT, LEFT]].clip(0) * free
    return Duals(by_row[DRIVEN], buses, Tolls(pull_out, pull_in, np.zeros((len(free), escorts), ESCORT)))


def joined_duals(duals: Duals) -> FloatArray:
    (arriving, leaving), (pull_out, pull_in, _) = duals.buses, duals.tolls
    return np.concatenate([duals.driven, arriving - pull_in, leaving - pull_out, pull_in, pull_out])


def link_rows(trips: int, before: IntArray, after: IntArray, direct: BoolArray | bool) -> IntArray:
    """(links, 4), with -1 for none. A trip of -1 is the depot."""
    ends = np.stack([before, after, before, after], axis=1)
    covered = (ends >= 0) & np.stack(np.broadcast_arrays(True, True, direct, direct), axis=-1)
    return np.where(covered, ends + trips * np.array([ONWARD, SUPPLIED, LEFT, BROUGHT]), -1)


def bus_columns(data: JointData, offers: Offers) -> Columns:
    """The offered links, and every way to start or end a block. Their kind comes after the types of duty."""
    bus, trips = data.bus, len(data.relief)
    first, last = np.flatnonzero(bus.previous_trip < 0), np.flatnonzero(bus.next_trip < 0)
    rows = [
        link_rows(trips, np.full_like(first, -1), first, False),
        link_rows(trips, last, np.full_like(last, -1), False),
    ]
    costs = [(data.new_bus + bus.pull_out_cost[bus.origin])[first], bus.pull_in_cost[bus.destination[last]]]
    for choices, order in ((offers.onward, 1), (offers.backward, -1)):
        returns, own = np.nonzero(choices["other"] >= 0)
        before, after = (own, choices["other"][returns, own])[::order]
        rows.append(link_rows(trips, before, after, returns == 0))
        costs.append(choices["cost"][returns, own])
    # The empty runs of a locked duty are taken as driven.
    untolled = np.add.outer(trips * np.array([LEFT, BROUGHT]), np.flatnonzero(locked_trips(data))).ravel()
    rows.append(np.pad(untolled[:, None], ((0, 0), (0, 3)), constant_values=-1))
    entries, cost = np.concatenate(rows), np.concatenate([*costs, np.zeros(len(untolled))])
    kinds = np.full(len(cost), len(data.duty.types), np.int8)
    return unpadded(np.arange(len(cost) + 1), entries, cost, kinds)


def usage_of(trips: int, columns: Columns, values: FloatArray) -> Usage:
    """The flow of buses in a solution of the master."""
    used = columns.take(values > 0)
    weights, (row, trip) = np.repeat(values[values > 0], np.diff(used.starts)), np.divmod(used.rows, trips)
    column = np.repeat(np.arange(used.size), np.diff(used.starts))
    is_link = (row[:-3] == ONWARD) & (row[3:] == BROUGHT) & (row[2:-1] == LEFT) & (column[:-3] == column[3:])
    at = np.flatnonzero(is_link)
    keys, which = np.unique(trip[at].astype(np.int64) * trips + trip[at + 1], return_inverse=True)
    into, out_of = (np.bincount(trip[at + end], weights[at], trips) for end in (1, 0))
    return Usage(keys, np.bincount(which, weights[at], len(keys)), 1 - into, 1 - out_of)
