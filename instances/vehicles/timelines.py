"""Which trips a bus can link, as a time-space network, and the minimum fleet that follows from it.

Arrivals at one stop form a timeline, and so do departures. Between two timelines an arc joins an arrival to
the first departure that it can reach, and only the last arrival that reaches that departure gets one: the
others wait for it. So there are far fewer arcs than pairs of trips.
"""

from typing import Any

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.errors import InternalError
from .arrays import BusData


class Network:
    """Node `t` is the arrival of trip `t`, and node `trips + t` its departure. It has no cycles."""

    def __init__(self, data: BusData) -> None:
        self.data = data
        self.trips = len(data.start)
        self.nodes = 2 * self.trips
        self._arcs: list[list[IntArray]] = [[np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0)]]

    def arcs(self) -> tuple[IntArray, IntArray, FloatArray]:
        """Tails, heads and costs."""
        tails, heads, costs = map(np.concatenate, zip(*self._arcs, strict=True))
        return tails, heads, costs

    def add(self, tails: IntArray, heads: IntArray, costs: FloatArray | float) -> None:
        self._arcs.append([tails, heads, np.broadcast_to(costs, tails.shape)])

    def add_layer(self, trips: IntArray, gap: IntArray, lag: IntArray, cost: FloatArray, rate: float) -> None:
        """Link `trips` wherever the time between them is `gap[first trip] + lag[stop, stop]` or more.

        Such a link costs `cost[stop, stop]`, and `rate` for each second past `lag`.
        """
        data, count = self.data, len(trips)
        ready = data.end + gap
        arriving = trips[np.lexsort((trips, ready[trips], data.destination[trips]))]
        leaving = trips[np.lexsort((trips, data.origin[trips]))]
        arrivals, departures = self.nodes + np.arange(2 * count).reshape(2, count)
        self.nodes += 2 * count
        self.add(arriving, arrivals, rate * gap[arriving])
        self.add(departures, self.trips + leaving, 0.0)
        stops, starts = data.destination[arriving], data.origin[leaving]
        self._add_timelines(arrivals, stops, ready[arriving], rate)
        self._add_timelines(departures, starts, data.start[leaving], rate)
        for stop in np.unique(starts):
            here = np.flatnonzero(starts == stop)
            earliest = ready[arriving] + lag[stops, stop]
            # Trips that take no time could follow each other in a circle, so links go up in number.
            first = np.maximum(np.searchsorted(data.start, earliest), arriving + 1)
            reached = np.searchsorted(leaving[here], first)
            last = np.append((reached[1:] != reached[:-1]) | (stops[1:] != stops[:-1]), True)
            used = np.flatnonzero(last & (reached < len(here)))
            heads = here[reached[used]]
            waits = data.start[leaving[heads]] - earliest[used]
            self.add(arrivals[used], departures[heads], cost[stops[used], stop] + rate * waits)

    def _add_timelines(self, nodes: IntArray, stops: IntArray, times: IntArray, rate: float) -> None:
        same = stops[1:] == stops[:-1]
        self.add(nodes[:-1][same], nodes[1:][same], rate * np.diff(times)[same])


def minimum_fleet(data: BusData) -> int:
    """Each unit of flow from an arrival to a departure is a link, and each link saves one bus."""
    from ortools.graph.python import max_flow

    network, trips = Network(data), np.arange(len(data.start))
    if not network.trips:
        return 0
    free, via_depot = np.zeros(data.deadhead.shape), data.pull_in[:, None] + data.min_stay + data.pull_out
    network.add_layer(trips, data.layover, data.deadhead, free, 0.0)
    if (via_depot < data.deadhead + data.layover.max()).any():
        network.add_layer(trips, np.zeros_like(trips), via_depot, free, 0.0)
    (tails, heads, _), source, sink = network.arcs(), network.nodes, network.nodes + 1
    solver: Any = max_flow.SimpleMaxFlow()
    solver.add_arcs_with_capacity(tails, heads, np.full_like(tails, len(trips)))
    solver.add_arcs_with_capacity(np.full_like(trips, source), trips, np.ones_like(trips))
    solver.add_arcs_with_capacity(len(trips) + trips, np.full_like(trips, sink), np.ones_like(trips))
    if solver.solve(source, sink) != solver.OPTIMAL:
        raise InternalError("the maximum flow failed")
    return len(trips) - solver.optimal_flow()
