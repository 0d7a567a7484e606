"""Every duty on every possible set of blocks, as a path in one network.

A duty also settles what its buses do. It covers up to three rows for each trip, and a plan covers each once:

- `DRIVEN`: the trip has a driver.
- `BROUGHT`: a bus reaches its first stop, directly from an earlier trip or by a pull-out.
- `SUPPLIED`: that bus comes from an earlier trip, or is a new one. Only where a bus has a price.

The driver of a trip takes its bus to where the next trip needs it, so the duty pays for that link and covers the
next trip's last two rows, whoever drives it. Nodes are the moments at which a piece can start (at the depot or
at the stop) or end, and points in time during a split.

A path costs no more than the duty does in any plan. It leaves out the caps on splits, and it waives a change of
vehicle wherever the driver's old bus could be the one that comes back.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...instances.crew.arrays import NEVER, DutyData, Weights
from ...instances.vehicle_crew.arrays import JointData
from ...instances.vehicles.arrays import DIRECT, VIA_DEPOT
from .links import link_table

DRIVEN, BROUGHT, SUPPLIED = range(3)
RESTING, AT_DEPOT, AT_STOP, LEAVING = range(4)
"""The kinds of node, in their order at one instant."""
MAX_TRIPS = 1_500
MAX_ARCS = 4_000_000
TICKS = 48
_REST_POINTS = 40


class TooLarge(Exception):
    """The network would pass `MAX_TRIPS` or `MAX_ARCS`."""


class Arcs(NamedTuple):
    """Along an arc the driver drives, then waits or rests. Each field is (arcs,), in order of head."""

    tail: IntArray
    driving: IntArray
    waiting: IntArray
    """The paid gap. Any other time between the two nodes is unpaid."""
    rests: BoolArray
    splits: IntArray


class Options(NamedTuple):
    """The things that an arc's bus may go on to. Arc `a` has the options from `first[a]` to `first[a + 1]`."""

    first: IntArray  # (arcs + 1,)
    rows: IntArray  # (options, 3) -1 for none
    cost: FloatArray  # (options,)
    waived: FloatArray  # (options,) a change of vehicle that is likely, but not certain


class Graph(NamedTuple):
    nodes: DutyData
    """Nodes in the place of trips, in order of time. The weights include `crew_weight`."""
    kind: IntArray  # (nodes,)
    trip: IntArray  # (nodes,)
    after_deadhead: BoolArray  # (nodes,) whether a piece ends there with a deadhead
    first_arc: IntArray  # (nodes + 1,) where each node's entering arcs start
    arcs: Arcs
    first_onward: IntArray  # (nodes + 1,) where each node's entries of `onward` start
    onward: IntArray  # (arcs, 2) each arc and its head, in order of tail
    tick: int


def duty_graph(data: JointData) -> tuple[Graph, Options]:
    if len(data.relief) > MAX_TRIPS:
        raise TooLarge
    builder = _Builder(data)
    builder.add_pieces()
    builder.add_connections()
    return builder.finish()


def row_count(data: JointData) -> int:
    return len(data.relief) * (3 if data.prices.per_vehicle > 0 else 2)


class _Builder:
    """Nodes are numbered as they are made: first each trip's start at the depot, then its start at the stop."""

    def __init__(self, data: JointData) -> None:
        self.data, self.bus, self.limits = data, data.bus, data.duty.limits
        self.weights = _weighted(data.duty.weights, data.prices.crew_weight)
        self.tick = max(0, self.limits.max_work - self.limits.signing) // (TICKS - 3) + 1
        self.trips = np.arange(len(data.relief))
        self.way, self.link_cost, self.link_time, self.link_place = link_table(data)
        self.node_parts: list[list[IntArray]] = []
        self.arc_parts: list[list[IntArray]] = []
        self.node_count = self.arc_count = 0

    def add_nodes(
        self, kind: int, time: IntArray, place: IntArray | int, line: IntArray, trip: IntArray | int
    ) -> IntArray:
        self.node_parts.append(list(np.broadcast_arrays(kind, time, place, line, trip)))
        self.node_count += len(time)
        return np.arange(self.node_count - len(time), self.node_count)

    def add_arcs(
        self,
        tail: IntArray,
        head: IntArray,
        cost: FloatArray | float = 0.0,
        driving: IntArray | int = 0,
        gap: IntArray | int = -1,
        rows: tuple[IntArray | int, ...] = (-1, -1, -1),
        waived: FloatArray | float = 0.0,
    ) -> None:
        """`gap` is -1 where the driver makes no connection. Arcs between the same nodes become options."""
        self.arc_count += len(tail)
        if self.arc_count > MAX_ARCS:
            raise TooLarge
        self.arc_parts.append(list(np.broadcast_arrays(tail, head, driving, gap, *rows, cost, waived)))

    def row(self, kind: int, trips: IntArray) -> IntArray | int:
        return kind * len(self.trips) + trips if kind * len(self.trips) < row_count(self.data) else -1

    def node_fields(self) -> list[IntArray]:
        return [np.concatenate(field) for field in zip(*self.node_parts, strict=True)]

    def add_pieces(self) -> None:
        """Pull-outs, and each trip with what its bus does next: on with the same driver, or left."""
        bus, trips, depot, line = self.bus, self.trips, self.data.depot, self.data.duty.line
        pull_out, pull_out_cost = bus.pull_out[bus.origin], bus.pull_out_cost[bus.origin]
        garaged = self.add_nodes(AT_DEPOT, bus.start - pull_out, depot, line, trips)
        ready = self.add_nodes(AT_STOP, bus.start, bus.origin, line, trips)
        length, pull_in_cost = (
            bus.end - bus.start + bus.pull_in[bus.destination],
            bus.pull_in_cost[bus.destination],
        )
        home = self.add_nodes(LEAVING, bus.start + length, depot, line, trips)
        new_bus = (-1, self.row(BROUGHT, trips), self.row(SUPPLIED, trips))
        self.add_arcs(garaged, ready, pull_out_cost + self.data.prices.per_vehicle, pull_out, rows=new_bus)
        self.add_arcs(ready, home, pull_in_cost, length, rows=(trips, -1, -1))
        if self.data.prices.per_vehicle > 0:
            self.add_arcs(garaged, ready, pull_out_cost, pull_out, rows=(*new_bus[:2], -1))
            before, after = np.nonzero(self.way == VIA_DEPOT)
            cost, rows = (
                self.link_cost[before, after] - pull_out_cost[after],
                (before, -1, self.row(SUPPLIED, after)),
            )
            self.add_arcs(ready[before], home[before], cost, length[before], rows=rows)

        before, after = np.nonzero(self.way == DIRECT)
        time, place, cost = (
            table[before, after] for table in (self.link_time, self.link_place, self.link_cost)
        )
        rows = np.broadcast_arrays(before, self.row(BROUGHT, after), self.row(SUPPLIED, after))
        driving, gap = time - bus.start[before], bus.start[after] - time
        legal, extra = self.connect(gap, place, bus.origin[after], line[before], line[after])
        staying = (ready[before], ready[after], cost + extra, driving, gap)
        self.add_arcs(*(field[legal] for field in staying), rows=tuple(row[legal] for row in rows))
        free = np.flatnonzero(place != self.data.aboard)
        key = (driving * len(trips) + before) * (depot + 2) + place
        _, sample, which = np.unique(key[free], return_index=True, return_inverse=True)
        sample = free[sample]
        left = self.add_nodes(LEAVING, time[sample], place[sample], line[before[sample]], before[sample])
        self.add_arcs(
            ready[before[free]], left[which], cost[free], driving[free], rows=tuple(row[free] for row in rows)
        )

        # For each node where a bus is left, the first trip it could work; where one is taken, the last it could have.
        returns, direct = self.way == VIA_DEPOT, self.way == DIRECT
        lasts = [np.where(links, trips[:, None], -1).max(axis=0) for links in (returns, direct)]
        self.adjacent = np.concatenate([*lasts, np.where(returns, trips, NEVER).min(axis=1), after[sample]])

    def connect(
        self, gap: IntArray, place: IntArray, next_place: IntArray, line: IntArray, next_line: IntArray
    ) -> tuple[BoolArray, FloatArray]:
        """Whether a driver may make each connection, and its cost, both apart from a change of vehicle."""
        duty, weights = self.data.duty, self.weights
        other_line = (line != next_line) & (line * next_line != 0)
        legal = (gap >= duty.least_gap[place, next_place]) & (~other_line | duty.lines_mix[line, next_line])
        legal &= (gap < self.limits.min_split) | (self.limits.max_splits > 0)
        cost = np.where(gap >= self.limits.min_split, weights.split, weights.waiting * gap)
        return legal, cost + weights.line_change * other_line + weights.place_change * duty.apart[
            place, next_place
        ]

    def add_connections(self) -> None:
        """From leaving one bus to taking another: directly, or through the nodes of a split."""
        kind, time, place, line, trip = self.node_fields()
        exits, entries = (
            np.flatnonzero(kind == LEAVING),
            np.argsort(time[: 2 * len(self.trips)], kind="stable"),
        )
        until = time[exits] + min(self.limits.min_split, self.limits.max_work)
        until = self.add_splits(exits, entries) if self.limits.max_splits > 0 else until + 1
        low, high = np.searchsorted(time[entries], time[exits]), np.searchsorted(time[entries], until)
        if (high - low).sum() > 5 * MAX_ARCS:
            raise TooLarge
        for part in np.array_split(np.arange(len(exits)), 1 + len(exits) // 2000):
            counts = (high - low)[part]
            tail = np.repeat(exits[part], counts)
            head = entries[np.repeat(high[part] - counts.cumsum(), counts) + np.arange(len(tail))]
            gap = time[head] - time[tail]
            legal, cost = self.connect(gap, place[tail], place[head], line[tail], line[head])
            garaged = (place[tail] == self.data.depot) & (kind[head] == AT_DEPOT)
            keeps = garaged & (self.way[trip[tail], trip[head]] == VIA_DEPOT)
            changes = ~keeps & (self.adjacent[tail] > self.adjacent[head])
            legal &= (trip[tail] < trip[head]) & ~(changes & (gap < self.limits.vehicle_change))
            cost, waived = (
                cost + self.weights.vehicle_change * changes,
                self.likely_change(gap) * (~keeps & ~changes),
            )
            self.add_arcs(tail[legal], head[legal], cost[legal], gap=gap[legal], waived=waived[legal])

    def likely_change(self, gap: IntArray) -> FloatArray:
        return np.where(gap < self.limits.vehicle_change, np.inf, self.weights.vehicle_change).clip(max=1e30)

    def add_splits(self, exits: IntArray, entries: IntArray) -> IntArray:
        """A timeline for each place and line that a driver may come from. Returns when each exit joins one."""
        kind, time, place, line, _ = self.node_fields()
        opens = time.min() // self.tick * self.tick
        step = ((time.max() - opens) // (self.tick * _REST_POINTS) + 1) * self.tick
        points = np.arange(opens, time.max() + 1, step)
        joins = -((opens - time[exits] - self.limits.min_split) // step)
        if self.weights.line_change == 0 and self.data.duty.lines_mix.all():
            line = np.zeros_like(line)
        gap, point = np.full(len(entries), NEVER - 1), (time[entries] - opens) // step
        for source, source_line in np.unique([place[exits], line[exits]], axis=1).T:
            timeline = self.add_nodes(RESTING, points, source, source_line, -1)
            here = (place[exits] == source) & (line[exits] == source_line)
            waits = points - time[exits[here], None]
            leaving, resting = np.nonzero(
                (waits >= self.limits.min_split) & (waits <= self.limits.max_spread)
            )
            self.add_arcs(exits[here][leaving], timeline[resting])
            legal, cost = self.connect(gap, source, place[entries], source_line, line[entries])
            legal &= point >= joins[here].min(initial=len(points))
            waived = self.likely_change(gap) * ((source != self.data.depot) | (kind[entries] != AT_DEPOT))
            self.add_arcs(
                timeline[point[legal]], entries[legal], cost[legal], gap=gap[legal], waived=waived[legal]
            )
        return opens + joins * step

    def finish(self) -> tuple[Graph, Options]:
        kind, time, place, _, trip = self.node_fields()
        order = np.lexsort((kind, trip, time))
        rank = np.argsort(order)
        fields = [np.concatenate(field) for field in zip(*self.arc_parts, strict=True)]
        key = rank[fields[1]] * len(rank) + rank[fields[0]]
        by_arc = np.argsort(key, kind="stable")
        first = np.flatnonzero(np.diff(key[by_arc], prepend=-1))
        tail, head, driving, gap = (field[by_arc[first]] for field in fields[:4])
        split = gap >= self.limits.min_split
        waiting = np.where(split, 0, np.maximum(gap, 0))
        arcs = Arcs(rank[tail], driving, waiting, gap >= self.limits.min_break, split.astype(np.int64))
        nodes = self.data.duty._replace(
            start=time[order], end=time[order], origin=place[order], weights=self.weights
        )
        first_arc = np.searchsorted(rank[head], np.arange(len(rank) + 1))
        rows = np.stack(fields[4:7], axis=1)[by_arc].astype(np.int32)
        options = Options(np.append(first, len(key)), rows, fields[7][by_arc], fields[8][by_arc])
        by_tail = np.argsort(arcs.tail, kind="stable")
        first_onward = np.searchsorted(arcs.tail[by_tail], np.arange(len(rank) + 1))
        onward = np.stack([by_tail, rank[head][by_tail]], axis=1)
        deadheads = (kind == LEAVING) & (place != self.data.depot) & (time > self.bus.end[trip])
        return Graph(
            nodes,
            kind[order],
            trip[order],
            deadheads[order],
            first_arc,
            arcs,
            first_onward,
            onward,
            int(self.tick),
        ), options


def _weighted(weights: Weights, factor: float) -> Weights:
    rates = {name: value * factor for name, value in weights._asdict().items() if isinstance(value, float)}
    curves = {
        name: curve._replace(scale=curve.scale * factor, beyond=curve.beyond * factor)
        for name, curve in (("idle_curve", weights.idle_curve), ("overtime_curve", weights.overtime_curve))
    }
    return weights._replace(**rates, **curves)
