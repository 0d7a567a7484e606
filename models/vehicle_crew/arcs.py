"""The nodes and arcs of the network that `graph` describes."""

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...instances.crew.arrays import NEVER
from ...instances.vehicle_crew.arrays import JointData
from ...instances.vehicles.arrays import DIRECT, VIA_DEPOT
from .builder import Builder
from .graph import (
    AT_DEPOT,
    AT_STOP,
    BROUGHT,
    LEAVING,
    MAX_ARCS,
    MAX_TRIPS,
    RESTING,
    SUPPLIED,
    Graph,
    Options,
    TooLarge,
    row_count,
)
from .links import LinkTable, link_table
from .params import PRICING


def duty_graph(data: JointData) -> tuple[Graph, Options]:
    if len(data.relief) > MAX_TRIPS:
        raise TooLarge
    builder, links = Builder(data), link_table(data)
    ready, adjacent = _add_pulls(builder, links)
    adjacent = np.append(adjacent, _add_direct_links(builder, links, ready))
    _add_handovers(builder, links, adjacent)
    return builder.finish()


def _row(data: JointData, kind: int, trips: IntArray) -> IntArray | int:
    first = kind * len(data.relief)
    return first + trips if first < row_count(data) else -1


def _add_pulls(builder: Builder, links: LinkTable) -> tuple[IntArray, IntArray]:
    """Each trip's two starts and its end at the depot. Returns the starts at the stop, and `adjacent`.

    For a node where a bus is taken, `adjacent` is the last trip that it could have worked; where a bus is
    left, the first that it could work next.
    """
    data, bus, line = builder.data, builder.data.bus, builder.data.duty.line
    trips, returns = np.arange(len(line)), links.way == VIA_DEPOT
    pull_out, pull_out_cost = bus.pull_out[bus.origin], bus.pull_out_cost[bus.origin]
    length = bus.end - bus.start + bus.pull_in[bus.destination]
    garaged = builder.add_nodes(AT_DEPOT, bus.start - pull_out, data.depot, line, trips)
    ready = builder.add_nodes(AT_STOP, bus.start, bus.origin, line, trips)
    home = builder.add_nodes(LEAVING, bus.start + length, data.depot, line, trips)
    # A link that the timetable states is always direct.
    out, back = trips[bus.previous_trip < 0], trips[bus.next_trip < 0]
    new_bus, cost = (-1, _row(data, BROUGHT, out), _row(data, SUPPLIED, out)), pull_out_cost[out]
    builder.add_arcs(garaged[out], ready[out], cost + data.costs.per_vehicle, pull_out[out], rows=new_bus)
    pull_in_cost = bus.pull_in_cost[bus.destination[back]]
    builder.add_arcs(ready[back], home[back], pull_in_cost, length[back], rows=(back, -1, -1))
    if data.costs.per_vehicle > 0:
        builder.add_arcs(garaged[out], ready[out], cost, pull_out[out], rows=(*new_bus[:2], -1))
        before, after = np.nonzero(returns)
        cost, rows = (
            links.cost[before, after] - pull_out_cost[after],
            (before, -1, _row(data, SUPPLIED, after)),
        )
        builder.add_arcs(ready[before], home[before], cost, length[before], rows=rows)
    lasts = [np.where(into, trips[:, None], -1).max(axis=0) for into in (returns, links.way == DIRECT)]
    return ready, np.concatenate([*lasts, np.where(returns, trips, NEVER).min(axis=1)])


def _add_direct_links(builder: Builder, links: LinkTable, ready: IntArray) -> IntArray:
    """The driver stays with the bus, or leaves it at the next stop. Returns the new nodes' `adjacent`."""
    data, bus, line = builder.data, builder.data.bus, builder.data.duty.line
    before, after = np.nonzero(links.way == DIRECT)
    time, place, cost = (table[before, after] for table in (links.time, links.place, links.cost))
    rows = np.stack(np.broadcast_arrays(before, _row(data, BROUGHT, after), _row(data, SUPPLIED, after)))
    driving, gap = time - bus.start[before], bus.start[after] - time
    legal, extra = _connect(builder, gap, place, bus.origin[after], line[before], line[after])
    staying = (ready[before], ready[after], cost + extra, driving, gap)
    builder.add_arcs(*(field[legal] for field in staying), rows=tuple(rows[:, legal]))

    free = np.flatnonzero(place != data.aboard)
    key = (driving * len(line) + before) * data.aboard + place
    _, first, which = np.unique(key[free], return_index=True, return_inverse=True)
    first = free[first]
    left = builder.add_nodes(LEAVING, time[first], place[first], line[before[first]], before[first])
    builder.add_arcs(ready[before[free]], left[which], cost[free], driving[free], rows=tuple(rows[:, free]))
    return after[first]


def _connect(
    builder: Builder,
    gap: IntArray,
    place: IntArray,
    next_place: IntArray,
    line: IntArray,
    next_line: IntArray,
) -> tuple[BoolArray, FloatArray]:
    """Whether a driver may make each connection, and its cost, if it is no change of vehicle."""
    duty, weights, split = builder.data.duty, builder.weights, gap >= builder.limits.min_split
    other_line = (line != next_line) & (line * next_line != 0)
    legal = gap >= np.minimum(duty.least_gap[place, next_place], builder.limits.same_vehicle_gap)
    legal &= ~other_line | duty.lines_mix[line, next_line]
    cost = np.where(split, weights.split, weights.waiting * gap) + weights.line_change * other_line
    cost += weights.place_change * duty.apart[place, next_place]
    return legal & (~split | (builder.limits.max_splits > 0)), cost


def _add_handovers(builder: Builder, links: LinkTable, adjacent: IntArray) -> None:
    """From leaving one bus to taking another, which is a change unless the first could be back by then."""
    kind, time, place, line, trip = builder.nodes()
    limits, change = builder.limits, builder.weights.vehicle_change
    exits, entries = np.flatnonzero(kind == LEAVING), np.flatnonzero(kind != LEAVING)
    entries = entries[np.argsort(time[entries], kind="stable")]
    if limits.max_splits > 0:
        until = _add_splits(builder, exits, entries)
    else:
        until = time[exits] + min(limits.min_split, limits.max_work + 1)
    low, high = np.searchsorted(time[entries], time[exits]), np.searchsorted(time[entries], until)
    if (high - low).sum() > PRICING.candidates_per_arc * MAX_ARCS:
        raise TooLarge
    for part in np.array_split(np.arange(len(exits)), 1 + len(exits) // PRICING.exits_at_once):
        counts = (high - low)[part]
        tail = np.repeat(exits[part], counts)
        head = entries[np.repeat(high[part] - counts.cumsum(), counts) + np.arange(len(tail))]
        gap = time[head] - time[tail]
        legal, cost = _connect(builder, gap, place[tail], place[head], line[tail], line[head])
        keeps = (place[tail] == builder.data.depot) & (kind[head] == AT_DEPOT)
        keeps &= links.way[trip[tail], trip[head]] == VIA_DEPOT
        changes = ~keeps & (adjacent[tail] > adjacent[head])
        rides = gap < builder.data.duty.least_gap[place[tail], place[head]]
        legal &= (trip[tail] < trip[head]) & ~(changes & (rides | (gap < limits.vehicle_change)))
        cost, waived = cost + change * changes, change * (~keeps & ~changes) + _ride_risk(builder) * rides
        builder.add_arcs(tail[legal], head[legal], cost[legal], gap=gap[legal], waived=waived[legal])


def _ride_risk(builder: Builder) -> float:
    """A change of place that is legal only on the same bus takes one more duty if the bus is another."""
    weights = builder.weights
    return weights.per_duty + weights.paid * weights.guaranteed


def _add_splits(builder: Builder, exits: IntArray, entries: IntArray) -> IntArray:
    """Points in time for each place and line that a driver may come from, each leading to the starts until
    the next. That takes far fewer arcs than one for each split. Returns when each exit reaches its first.
    """
    _, time, place, line, _ = builder.nodes()
    limits, depot, opens = builder.limits, builder.data.depot, time.min()
    step = (time.max() - opens) // PRICING.rest_points + 1
    points = np.arange(opens, time.max() + 1, step)
    joins = -((opens - time[exits] - limits.min_split) // step)
    if builder.weights.line_change == 0 and builder.data.duty.lines_mix.all():
        line = np.zeros_like(line)
    gap, point = np.full(len(entries), NEVER - 1), (time[entries] - opens) // step
    for source, source_line in np.unique([place[exits], line[exits]], axis=1).T:
        resting = builder.add_nodes(RESTING, points, source, source_line, -1)
        here = (place[exits] == source) & (line[exits] == source_line)
        waits = points - time[exits[here], None]
        tails, heads = np.nonzero((waits >= limits.min_split) & (waits <= limits.max_spread))
        builder.add_arcs(exits[here][tails], resting[heads])
        legal, cost = _connect(builder, gap, source, place[entries], source_line, line[entries])
        legal &= point >= joins[here].min(initial=len(points))
        waived = builder.weights.vehicle_change * ((source != depot) | (place[entries] != depot))
        waived += _ride_risk(builder) * (gap < builder.data.duty.least_gap[source, place[entries]])
        builder.add_arcs(
            resting[point[legal]], entries[legal], cost[legal], gap=gap[legal], waived=waived[legal]
        )
    return opens + joins * step
