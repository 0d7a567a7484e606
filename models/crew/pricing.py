"""Finding the duties of least cost less duals: a resource-constrained shortest path, by labelling.

Each trip keeps its `width` most promising labels. Dropping one is safe for the bound, because its estimate is
at most the value of any duty that it could have become, and the least dropped estimate is reported.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.deadline import Deadline
from ...core.jit import inner, kernel
from ...instances.crew.arrays import DutyData, most_trips
from ...instances.crew.evaluation import link_cost, measure, missing_time
from ..columns import Columns
from .completion import Completion, fill_completion, link_step, new_completion, rounding_error
from .labels import LABEL, begin, closed_value, estimate_after_rest, extend, insert, settle
from .rollouts import roll_out

MAX_LABELS = 4_000_000
"""About 290 MB."""
_SLICE = 1_000_000
_GOLDEN_RATIO = 0.618034


class Priced(NamedTuple):
    columns: Columns
    """For each last trip, the best duty found with a value below the threshold."""
    best: float
    """The least value found, or the threshold."""
    least: float
    """No legal duty has a lower value. It equals `best` when the width was enough."""
    width: int


class _Labelling(NamedTuple):
    labels: Any  # (capacity,) of LABEL; each trip's are in order of estimate. The last two are scratch
    first: IntArray  # (trips + 1,) where each trip's labels start
    closing: IntArray  # (trips,) the best label to end a duty at each trip, or -1
    value: FloatArray  # (trips,) that duty's cost less duals
    dropped: FloatArray  # (1,) the least estimate of a label that did not fit
    threshold: float
    width: int


class Pricer:
    def __init__(self, data: DutyData) -> None:
        self.data = data
        self.table = new_completion(data)
        self.duals = np.zeros(len(data.start))
        self._phase = 0.0
        self.max_width = max(1, MAX_LABELS // max(1, len(data.start)))

    def set_duals(self, duals: FloatArray, deadline: Deadline) -> bool:
        """False if the deadline came first."""
        self.duals, done = duals.copy(), 0
        # Ticks that fell in the same places each time would let the same near misses crowd out legal duties.
        self._phase = (self._phase + _GOLDEN_RATIO) % 1
        end_tick, into_tick = np.divmod(self.data.end + int(self._phase * self.table.tick), self.table.tick)
        error = rounding_error(self.data, self.table, duals)
        self.table = self.table._replace(end_tick=end_tick, into_tick=into_tick, error=error)
        while done < len(duals) and not deadline.expired():
            done = fill_completion(self.data, self.table, self.duals, done, _SLICE)
        return done == len(duals)

    def price(self, threshold: float, width: int, deadline: Deadline) -> Priced | None:
        """The duties whose cost less duals is below `threshold`. None if the deadline came first."""
        count, width = len(self.duals), min(width, self.max_width)
        state = _Labelling(
            np.empty(count * width + 3, LABEL),
            np.zeros(count + 1, np.int64),
            np.full(count, -1),
            np.full(count, threshold, np.float64),
            np.full(1, np.inf),
            float(threshold),
            width,
        )
        done = 0
        while done < count:
            if deadline.expired():
                return None
            done = _label_trips(self.data, self.table, self.duals, state, done, 5 * _SLICE)
        best = float(state.value.min(initial=threshold))
        found = with_costs(self.data, Columns(*_trace(state)))
        return Priced(found, best, min(best, float(state.dropped[0])), width)

    def varied(self, threshold: float, attempts: int, knock) -> Columns:
        """Promising duties that share few trips. It proves nothing."""
        path = np.zeros(most_trips(self.data) + 2, LABEL)
        found = roll_out(self.data, self.table, self.duals, threshold, attempts, path, knock)
        return with_costs(self.data, Columns(*found))

    def tighten(
        self, priced: Priced, slack: float, widest: int, deadline: Deadline, keep: Callable[[Columns], object]
    ) -> float:
        """Price ever more widely until `least` is within `slack` of the best duty. Returns the highest."""
        least, latest = priced.least, priced
        while latest and least < latest.best - 1.001 * slack and latest.width < min(widest, self.max_width):
            latest = self.price(latest.best - slack, min(widest, 5 * latest.width), deadline)
            if latest:
                least = max(least, latest.least)
                keep(latest.columns)
        return least


def with_costs(data: DutyData, duties: Columns) -> Columns:
    """The same duties, with what each costs under `data`."""
    return duties._replace(costs=_costs(data, duties))


@kernel
def _costs(data: DutyData, duties: Columns) -> FloatArray:
    costs = np.empty(len(duties.costs))
    for duty in range(len(costs)):
        first, last = duties.starts[duty], duties.starts[duty + 1]
        costs[duty] = measure(data, duties.rows[first:last], last - first)[0]
    return costs


@kernel
def _label_trips(
    data: DutyData, table: Completion, duals: FloatArray, state: _Labelling, trip: int, budget: int
) -> int:
    """Label the trips from `trip` on, for about `budget` steps. Returns the first that is still to do."""
    labels, limits, day_end = state.labels, data.limits, data.end.max()
    fresh, signed_on = labels[-1], labels[-2]
    while trip < len(duals) and budget > 0:
        base = top = state.first[trip]
        cutoff, dropped = state.threshold, state.dropped[0]
        earliest = data.end[trip] - limits.max_spread + limits.signing
        begin(data, trip, signed_on)
        if extend(data, table, signed_on, trip, 0, -duals[trip], fresh) < cutoff:
            fresh.parent = -1
            settle(data, fresh, day_end)
            top = insert(data, labels, base, top, fresh)
        for before in range(trip - 1, -1, -1):
            if data.start[before] < earliest:
                break
            budget -= 1
            gap = data.start[trip] - data.end[before]
            if gap >= limits.min_split and limits.max_splits == 0:
                continue
            if state.first[before] == state.first[before + 1] or missing_time(data, before, trip) > 0:
                continue
            cost = link_cost(data, before, trip) - duals[trip]
            charge, shift, onto = link_step(data, table, before, trip)
            split = gap >= limits.min_split
            for parent in range(state.first[before], state.first[before + 1]):
                budget -= 1
                label, estimate = labels[np.uint64(parent)], -np.inf
                if label.splits + split > limits.max_splits:
                    continue
                if gap >= limits.min_break:
                    estimate = estimate_after_rest(table, label, trip, cost + charge, shift, onto)
                if estimate < cutoff:
                    estimate = extend(data, table, label, trip, gap, cost, fresh)
                if estimate >= cutoff:
                    dropped = min(dropped, estimate)
                    continue
                budget -= top - base
                fresh.parent = parent
                settle(data, fresh, day_end)
                top = insert(data, labels, base, top, fresh)
                if top - base > state.width:
                    top -= 1
                    cutoff = labels[top].estimate
                    dropped = min(dropped, cutoff)
        state.dropped[0], state.first[trip + 1] = dropped, top
        _close(data, state, trip)
        trip += 1
    return trip


@inner
def _close(data: DutyData, state: _Labelling, trip: int) -> None:
    for position in range(state.first[trip], state.first[trip + 1]):
        value = closed_value(data, state.labels[position])
        if value < state.value[trip]:
            state.value[trip], state.closing[trip] = value, position


@kernel
def _trace(state: _Labelling) -> tuple[IntArray, IntArray, FloatArray]:
    """The closed duties as the arrays of `Columns`, with their values for costs."""
    starts, values = np.zeros(len(state.closing) + 1, np.int64), np.empty(len(state.closing))
    count = 0
    for trip in range(len(state.closing)):
        position, length = state.closing[trip], 0
        while position >= 0:
            position, length = state.labels[position].parent, length + 1
        if length:
            starts[count + 1], values[count] = starts[count] + length, state.value[trip]
            count += 1
    rows, entry = np.empty(starts[count], np.int32), starts[count]
    for trip in range(len(state.closing) - 1, -1, -1):
        position = state.closing[trip]
        while position >= 0:
            entry -= 1
            rows[entry], position = state.labels[position].trip, state.labels[position].parent
    return starts[: count + 1], rows, values[:count]
