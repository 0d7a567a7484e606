"""The closing times and the capacity as the bounds take them, and a clock without idle stretches.

Every limit is widened by the checker's tolerance, and again by what adding in another order can change. So
every legal route keeps to these limits, and a route that keeps to them may yet fail the checker.
"""

import sys
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray
from ...instances.pdptw.instance import PdptwInstance, forgiven

_EXACT_BELOW = 2.0**52
"""Sums of whole numbers are exact up to here."""
_WORTHWHILE_SHRINKING = 0.5
"""Idle time is left out only if the horizon falls under this share of itself."""


class Timeline(NamedTuple):
    """Times run from the start of one service to the start of the next, and the depot opens at 0."""

    early: FloatArray  # (nodes,)
    late: FloatArray
    duration: FloatArray  # (nodes, nodes)


def whole(*arrays: FloatArray) -> bool:
    """Whether every number is an integer. It goes a row at a time, and so copies no matrix."""
    return all(np.array_equal(row, np.floor(row)) for array in arrays for row in np.atleast_2d(array))


def summation_error(nodes: int) -> float:
    """The most by which, relatively, two ways of summing along a route can differ."""
    return 4 * nodes * sys.float_info.epsilon


def widened_times(instance: PdptwInstance, times: Any) -> Any:
    return times + _allowance(instance, times, instance.early, instance.service, instance.travel)


def widened_capacity(instance: PdptwInstance) -> float:
    return instance.capacity + float(_allowance(instance, instance.capacity, instance.load))


def _allowance(instance: PdptwInstance, limits: Any, *terms: FloatArray) -> Any:
    error = summation_error(len(instance.ids)) * np.where(np.isfinite(limits), limits, 0.0)
    if error.max() >= 0.5 and whole(*terms):
        error = np.where(limits < _EXACT_BELOW, 0.0, error)
    return forgiven(limits) + np.maximum(forgiven(limits), error)


def timely_arcs(instance: PdptwInstance) -> BoolArray:
    """(nodes, nodes) whether a vehicle that starts service at the row as it opens reaches the column."""
    leaves = np.maximum(instance.early, instance.early[0]) + instance.service
    timely = leaves[:, None] + instance.travel <= widened_times(instance, instance.late)
    np.fill_diagonal(timely, False)
    return timely


def latest_start(instance: PdptwInstance, longest_entry: FloatArray) -> float:
    """A time by which every service has started, given the longest duration of an arc into each node.

    For any time t, only the stops that close after t can follow the last start before t.
    """
    order = 1 + np.argsort(-instance.late[1:], kind="stable")
    thresholds = np.maximum(np.append(instance.late[order], 0.0), instance.early.max())
    return float((thresholds + np.append(0.0, np.cumsum(longest_entry[order]))).min())


def timeline_of(instance: PdptwInstance, usable: BoolArray) -> Timeline:
    """The times of routes over the `usable` arcs.

    Pricing cuts the horizon into equal ticks, so one huge time would put all the others into one tick. Where
    it halves the horizon, time is left out that cannot make a route late: the way back to a depot that never
    closes, and that part of a stretch between two window ends which is longer than any route's work.
    """
    opening, duration = instance.early[0], instance.travel + instance.service[:, None]
    early, closing = np.maximum(instance.early, opening), np.minimum(instance.late, instance.horizon)
    longest_entry = duration.max(axis=0, where=usable, initial=0.0)
    horizon = latest_start(instance, longest_entry)
    if open_ended := horizon + longest_entry[0] <= instance.late[0]:
        longest_entry[0] = 0.0
    late = np.minimum(closing, horizon + longest_entry[0])
    ends = np.unique(np.concatenate([early, late]))
    idle = np.append(0.0, np.cumsum(np.maximum(np.diff(ends) - (longest_entry.sum() or 1.0), 0.0)))

    def shortened(times: FloatArray) -> FloatArray:
        return times - idle[np.searchsorted(ends, times)]

    start = shortened(early)[0]
    if shortened(late)[0] - start >= _WORTHWHILE_SHRINKING * (closing[0] - opening):
        return Timeline(early - opening, widened_times(instance, closing) - opening, duration)
    if open_ended:
        duration[:, 0] = 0.0
    allowance = widened_times(instance, late) - late
    late = shortened(late) - start + allowance
    return Timeline(shortened(early) - start, np.minimum(late, late[0]), duration)
