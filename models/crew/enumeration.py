"""Listing every legal duty whose reduced cost is under a threshold, by depth-first search."""

from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.deadline import Deadline
from ...core.jit import kernel
from ...instances.crew.arrays import DutyData, most_trips
from ...instances.crew.evaluation import link_cost, missing_time
from ..colgen.columns import Columns
from .completion import Completion
from .labels import LABEL, begin, closed_reduced_cost, extend
from .params import PRICING
from .pricing import Pricer, with_costs

_STATUS = np.dtype([("depth", "i8"), ("found", "i8")])


class _Search(NamedTuple):
    path: Any  # (longest duty + 2,) of LABEL
    following: IntArray  # the same length: the next trip to try after each
    status: Any  # one mutable record of _STATUS. The depth is -1 at the end
    found: Columns  # with room for the most duties allowed
    threshold: float


def enumerate_duties(pricer: Pricer, threshold: float, most: int, deadline: Deadline) -> Columns | None:
    """All duties below `threshold` under the pricer's duals. None if they are too many, or time runs out."""
    longest, threshold = most_trips(pricer.data), threshold + 2 * pricer.noise
    table = pricer.table_below(threshold)
    entries = most * min(longest, PRICING.enumeration_trips_per_duty) + longest
    room = Columns(np.zeros(most + 1, np.int64), np.empty(entries, np.int32), np.empty(most))
    search = _Search(
        np.zeros(longest + 2, LABEL),
        np.zeros(longest + 2, np.int64),
        np.rec.array([(0, 0)], _STATUS)[0],
        room,
        float(threshold),
    )
    steps = PRICING.enumeration_slice_steps
    for _ in range(1 + most * PRICING.enumeration_steps_per_duty // steps):
        if deadline.expired() or not _descend(pricer.data, table, pricer.duals, search, steps):
            break
        if search.status.depth < 0:
            count = search.status.found
            rows = room.rows[: room.starts[count]].copy()
            return with_costs(pricer.data, Columns(room.starts[: count + 1], rows, room.costs[:count]))
    return None


def all_duties(data: DutyData, most: int, deadline: Deadline) -> Columns | None:
    """Every legal duty. None if they are too many, or time runs out."""
    pricer = Pricer(data)
    ready = pricer.set_duals(np.zeros(len(data.start)), deadline)
    return enumerate_duties(pricer, np.inf, most, deadline) if ready else None


@kernel
def _descend(data: DutyData, table: Completion, duals: FloatArray, search: _Search, budget: int) -> bool:
    """Go on for `budget` steps. False when there is no room for another duty."""
    path, found, limits = search.path, search.found, data.limits
    depth, count = search.status.depth, search.status.found
    while depth >= 0 and budget > 0:
        budget -= 1
        label, trip = path[depth], search.following[depth]
        if trip == len(duals) or (depth and data.start[trip] - label.start > limits.max_spread):
            depth -= 1
            continue
        search.following[depth] += 1
        gap, cost = 0, -duals[trip]
        if depth == 0:
            begin(data, trip, label)
        elif missing_time(data, label.trip, trip) > 0:
            continue
        else:
            gap, cost = data.start[trip] - data.end[label.trip], cost + link_cost(data, label.trip, trip)
        if extend(data, table, label, trip, int(gap), float(cost), path[depth + 1]) >= search.threshold:
            continue
        depth += 1
        search.following[depth] = trip + 1
        if closed_reduced_cost(data, path[depth]) < search.threshold:
            first = found.starts[count]
            if count == len(found.costs) or first + depth > len(found.rows):
                return False
            for position in range(depth):
                found.rows[first + position] = path[position + 1].trip
            count += 1
            found.starts[count] = first + depth
    search.status.depth, search.status.found = depth, count
    return True
