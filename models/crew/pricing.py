"""Pricing: the duties of least reduced cost, as a resource-constrained shortest path solved by labelling.

Each trip keeps its `width` most promising labels. Dropping one is safe for the Lagrangian bound: its lower
bound holds for any duty that it could have become, and the least dropped one is reported.
"""

from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.deadline import Deadline
from ...core.jit import inner, kernel
from ...instances.crew.arrays import NEVER, DutyData, most_trips
from ...instances.crew.evaluation import link_cost, measure, missing_time
from ..colgen.columns import Columns
from .completion import Completion, charge, fill_completion, new_completion, refund, rounding_error
from .labels import (
    LABEL,
    begin,
    bound_after_rest,
    bound_after_split,
    closed_reduced_cost,
    extend,
    insert,
    settle,
)
from .params import PRICING
from .rollouts import roll_out

_GOLDEN_RATIO = 0.618034
"""Its multiples spread the ticks' offsets evenly."""


class Priced(NamedTuple):
    columns: Columns
    """For each last trip, the best duty found with a reduced cost below the threshold."""
    best_found: float
    """The least reduced cost of those, or the threshold."""
    least_reduced_cost: float
    """No legal duty's is lower by more than `Pricer.noise`. With width enough, it is `best_found`."""


class _Labelling(NamedTuple):
    labels: Any  # (capacity,) of LABEL; each trip's are in order of lower bound. The last two are scratch
    first: IntArray  # (trips + 1,) where each trip's labels start
    may_start: BoolArray  # (trips,)
    closing: IntArray  # (trips,) the best label to end a duty at each trip, or -1
    reduced_cost: FloatArray  # (trips,) that duty's
    after_split: FloatArray  # (trips,) the least lower bound of each trip's labels if a split comes next
    dropped: FloatArray  # (1,) the least lower bound of a label that did not fit
    threshold: float
    width: int


class Pricer:
    """The completion table is blind to where in a tick a duty starts. So it flatters duties that start early
    in one and just miss a valuable last trip, and these can crowd legal duties out. Two things counter that:
    the ticks fall elsewhere each time, and pricing can be confined to duties that start late in a tick.
    """

    def __init__(self, data: DutyData) -> None:
        self.data = data
        self.table = new_completion(data)
        self.duals = np.zeros(len(data.start))
        self.max_width = max(1, PRICING.max_labels // max(1, len(data.start)))
        self.noise = refund(data) * (most_trips(data) + 4) * 2.0**-50
        """What a duty's reduced cost can be out by, because a refund cancels digits."""
        self._phase = 0.0

    def set_duals(self, duals: FloatArray, deadline: Deadline) -> bool:
        """False if the deadline came first."""
        self.duals = duals.copy()
        self._phase = (self._phase + _GOLDEN_RATIO) % 1
        return self._fill(int(self._phase * self.table.tick), deadline)

    def table_below(self, threshold: float) -> Completion:
        """The table whose bounds hold for the duties with a reduced cost below `threshold`."""
        return self.table._replace(error=rounding_error(self.data, self.duals, threshold))

    def price(self, threshold: float, width: int, deadline: Deadline, window: int = NEVER) -> Priced | None:
        """The duties whose reduced cost is below `threshold`. None if the deadline came first.

        With a `window`, all of it concerns only the duties that start in so many last seconds of a tick.
        """
        data, table = self.data, self.table_below(threshold)
        count, width = len(self.duals), min(width, self.max_width)
        state = _Labelling(
            np.empty(count * width + 3, LABEL),
            np.zeros(count + 1, np.int64),
            (table.into_tick - data.end + data.start) % table.tick >= table.tick - window,
            np.full(count, -1),
            np.full(count, threshold, np.float64),
            np.full(count, np.inf),
            np.full(1, np.inf),
            float(threshold),
            width,
        )
        done = 0
        while done < count:
            if deadline.expired():
                return None
            done = _label_trips(data, table, self.duals, state, done, PRICING.labelling_slice_steps)
        best = float(state.reduced_cost.min(initial=threshold))
        found = with_costs(data, Columns(*_trace(state)))
        return Priced(found, best, min(best, float(state.dropped[0])))

    def varied(self, threshold: float, attempts: int) -> Columns:
        """Promising duties that share few trips. It proves nothing."""
        path = np.zeros(most_trips(self.data) + 2, LABEL)
        found = roll_out(self.data, self.table, self.duals, threshold, attempts, path)
        return with_costs(self.data, Columns(*found))

    def tighten(self, priced: Priced, slack: float, widest: int, deadline: Deadline) -> Priced | None:
        """Bring `least_reduced_cost` within `slack` of `best_found`, if `widest` labels a trip suffice.

        It prices one window of starts after another, each with the ticks that suit it. None if time runs out.
        """
        found, best, least = priced.columns, priced.best_found, np.inf
        window = -(-self.table.tick // PRICING.windows)
        for offset in range(0, self.table.tick, window):
            if priced.least_reduced_cost >= best - slack:
                return Priced(found, best, priced.least_reduced_cost)
            if not self._fill(offset, deadline):
                return None
            lowest = -np.inf
            for width in sorted({min(widest, width) for width in PRICING.widths}):
                part = self.price(best - slack, width, deadline, window)
                if part is None:
                    return None
                if part.columns.size:
                    found, best = found.joined(part.columns), part.best_found
                lowest = part.least_reduced_cost
                if lowest >= min(least, best - slack):
                    break
            least = min(least, lowest)
        return Priced(found, best, max(least, priced.least_reduced_cost))

    def _fill(self, offset: int, deadline: Deadline) -> bool:
        end_tick, into_tick = np.divmod(self.data.end + offset, self.table.tick)
        self.table, done = self.table._replace(end_tick=end_tick, into_tick=into_tick), 0
        while done < len(self.duals) and not deadline.expired():
            done = fill_completion(self.data, self.table, self.duals, done, PRICING.table_slice_steps)
        return done == len(self.duals)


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
        if state.may_start[trip] and extend(data, table, signed_on, trip, 0, -duals[trip], fresh) < cutoff:
            fresh.parent = -1
            settle(data, fresh, day_end)
            top = insert(data, labels, base, top, fresh)
        for before in range(trip - 1, -1, -1):
            if data.start[before] < earliest:
                break
            budget -= 1
            gap = data.start[trip] - data.end[before]
            if gap >= limits.min_split and state.after_split[before] >= cutoff:
                dropped = min(dropped, state.after_split[before])
                continue
            if state.first[before] == state.first[before + 1] or missing_time(data, before, trip) > 0:
                continue
            cost = link_cost(data, before, trip) - duals[trip]
            with_charge = cost + charge(data, trip, gap)
            split = gap >= limits.min_split
            for parent in range(state.first[before], state.first[before + 1]):
                budget -= 1
                label, bound = labels[np.uint64(parent)], -np.inf
                if label.splits + split > limits.max_splits:
                    continue
                if gap >= limits.min_break:
                    bound = bound_after_rest(data, table, label, trip, gap, with_charge)
                if bound < cutoff:
                    bound = extend(data, table, label, trip, gap, cost, fresh)
                if bound >= cutoff:
                    dropped = min(dropped, bound)
                    continue
                budget -= top - base
                fresh.parent = parent
                settle(data, fresh, day_end)
                top = insert(data, labels, base, top, fresh)
                if top - base > state.width:
                    top -= 1
                    cutoff = labels[top].lower_bound
                    dropped = min(dropped, cutoff)
        state.dropped[0], state.first[trip + 1] = dropped, top
        _close(data, table, state, trip)
        trip += 1
    return trip


@inner
def _close(data: DutyData, table: Completion, state: _Labelling, trip: int) -> None:
    for position in range(state.first[trip], state.first[trip + 1]):
        label = state.labels[position]
        state.after_split[trip] = min(state.after_split[trip], bound_after_split(data, table, label))
        reduced_cost = closed_reduced_cost(data, label)
        if reduced_cost < state.reduced_cost[trip]:
            state.reduced_cost[trip], state.closing[trip] = reduced_cost, position


@kernel
def _trace(state: _Labelling) -> tuple[IntArray, IntArray, FloatArray]:
    """The closed duties as the arrays of `Columns`, with their reduced costs for costs."""
    starts, reduced_costs = np.zeros(len(state.closing) + 1, np.int64), np.empty(len(state.closing))
    count = 0
    for trip in range(len(state.closing)):
        position, length = state.closing[trip], 0
        while position >= 0:
            position, length = state.labels[position].parent, length + 1
        if length:
            starts[count + 1], reduced_costs[count] = starts[count] + length, state.reduced_cost[trip]
            count += 1
    rows, entry = np.empty(starts[count], np.int32), starts[count]
    for trip in range(len(state.closing) - 1, -1, -1):
        position = state.closing[trip]
        while position >= 0:
            entry -= 1
            rows[entry], position = state.labels[position].trip, state.labels[position].parent
    return starts[: count + 1], rows, reduced_costs[:count]
