"""Collecting nodes and arcs in any order, and sorting them into a `Graph`."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...instances.crew.arrays import Weights
from ...instances.vehicle_crew.arrays import JointData
from .graph import LEAVING, MAX_ARCS, TICKS, Arcs, Graph, Options, TooLarge


class Nodes(NamedTuple):
    kind: IntArray
    time: IntArray
    place: IntArray
    line: IntArray
    trip: IntArray


class Builder:
    def __init__(self, data: JointData) -> None:
        self.data, self.limits = data, data.duty.limits
        self.weights = _weighted(data.duty.weights, data.costs.crew_weight)
        self.tick = int(max(0, self.limits.max_work - self.limits.signing) // (TICKS - 3) + 1)
        self._nodes: list[tuple[IntArray, ...]] = []
        self._arcs: list[tuple[IntArray, ...]] = []
        self._node_count = self._arc_count = 0

    def add_nodes(
        self, kind: int, time: IntArray, place: IntArray | int, line: IntArray, trip: IntArray | int
    ) -> IntArray:
        """Returns their numbers."""
        self._nodes.append(np.broadcast_arrays(kind, time, place, line, trip))
        self._node_count += len(time)
        return np.arange(self._node_count - len(time), self._node_count)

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
        self._arc_count += len(tail)
        if self._arc_count > MAX_ARCS:
            raise TooLarge
        self._arcs.append(np.broadcast_arrays(tail, head, driving, gap, cost, waived, *rows))

    def nodes(self) -> Nodes:
        return Nodes(*map(np.concatenate, zip(*self._nodes, strict=True)))

    def finish(self) -> tuple[Graph, Options]:
        nodes = self.nodes()
        order = np.lexsort((nodes.kind, nodes.trip, nodes.time))
        kind, time, place, _, trip = (field[order] for field in nodes)
        arcs, heads, options = self._sorted_arcs(np.argsort(order))
        every_node, by_tail = np.arange(len(order) + 1), np.argsort(arcs.tail, kind="stable")
        graph = Graph(
            nodes=self.data.duty._replace(start=time, end=time, origin=place, weights=self.weights),
            kind=kind,
            trip=trip,
            after_deadhead=(kind == LEAVING) & (place != self.data.depot) & (time > self.data.bus.end[trip]),
            first_arc=np.searchsorted(heads, every_node),
            arcs=arcs,
            first_onward=np.searchsorted(arcs.tail[by_tail], every_node),
            onward=np.stack([by_tail, heads[by_tail]], axis=1),
            tick=self.tick,
        )
        return graph, options

    def _sorted_arcs(self, rank: IntArray) -> tuple[Arcs, IntArray, Options]:
        """The arcs, their heads and their options, with node `n` called `rank[n]`."""
        tail, head, driving, gap, cost, waived, *rows = map(np.concatenate, zip(*self._arcs, strict=True))
        key = rank[head] * len(rank) + rank[tail]
        order = np.argsort(key, kind="stable")
        first = np.flatnonzero(np.diff(key[order], prepend=-1))
        tail, head, driving, gap = (field[order[first]] for field in (tail, head, driving, gap))
        split = gap >= self.limits.min_split
        waiting, rests = np.where(split, 0, np.maximum(gap, 0)), gap >= self.limits.min_break
        covered = np.stack(rows, axis=1).astype(np.int32)[order]
        options = Options(np.append(first, len(key)), covered, cost[order], waived[order])
        return Arcs(rank[tail], driving, waiting, rests, split.astype(np.int64)), rank[head], options


def _weighted(weights: Weights, factor: float) -> Weights:
    rates = {name: value * factor for name, value in weights._asdict().items() if isinstance(value, float)}
    curves = {
        name: curve._replace(scale=curve.scale * factor, beyond=curve.beyond * factor)
        for name, curve in (("idle_curve", weights.idle_curve), ("overtime_curve", weights.overtime_curve))
    }
    return weights._replace(**rates, **curves)
