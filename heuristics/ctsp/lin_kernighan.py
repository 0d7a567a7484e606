"""Lin-Kernighan search whose step is a sequential 3-opt move, as Helsgaun's is. It includes 2-opt and Or-opt.

A chain removes the edge (t1, t2), adds (t2, t3), removes (t3, t4) and so on. It counts its gain in plain
lengths, and beside it the *excess*: edges between clusters added, less those removed. It may close only with
no excess, so a legal tour stays legal. A penalty would do that too, but would void the gain criterion.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, IntArray, Record
from ...core.jit import inlined, inner, kernel
from ...instances.ctsp.graph import are_twins, crosses
from .array_tour import JOURNAL_SIZE, ArrayTour, array_tour, beside, between, reverse, undo
from .costs import Candidates, Costs, cost
from .params import LIN_KERNIGHAN

_QUEUE_COUNTS = np.dtype([("dequeued", np.int64), ("enqueued", np.int64)], align=True)
_REVERSALS_PER_MOVE = 3


class Search(NamedTuple):
    tour: ArrayTour
    queue: IntArray  # (nodes,) a ring of the active nodes, whose don't-look bit is off
    queued: BoolArray  # (nodes,)
    counts: Record  # how many nodes have ever been `dequeued` and `enqueued`
    added: IntArray  # (2 * max_depth, 2) the edges that this chain has added


class Move(NamedTuple):
    t3: int  # -1 for no move
    t4: int
    t5: int  # -1 for a 2-opt move
    t6: int
    gain: int
    excess: int
    closes: bool  # whether `gain` is that of a better, legal tour; otherwise it leaves out the closing edge


def new_search(order: IntArray) -> Search:
    size = len(order)
    counts, added = np.zeros(1, _QUEUE_COUNTS)[0], np.zeros((2 * LIN_KERNIGHAN.max_depth, 2), np.int64)
    return Search(array_tour(order), np.zeros(size, np.int64), np.zeros(size, np.bool_), counts, added)


@inlined
def activate(search: Search, node: int) -> None:
    if not search.queued[node]:
        search.queued[node] = True
        search.queue[search.counts["enqueued"] % len(search.queue)] = node
        search.counts["enqueued"] += 1


def activate_all(search: Search) -> None:
    search.queue[:], search.queued[:] = search.tour.order, True
    search.counts["dequeued"], search.counts["enqueued"] = 0, len(search.queue)


@kernel
def descend(costs: Costs, near: Candidates, search: Search, starts: int) -> int:
    """Try chains from up to `starts` active nodes, or until the journal is full. Returns the gain."""
    total, full = 0, JOURNAL_SIZE - _REVERSALS_PER_MOVE * LIN_KERNIGHAN.max_depth
    for _ in range(starts):
        if search.counts["dequeued"] == search.counts["enqueued"] or search.tour.entries[0] > full:
            break
        t1 = int(search.queue[search.counts["dequeued"] % len(search.queue)])
        search.counts["dequeued"] += 1
        search.queued[t1] = False
        for step in (1, -1):
            gain = _chain(costs, near, search, t1, beside(search.tour, t1, step))
            total += gain
            if gain:
                break
    return total


@inner
def _chain(costs: Costs, near: Candidates, search: Search, t1: int, t2: int) -> int:
    """Deepen until a better tour turns up, or take everything back."""
    if are_twins(costs.graph, t1, t2):
        return 0
    entries = search.tour.entries[0]
    gain, excess = cost(costs, t1, t2), -crosses(costs.graph, t1, t2)
    for depth in range(LIN_KERNIGHAN.max_depth):
        move = best_move(costs, near, search, t1, t2, gain, excess, 2 * depth)
        if move.t3 < 0 or (depth == LIN_KERNIGHAN.max_depth - 1 and not move.closes):
            break
        apply_move(search.tour, t1, t2, move)
        search.added[2 * depth, 0], search.added[2 * depth, 1] = t2, move.t3
        search.added[2 * depth + 1, 0], search.added[2 * depth + 1, 1] = (
            move.t4,
            t1 if move.t5 < 0 else move.t5,
        )
        if move.closes:
            for node in (t1, t1 if move.t6 < 0 else move.t6):
                activate(search, node)
            for edge in range(2 * depth + 2):
                activate(search, search.added[edge, 0])
                activate(search, search.added[edge, 1])
            return move.gain
        t2, gain, excess = move.t6, move.gain, move.excess
    undo(search.tour, entries)
    return 0


@inner
def best_move(
    costs: Costs, near: Candidates, search: Search, t1: int, t2: int, gain: int, excess: int, added: int
) -> Move:
    """The first move that closes with a gain, or else the most promising one to go on from."""
    graph, tour = costs.graph, search.tour
    step = 1 if beside(tour, t1, 1) == t2 else -1
    best = Move(-1, -1, -1, -1, 0, 0, False)
    for first in range(near.node.shape[1]):
        t3, gain1 = near.node[t2, first], gain - near.cost[t2, first]
        if t3 < 0 or gain1 <= 0:
            break
        if t3 == t1 or t3 == beside(tour, t2, step):
            continue
        for side in (-step, step):
            t4 = beside(tour, t3, side)
            if are_twins(graph, t3, t4):
                continue
            gain2 = gain1 + cost(costs, t3, t4)
            excess2 = excess + crosses(graph, t2, t3) - crosses(graph, t3, t4)
            if side != step and excess2 + crosses(graph, t4, t1) == 0 and gain2 > cost(costs, t4, t1):
                return Move(t3, t4, -1, -1, gain2 - cost(costs, t4, t1), 0, True)
            best = _third_edge(
                costs, near, search, t1, t2, Move(t3, t4, -1, -1, gain2, excess2, False), best, added
            )
            if best.closes:
                return best
    return best


@inlined
def _third_edge(
    costs: Costs, near: Candidates, search: Search, t1: int, t2: int, begun: Move, best: Move, added: int
) -> Move:
    """Complete a move of two exchanges in every way. Returns `best` unless one of them beats it."""
    graph, tour, t3, t4 = costs.graph, search.tour, begun.t3, begun.t4
    step = 1 if beside(tour, t1, 1) == t2 else -1
    # If t4 follows t3, the path from t2 to t3 has become a cycle, which the third exchange must open.
    cycle = beside(tour, t3, step) == t4
    for second in range(near.node.shape[1]):
        t5, gain3 = near.node[t4, second], begun.gain - near.cost[t4, second]
        if t5 < 0 or gain3 <= 0:
            break
        excess3, inside = begun.excess + crosses(graph, t4, t5), between(tour, t2, t5, t3, step)
        if excess3 > 1 or t5 == t1 or t5 == beside(tour, t4, 1) or t5 == beside(tour, t4, -1):
            continue
        for side in (step, -step):
            if not (inside if cycle else inside == (side == step)):
                continue
            t6 = beside(tour, t5, side)
            excess4 = excess3 - crosses(graph, t5, t6)
            if t6 == t1 or excess4 > 0 or are_twins(graph, t5, t6):
                continue
            gain4 = gain3 + cost(costs, t5, t6)
            if excess4 + crosses(graph, t6, t1) == 0 and gain4 > cost(costs, t6, t1):
                return Move(t3, t4, t5, t6, gain4 - cost(costs, t6, t1), 0, True)
            promising = gain4 > best.gain and gain4 > near.cost[t6, 0]
            if promising and not _was_added(search, added, t5, t6) and not _was_added(search, added, t3, t4):
                best = Move(t3, t4, t5, t6, gain4, excess4, False)
    return best


@inlined
def _was_added(search: Search, count: int, a: int, b: int) -> bool:
    found = False
    for edge in range(count):
        one, other = search.added[edge, 0], search.added[edge, 1]
        found |= (one == a and other == b) or (one == b and other == a)
    return found


@inner
def apply_move(tour: ArrayTour, t1: int, t2: int, move: Move) -> None:
    step = 1 if beside(tour, t1, 1) == t2 else -1
    if beside(tour, move.t3, step) != move.t4:
        reverse(tour, t1, t2, move.t4)
        if move.t5 >= 0:
            reverse(tour, t1, move.t4, move.t6)
    elif beside(tour, move.t5, step) != move.t6:
        reverse(tour, t1, t2, move.t6)
        reverse(tour, t2, move.t5, move.t3)
    else:
        reverse(tour, t1, t2, move.t3)
        reverse(tour, t1, move.t3, move.t6)
        reverse(tour, move.t3, move.t5, t2)
