"""Which trips a bus can link, as a time-space network, and the minimum fleet that follows from it.

Arrivals at one stop form a timeline, and so do departures. Between two timelines an arc joins an arrival to
the first departure that it can reach, and only the last arrival that reaches that departure gets one: the
others wait for it. So there are far fewer arcs than pairs of trips.
"""

from copy import copy
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.deadline import Deadline
from ...core.errors import InternalError
from ..clock import NEVER
from .arrays import SETTLED, BusData


class Order(NamedTuple):
    """Which trip may follow which. Trips that take no time could otherwise follow each other in a cycle."""

    onward: IntArray  # (trips,) any trip from this number on may follow. It never falls.
    links: IntArray  # (links, 2) other pairs of trips that a bus can link


def rising_order(data: BusData) -> Order:
    """Links go up in number."""
    return Order(np.arange(len(data.start)) + 1, np.empty((0, 2), np.int64))


class Network:
    """Node `t` is the arrival of trip `t`, and node `trips + t` its departure. It has no cycles."""

    def __init__(self, data: BusData, order: Order, deadline: Deadline) -> None:
        self.data, self.order, self.deadline = data, order, deadline
        self.trips = len(data.start)
        self.nodes = 2 * self.trips
        self._arcs: list[list[IntArray]] = [[np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0)]]

    def copy(self) -> "Network":
        other = copy(self)
        other._arcs = list(self._arcs)
        return other

    @property
    def arc_count(self) -> int:
        return sum(len(tails) for tails, _, _ in self._arcs)

    def arcs(self) -> tuple[IntArray, IntArray, FloatArray]:
        """Tails, heads and costs."""
        tails, heads, costs = map(np.concatenate, zip(*self._arcs, strict=True))
        return tails, heads, costs

    def add(self, tails: IntArray, heads: IntArray, costs: FloatArray | float) -> None:
        self._arcs.append([tails, heads, np.broadcast_to(costs, tails.shape)])

    def listed_links(self) -> IntArray:
        """(links, 2) The links that no layer holds: the stated ones, and those of the order."""
        stated = np.flatnonzero(self.data.next_trip >= 0)
        return np.vstack([np.column_stack([stated, self.data.next_trip[stated]]), self.order.links])

    def add_layer(self, trips: IntArray, gap: IntArray, lag: IntArray, cost: FloatArray, rate: float) -> None:
        """Link `trips` wherever the time between them is `gap[first trip] + lag[stop, stop]` or more.

        Such a link costs `cost[stop, stop]`, and `rate` for each second past `lag`. Each mode has timelines
        of its own, and the two ends of a stated link are on none.
        """
        for mode in np.setdiff1d(self.data.mode[trips], [SETTLED]):
            self._add_mode(trips[self.data.mode[trips] == mode], gap, lag, cost, rate)

    def add_direct_links(self, trips: IntArray, cost: FloatArray, rate: float) -> None:
        """The layer in which a bus runs straight to its next trip, with the layover of a change."""
        data = self.data
        self.add_layer(trips, np.maximum(data.layover, data.change_layover), data.deadhead, cost, rate)

    def add_turns(self, rate: float) -> None:
        """The layers in which a bus stays at its place and on its line, if that needs a shorter layover."""
        data = self.data
        if (data.layover < data.change_layover).any():
            lag, free = np.where(data.deadhead == 0, 0, NEVER), np.zeros(data.deadhead.shape)
            for line in np.unique(data.line):
                self.add_layer(np.flatnonzero(data.line == line), data.layover, lag, free, rate)

    def _add_mode(self, trips: IntArray, gap: IntArray, lag: IntArray, cost: FloatArray, rate: float) -> None:
        data, ready = self.data, self.data.end + gap
        arriving, leaving = trips[data.next_trip[trips] < 0], trips[data.previous_trip[trips] < 0]
        if not len(arriving):
            return
        arriving = arriving[np.lexsort((arriving, ready[arriving], data.destination[arriving]))]
        leaving = leaving[np.lexsort((leaving, data.origin[leaving]))]
        arrivals = self.nodes + np.arange(len(arriving))
        departures = self.nodes + len(arriving) + np.arange(len(leaving))
        self.nodes += len(arriving) + len(leaving)
        self.add(arriving, arrivals, rate * gap[arriving])
        self.add(departures, self.trips + leaving, 0.0)
        stops, starts = data.destination[arriving], data.origin[leaving]
        self._add_timelines(arrivals, stops, ready[arriving], rate)
        self._add_timelines(departures, starts, data.start[leaving], rate)
        for stop in np.unique(starts):
            self.deadline.check()
            here = np.flatnonzero(starts == stop)
            earliest = ready[arriving] + lag[stops, stop]
            first = np.maximum(np.searchsorted(data.start, earliest), self.order.onward[arriving])
            reached = np.searchsorted(leaving[here], first)
            last = np.append((reached[1:] != reached[:-1]) | (stops[1:] != stops[:-1]), True)
            used = np.flatnonzero(last & (reached < len(here)))
            heads = here[reached[used]]
            waits = data.start[leaving[heads]] - earliest[used]
            self.add(arrivals[used], departures[heads], cost[stops[used], stop] + rate * waits)

    def _add_timelines(self, nodes: IntArray, stops: IntArray, times: IntArray, rate: float) -> None:
        same = stops[1:] == stops[:-1]
        self.add(nodes[:-1][same], nodes[1:][same], rate * np.diff(times)[same])


def fleet_network(data: BusData, order: Order, deadline: Deadline) -> Network:
    """Each unit of flow from an arrival to a departure is a link, and each link saves one bus."""
    network, trips = Network(data, order, deadline), np.arange(len(data.start))
    before, after = network.listed_links().T
    network.add(before, network.trips + after, 0.0)
    free, via_depot = np.zeros(data.deadhead.shape), data.pull_in[:, None] + data.min_stay + data.pull_out
    network.add_direct_links(trips, free, 0.0)
    network.add_turns(0.0)
    if (via_depot < data.deadhead + data.layover.max(initial=data.change_layover)).any():
        network.add_layer(trips, np.zeros_like(trips), via_depot, free, 0.0)
    return network


def minimum_fleet(data: BusData) -> int:
    """The fewest blocks whose numbers rise."""
    return fleet_of(fleet_network(data, rising_order(data), Deadline()))


def fleet_of(network: Network) -> int:
    """The trips less the maximum flow of a `fleet_network`. It cannot be interrupted."""
    from ortools.graph.python import max_flow

    trips = np.arange(network.trips)
    if not network.trips:
        return 0
    (tails, heads, _), source, sink = network.arcs(), network.nodes, network.nodes + 1
    solver: Any = max_flow.SimpleMaxFlow()
    solver.add_arcs_with_capacity(tails, heads, np.full_like(tails, len(trips)))
    solver.add_arcs_with_capacity(np.full_like(trips, source), trips, np.ones_like(trips))
    solver.add_arcs_with_capacity(len(trips) + trips, np.full_like(trips, sink), np.ones_like(trips))
    if solver.solve(source, sink) != solver.OPTIMAL:
        raise InternalError("the maximum flow failed")
    return len(trips) - solver.optimal_flow()
