"""The kernel of exact pricing. `exact.py` explains the algorithm."""

from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.jit import inlined, inner, kernel
from .graph import Graph
from .labels import LABELLING, SLICES, Arcs, Records
from .relaxed import Completion

_ON_BOARD, _CLOSED = 0, 1
"""A label's two sets of requests."""
_LATER, _NOW = 0b01, 0b11
"""When a stop may follow a label; 0 is never. The bit of `_LATER` is set in both."""
_HASH_PRIME = 7919
LABEL = np.dtype(
    [
        ("reduced_cost", "f8"),
        ("time", "f8"),
        ("load", "f8"),
        ("odd", "i8"),  # the cuts of which an odd number of requests has been picked up
        ("parent", "i4"),
        ("next", "i4"),  # the next label in its hash chain
        ("node", "u4"),
        ("key", "u4"),  # a hash of the requests on board
    ]
)
CANDIDATE = np.dtype([("lower_bound", "f8"), ("parent", "i4"), ("arc", "i4")])
PROGRESS = np.dtype([("slice", "i8"), ("labels", "i8"), ("ends", "i8"), ("dropped", "f8")])


class Prices(NamedTuple):
    duals: FloatArray  # (nodes,)
    threshold: float  # routes with a reduced cost under this are wanted
    cuts: IntArray  # (nodes,) bit k is set at the pickups of subset-row cut k
    penalties: FloatArray  # (cuts,) paid at every second pickup of a cut

    @classmethod
    def without_cuts(cls, duals: FloatArray, threshold: float) -> "Prices":
        return cls(duals, float(threshold), np.zeros(len(duals), np.int64), np.zeros(0))


class Tables(NamedTuple):
    keys: IntArray  # (nodes,) random, and the same at a pickup and its delivery
    out_of_reach: IntArray  # (nodes, slices, words) the requests that can no longer be picked up


class State(NamedTuple):
    beam: int
    labels: Records  # of LABEL; number 0 is the depot
    sets: IntArray  # (labels, 2, words) bit sets of the requests on board, and of those closed
    chains: IntArray  # a hash table of labels by stop and requests on board
    candidates: Records  # (slices, room) of CANDIDATE: extensions not yet made
    counts: IntArray  # (slices,)
    cutoffs: FloatArray  # (slices,) the lower bound that a candidate must beat
    ends: IntArray  # the labels that make a whole route
    end_costs: FloatArray
    progress: Records  # (1,) of PROGRESS


@kernel
def label_forwards(
    graph: Graph, tables: Tables, arcs: Arcs, prices: Prices, completion: Completion, state: State
) -> bool:
    """Turn candidates into labels and extend them, for a slice of work. True once finished."""
    progress, work = state.progress[0], 0
    available, on_board = np.zeros(len(graph.early), np.uint8), np.zeros(graph.size, np.int64)
    extended, progress.labels = progress.labels, max(1, progress.labels)
    while True:
        for index in range(extended, progress.labels):
            count = _list_stops(graph.size, state.sets[index], available, on_board)
            if _can_unload(graph, state.labels[index], on_board[:count]):
                work += _extend(graph, arcs, prices, completion, state, index, available, on_board[:count])
        extended = progress.labels
        while progress.slice < SLICES and state.counts[progress.slice] == 0:
            progress.slice += 1
        if progress.slice == SLICES or work > LABELLING.work:
            return progress.slice == SLICES
        candidates = state.candidates[progress.slice, : state.counts[progress.slice]]
        state.counts[progress.slice] = 0
        for position in _best_first(candidates):
            if progress.labels == min(extended + state.beam, len(state.labels)):
                progress.dropped = min(progress.dropped, candidates[position].lower_bound)
                break
            _make_label(
                graph, tables, arcs.arcs[candidates[position].arc], prices, state, candidates[position].parent
            )
            progress.labels += _is_undominated(prices, state, progress.labels)
        work += LABELLING.work_per_candidate * len(candidates)


@kernel
def _best_first(candidates: Records) -> IntArray:
    lower_bounds = np.empty(len(candidates))
    for position in range(len(candidates)):
        lower_bounds[position] = candidates[position].lower_bound
    return np.argsort(lower_bounds, kind="mergesort")


@inlined
def _has(words: IntArray, request: int) -> int:
    return words[request >> 6] >> (request & 63) & 1


@inlined
def _list_stops(size: int, sets: IntArray, available: IntArray, on_board: IntArray) -> int:
    """Mark in `available` when each stop may follow.

    Lists the deliveries of the requests on board, and returns their number.
    """
    count = 0
    for pickup in range(1, size + 1):
        carried, free = _has(sets[_ON_BOARD], pickup), 1 - _has(sets[_CLOSED], pickup)
        available[pickup], available[pickup + size] = _NOW * free, _NOW * carried | _LATER * free
        if carried:
            on_board[count] = pickup + size
            count += 1
    return count


@inlined
def _can_unload(graph: Graph, label: Any, deliveries: IntArray) -> bool:
    """Whether every two of the deliveries can still be made, in one order or the other."""
    for index, first in enumerate(deliveries):
        at_first = max(label.time + graph.quickest[label.node, first], graph.early[first])
        for second in deliveries[:index]:
            if at_first + graph.quickest[first, second] > graph.late[second]:
                at_second = max(label.time + graph.quickest[label.node, second], graph.early[second])
                if at_second + graph.quickest[second, first] > graph.late[first]:
                    return False
    return True


@inlined
def _penalty(prices: Prices, cuts: int) -> float:
    total, cut = 0.0, 0
    while cuts:
        total += prices.penalties[cut] * (cuts & 1)
        cuts, cut = cuts >> 1, cut + 1
    return total


@inlined
def _reduced_cost_after(label: Any, arc: Any, prices: Prices) -> float:
    return (
        label.reduced_cost
        + arc.cost
        - prices.duals[arc.node]
        + _penalty(prices, label.odd & prices.cuts[arc.node])
    )


@inner
def _extend(
    graph: Graph,
    arcs: Arcs,
    prices: Prices,
    completion: Completion,
    state: State,
    index: int,
    available: IntArray,
    deliveries: IntArray,
) -> int:
    """Queue each promising next stop of a label. Returns the number of arcs tried."""
    label, progress = state.labels[index], state.progress[0]
    for position in range(arcs.starts[label.node], arcs.starts[label.node + 1]):
        arc = arcs.arcs[position]
        stop = arc.node
        if available[stop] < _NOW and (stop or len(deliveries)):
            continue
        time = max(label.time + arc.duration, graph.early[stop])
        if time > graph.late[stop] or label.load + graph.load[stop] > graph.capacity:
            continue
        cost = _reduced_cost_after(label, arc, prices)
        if stop == 0:
            state.ends[progress.ends], state.end_costs[progress.ends] = index, cost
            progress.ends += cost < prices.threshold
            continue
        time_slice = np.uint32(time * completion.slices_per_unit)
        if cost + completion.loosest[time_slice, stop] >= prices.threshold:
            continue
        allowed, on_time = 0, True
        for delivery in deliveries:
            on_time &= (delivery == stop) | (time + graph.quickest[stop, delivery] <= graph.late[delivery])
        if not on_time:
            continue
        for bit in range(completion.neighbours.shape[1]):
            allowed |= (available[completion.neighbours[stop, bit]] & _LATER) << bit
        lower_bound = cost + completion.table[time_slice, stop, allowed]
        if lower_bound < state.cutoffs[time_slice]:
            candidate = state.candidates[time_slice, state.counts[time_slice]]
            candidate.lower_bound, candidate.parent, candidate.arc = lower_bound, index, position
            state.counts[time_slice] += 1
            if state.counts[time_slice] == state.candidates.shape[1]:
                _thin(state, time_slice)
    return int(arcs.starts[label.node + 1] - arcs.starts[label.node])


@inner
def _thin(state: State, time_slice: Any) -> None:
    """Make room in a full slice by dropping the candidates whose lower bound is above the mean."""
    candidates, kept, mean = state.candidates[time_slice], 0, 0.0
    for position in range(len(candidates)):
        mean += candidates[position].lower_bound / len(candidates)
    cutoff = state.cutoffs[time_slice]
    for position in range(len(candidates)):
        lower_bound = candidates[position].lower_bound
        if lower_bound <= mean and kept < int(len(candidates) * LABELLING.kept_share):
            candidates[kept] = candidates[position]
            kept += 1
        else:
            cutoff = min(cutoff, lower_bound)
    state.counts[time_slice], state.cutoffs[time_slice] = kept, cutoff
    state.progress[0].dropped = min(state.progress[0].dropped, cutoff)


@inlined
def _make_label(graph: Graph, tables: Tables, arc: Any, prices: Prices, state: State, parent: int) -> None:
    """Write the extension into the first free label."""
    index, stop = state.progress[0].labels, arc.node
    label, before, sets = state.labels[index], state.labels[parent], state.sets[index]
    label.reduced_cost, label.odd = _reduced_cost_after(before, arc, prices), before.odd ^ prices.cuts[stop]
    label.time, label.load = (
        max(before.time + arc.duration, graph.early[stop]),
        before.load + graph.load[stop],
    )
    label.parent, label.node, label.key = parent, stop, before.key ^ tables.keys[stop]
    for word in range(sets.shape[1]):
        sets[_ON_BOARD, word] = state.sets[parent, _ON_BOARD, word]
        sets[_CLOSED, word] = (
            state.sets[parent, _CLOSED, word] | tables.out_of_reach[stop, state.progress[0].slice, word]
        )
    request = stop - graph.size * (stop > graph.size)
    sets[_ON_BOARD, request >> 6] ^= 1 << (request & 63)
    sets[_CLOSED, request >> 6] |= 1 << (request & 63)


@inlined
def _is_undominated(prices: Prices, state: State, index: int) -> bool:
    """If so, the label joins its hash chain."""
    label, sets = state.labels[index], state.sets
    chain = (label.key + _HASH_PRIME * label.node) & (len(state.chains) - 1)
    other = state.chains[chain]
    while other:
        rival = state.labels[other]
        if rival.reduced_cost <= label.reduced_cost and rival.time <= label.time and rival.node == label.node:
            differs = 0
            for word in range(sets.shape[2]):
                differs |= sets[other, _ON_BOARD, word] ^ sets[index, _ON_BOARD, word]
                differs |= sets[other, _CLOSED, word] & ~sets[index, _CLOSED, word]
            if (
                not differs
                and rival.reduced_cost + _penalty(prices, rival.odd & ~label.odd) <= label.reduced_cost
            ):
                return False
        other = rival.next
    label.next, state.chains[chain] = state.chains[chain], index
    return True
