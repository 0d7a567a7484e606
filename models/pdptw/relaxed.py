"""Relaxed pricing: the cheapest ng-route (Baldacci, Mingozzi and Roberti 2011), by labelling backwards.

Pairing and capacity are dropped, times are rounded in the route's favour, and a stop may be visited again
once the route has left its neighbourhood. Every legal route is such a path, so the cheapest is a lower bound.
The labels also bound the cost of finishing from any stop at any time, which prunes the exact pricing.
"""

import math
from collections.abc import Generator
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.jit import inlined, inner, kernel
from .graph import Graph
from .labels import LABELLING, PRICING, SLICES, Arcs, Priced, Records, arcs_of, neighbourhoods, varied_routes

_TICKS_PER_SLICE = 64
_TICKS = SLICES * _TICKS_PER_SLICE
_LABEL = np.dtype(
    [("reduced_cost", "f8"), ("parent", "i4"), ("next", "i4"), ("node", "u4"), ("memory", "u4")]
)
_PROGRESS = np.dtype([("tick", "i8"), ("labels", "i8"), ("ends", "i8")])


class Completion(NamedTuple):
    """Completion bounds: the least reduced cost of getting from a stop to the depot."""

    slices_per_unit: float
    neighbours: IntArray  # (nodes, width)
    table: FloatArray  # (slices, nodes, 2 ** width): by the set of neighbours that may still be visited
    loosest: FloatArray  # (slices, nodes): where all of them may


class _Grid(NamedTuple):
    early: IntArray  # (nodes,) in ticks
    late: IntArray
    bits: IntArray  # (nodes, nodes) the bit that stands for the column in the row's memory, or 0
    reachable: IntArray  # (slices, nodes) the bits of the neighbours that could come earlier


class _State(NamedTuple):
    labels: Records  # of _LABEL; number 0 is the depot
    queues: IntArray  # (ticks,) the first label whose latest start is that tick, or 0
    cheapest: FloatArray  # (nodes, 2 ** width) among the labels extended, of those that remember no more
    memoryless: FloatArray  # (nodes, slices) among the labels of later slices that remember nothing
    ends: IntArray  # the labels that make a whole route
    end_costs: FloatArray
    progress: Records  # (1,) of _PROGRESS


class RelaxedPricer:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.ticks_per_unit = (_TICKS - 1) / max(graph.late[0], 1e-200)
        self._use(neighbourhoods(graph))

    def _use(self, neighbours: IntArray) -> None:
        nodes, sets = len(neighbours), 1 << neighbours.shape[1]
        tables = np.zeros((SLICES, nodes, sets)), np.zeros((SLICES, nodes))
        self.completion = Completion(self.ticks_per_unit / _TICKS_PER_SLICE, neighbours, *tables)
        self._grid = self._grid_of(neighbours)
        room = min(PRICING.relaxed_labels_per_node * nodes, PRICING.most_relaxed_labels)
        self._state = _State(
            np.zeros(room, _LABEL),
            np.zeros(_TICKS, np.int32),
            np.zeros((nodes, sets)),
            np.zeros((nodes, SLICES)),
            np.zeros(room, np.int32),
            np.zeros(room),
            np.zeros(1, _PROGRESS),
        )

    def set_costs(self, costs: FloatArray) -> None:
        """(nodes, nodes), infinite where an arc may not be used."""
        self._costs = costs
        self._arcs = arcs_of(costs.T, self._graph.duration.T, self.ticks_per_unit)

    def price(self, duals: FloatArray, threshold: float) -> Generator[None, None, Priced]:
        """Paths whose reduced cost is under `threshold`. Renews `completion`."""
        state, completion = self._state, self.completion
        state.queues[:], state.cheapest[:], state.memoryless[:] = 0, math.inf, math.inf
        state.progress[0] = (_TICKS - 1, 1, 0)
        while not _label(self._grid, self._arcs, duals, state, completion):
            yield
        labels, ends = state.progress[0]["labels"], state.progress[0]["ends"]
        complete, costs = labels < len(state.labels), state.end_costs[:ends]
        least_reduced_cost = costs.min(initial=math.inf)
        if not complete:
            # No path gains more than all the stops that are worth their cheapest arc.
            least_reduced_cost = np.minimum(self._costs.min(axis=0) - duals, 0.0).sum()
            self._shrink_neighbourhoods()
            self.completion.table[:] = self.completion.loosest[:] = least_reduced_cost
        wanted = costs < threshold
        routes = varied_routes(state.labels, state.ends[:ends][wanted], costs[wanted], len(duals))
        return Priced(float(least_reduced_cost), bool(complete), routes)

    def _shrink_neighbourhoods(self) -> None:
        """So that the labels fit next time."""
        neighbours = self.completion.neighbours
        if neighbours.shape[1] > PRICING.smallest_ng_size:
            self._use(np.ascontiguousarray(neighbours[:, :-2]))

    def _grid_of(self, neighbours: IntArray) -> _Grid:
        graph, nodes = self._graph, np.arange(len(neighbours))[:, None]
        values = 1 << np.arange(neighbours.shape[1])
        bits = np.zeros((len(nodes), len(nodes)), np.uint8)
        bits[nodes, neighbours] = values
        bits[:, 0] = 0
        after_neighbour = graph.early[neighbours] + graph.quickest[neighbours, nodes]
        slice_ends = np.arange(1, SLICES + 1)[:, None, None] / self.completion.slices_per_unit
        reachable = ((after_neighbour <= slice_ends) @ values).astype(np.uint8)
        early, late = (
            np.clip(time * self.ticks_per_unit, -1, _TICKS - 1) for time in (graph.early, graph.late)
        )
        return _Grid(early.astype(np.int64), late.astype(np.int64), bits, reachable)


@kernel
def _label(grid: _Grid, arcs: Arcs, duals: FloatArray, state: _State, completion: Completion) -> bool:
    """Extend labels from the latest tick down, for a slice of work. True once finished or out of room."""
    progress, work = state.progress[0], 0
    if progress.labels == 1:
        work += _extend(grid, arcs, duals, state, completion.neighbours, progress.labels - 1)
    while progress.tick >= 0 and progress.labels < len(state.labels):
        if work > LABELLING.work:
            return False
        index = np.int64(state.queues[progress.tick])
        if index:
            label = state.labels[index]
            state.queues[progress.tick] = label.next
            if _is_undominated(state.cheapest[label.node], label.memory, label.reduced_cost):
                work += _extend(grid, arcs, duals, state, completion.neighbours, index)
            continue
        if progress.tick % _TICKS_PER_SLICE == 0:
            _snapshot(grid, state.cheapest, completion, progress.tick)
        progress.tick -= 1
    return True


@inlined
def _is_undominated(cheapest: FloatArray, memory: int, cost: float) -> bool:
    """If so, the label now stands for every superset of its memory."""
    if cheapest[memory] <= cost:
        return False
    superset = memory + 0
    while superset < len(cheapest):
        cheapest[superset] = min(cheapest[superset], cost)
        superset = (superset + 1) | memory
    return True


@inner
def _extend(
    grid: _Grid, arcs: Arcs, duals: FloatArray, state: _State, neighbours: IntArray, index: Any
) -> int:
    """Put each possible stop before the label's. Returns the number of arcs tried."""
    label, progress = state.labels[index], state.progress[0]
    node, base = label.node, label.reduced_cost - duals[label.node]
    for position in range(arcs.starts[node], arcs.starts[node + 1]):
        arc = arcs.arcs[position]
        stop, cost = arc.node, base + arc.cost
        tick = min(progress.tick - arc.ticks, grid.late[stop])
        if tick < grid.early[stop]:
            continue
        if stop == 0:
            state.ends[progress.ends], state.end_costs[progress.ends] = index, cost
            progress.ends += 1
            continue
        time_slice = np.uint32(tick // _TICKS_PER_SLICE)
        if cost >= state.memoryless[stop, time_slice] or label.memory & grid.bits[node, stop]:
            continue
        memory = np.int64(grid.bits[stop, node])
        for bit in range(neighbours.shape[1]):
            memory |= grid.bits[stop, neighbours[node, bit]] * (label.memory >> bit & 1)
        memory &= grid.reachable[time_slice, stop]
        if cost >= state.cheapest[stop, memory] or progress.labels == len(state.labels):
            continue
        earlier = time_slice - 1
        while memory == 0 and earlier >= 0 and state.memoryless[stop, earlier] > cost:
            state.memoryless[stop, earlier] = cost
            earlier -= 1
        fresh = state.labels[progress.labels]
        fresh.reduced_cost, fresh.parent, fresh.node, fresh.memory = cost, index, stop, memory
        fresh.next, state.queues[tick] = state.queues[tick], progress.labels
        progress.labels += 1
    return int(arcs.starts[node + 1] - arcs.starts[node])


@inner
def _snapshot(grid: _Grid, cheapest: FloatArray, completion: Completion, tick: int) -> None:
    """Record the bounds for services that start at `tick` or later."""
    time_slice, sets = tick // _TICKS_PER_SLICE, cheapest.shape[1]
    for node in range(len(cheapest)):
        if grid.early[node] - _TICKS_PER_SLICE <= tick <= grid.late[node]:
            completion.loosest[time_slice, node] = cheapest[node, sets - 1]
            for allowed in range(sets):
                completion.table[time_slice, node, allowed] = cheapest[node, allowed]
