"""Many different duties from one completion table, for pricing.

The best duties under one set of duals all share the same few trips, and a master gains little from more than
a handful of them. So these are built greedily along the table, and each lowers the duals of its own trips
until it has nothing left to gain, which sends the next one elsewhere.
"""

from typing import Any

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.jit import inner, kernel
from ...instances.crew.arrays import DutyData
from ...instances.crew.evaluation import link_cost, missing_time
from .completion import Completion, charge
from .labels import begin, bound_after_rest, bound_after_split, closed_reduced_cost, extend
from .params import PRICING


@kernel
def roll_out(
    data: DutyData, table: Completion, duals: FloatArray, threshold: float, attempts: int, path: Any
) -> tuple[IntArray, IntArray, FloatArray]:
    """The arrays of `Columns`, without costs. `path` is room for a duty's labels and two more."""
    lowered, bound_from = duals.copy(), np.empty(len(duals))
    for trip in range(len(duals)):
        begin(data, trip, path[-1])
        bound_from[trip] = extend(data, table, path[-1], trip, 0, 0.0, path[0])
    starts, rows = np.zeros(attempts + 1, np.int64), np.empty(attempts * len(path), np.int32)
    count = 0
    for _ in range(attempts):
        first = 0
        for trip in range(len(duals)):
            if bound_from[trip] - lowered[trip] < bound_from[first] - lowered[first]:
                first = trip
        if bound_from[first] - lowered[first] == np.inf:
            break
        length, reduced_cost = _follow(data, table, lowered, first, path)
        bound_from[first] = max(reduced_cost, threshold) + lowered[first]
        if length:
            for position in range(length):
                rows[starts[count] + position] = path[position].trip
                lowered[path[position].trip] -= (
                    PRICING.rollout_discount * max(0.0, threshold - reduced_cost) / length
                )
            starts[count + 1] = starts[count] + length
            count += 1
    return starts[: count + 1], rows[: starts[count]], np.zeros(count)


@inner
def _follow(data: DutyData, table: Completion, duals: FloatArray, trip: int, path: Any) -> tuple[int, float]:
    """Take the most promising trips. Returns the length and reduced cost of the best legal duty met."""
    limits, scratch = data.limits, path[-1]
    begin(data, trip, scratch)
    extend(data, table, scratch, trip, 0, -duals[trip], path[0])
    length, best, depth = 0, np.inf, 0
    while trip >= 0:
        label = path[depth]
        depth += 1
        if closed_reduced_cost(data, label) < best:
            length, best = depth, closed_reduced_cost(data, label)
        trip, least, after_split = -1, best, bound_after_split(data, table, label)
        for after in range(label.trip + 1, len(duals)):
            gap = data.start[after] - data.end[label.trip]
            if data.start[after] - label.start > limits.max_spread - limits.signing:
                break
            if gap >= limits.min_split and after_split >= least:
                break
            if missing_time(data, label.trip, after) > 0:
                continue
            cost = link_cost(data, label.trip, after) - duals[after]
            if gap >= limits.min_break:
                with_charge = cost + charge(data, after, gap)
                if bound_after_rest(data, table, label, after, gap, with_charge) >= least:
                    continue
            if extend(data, table, label, after, gap, cost, scratch) < least:
                trip, least = after, scratch.lower_bound
                path[depth] = scratch
    return length, best
