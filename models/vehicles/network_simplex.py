"""Min-cost flow without capacities, by the primal network simplex method, in whole numbers.

OR-Tools' solver cannot be interrupted, holds the GIL, and is about ten times slower on long timelines.
The tests compare the two. The node potentials are the duals, and pricing is by block search.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import IntArray
from ...core.deadline import Deadline
from ...core.errors import InternalError
from ...core.jit import inlined, inner, kernel

LARGEST_PATH = 2**58
"""The dearest arc times the number of nodes must stay below this, or the potentials could overflow."""
_NONE = -1


class SimplexParams(NamedTuple):
    """Work is counted in steps: one step prices one arc.

    Attributes:
        slice_steps: Between two looks at the deadline.
        tree_step: The steps that the visit of one node of the tree counts for.
        least_block: A block of arcs to price has the square root of their number, and at least this many.
    """

    slice_steps: int = 10_000_000
    tree_step: int = 4
    least_block: int = 10


PARAMS = SimplexParams()


class _Arcs(NamedTuple):
    tail: IntArray  # (arcs,) int32
    head: IntArray  # (arcs,) int32
    cost: IntArray  # (arcs,)
    block: int
    """How many are searched for one that should enter."""
    cursor: IntArray  # (1,) where that search goes on


class _Tree(NamedTuple):
    """The basis: a spanning tree under an artificial root, which is the last node. All are (nodes + 1,)."""

    parent: IntArray
    arc: IntArray  # to the parent, or _NONE for an artificial one
    upward: IntArray  # 1 if that arc points to the parent
    flow: IntArray  # on that arc
    potential: IntArray
    size: IntArray  # of the node's subtree
    first_child: IntArray
    next_sibling: IntArray
    previous_sibling: IntArray
    queue: IntArray  # scratch


class Flow(NamedTuple):
    amounts: IntArray  # (arcs,)
    reduced_costs: IntArray  # (arcs,) 0 or more, and 0 wherever there is flow


def cheapest_flow(
    tails: IntArray, heads: IntArray, costs: IntArray, supplies: IntArray, deadline: Deadline
) -> Flow:
    """Costs are 0 or more, and some flow must meet the supplies. May raise Expired."""
    # Neighbouring arcs are alike, and a search among unlike ones finds better.
    order = np.random.default_rng(0).permutation(len(tails))
    tail, head = (nodes[order].astype(np.int32) for nodes in (tails, heads))
    block = max(PARAMS.least_block, math.isqrt(len(order)))
    arcs = _Arcs(tail, head, costs[order], block, np.zeros(1, np.int64))
    tree = _artificial_tree(supplies, (int(costs.max()) + 1) * (len(supplies) + 1))
    while not _pivot_on(arcs, tree, PARAMS.slice_steps, PARAMS.tree_step):
        deadline.check()
    real = tree.arc != _NONE
    if tree.flow[~real].any():
        raise InternalError("no flow meets the supplies")
    flows = np.zeros(len(order), np.int64)
    flows[order[tree.arc[real]]] = tree.flow[real]
    return Flow(flows, costs + tree.potential[tails] - tree.potential[heads])


def _artificial_tree(supplies: IntArray, penalty: int) -> _Tree:
    """Every supply goes to the root, which meets every demand at a cost above any real path's."""
    root, supplies = len(supplies), np.append(supplies, 0)
    nodes = np.arange(root + 1)
    return _Tree(
        parent=np.where(nodes < root, root, _NONE),
        arc=np.full(root + 1, _NONE),
        upward=(supplies >= 0).astype(np.int64),
        flow=np.abs(supplies),
        potential=np.where(supplies >= 0, 0, penalty),
        size=np.where(nodes < root, 1, root + 1),
        first_child=np.where(nodes < root, _NONE, 0),
        next_sibling=np.where(nodes < root - 1, nodes + 1, _NONE),
        previous_sibling=np.where(nodes < root, nodes - 1, _NONE),
        queue=np.zeros(root + 1, np.int64),
    )


@kernel
def _pivot_on(arcs: _Arcs, tree: _Tree, budget: int, tree_step: int) -> bool:
    """Pivot for about `budget` steps. True once no arc has a negative reduced cost."""
    while budget > 0:
        entering, least, seen, arc = _NONE, 0, 0, arcs.cursor[0]
        while seen < len(arcs.cost) and entering == _NONE:
            end = min(arc + arcs.block, len(arcs.cost))
            for other in range(arc, end):
                at = np.uint64(other)
                reduced = arcs.cost[at] + tree.potential[np.uint32(arcs.tail[at])]
                reduced -= tree.potential[np.uint32(arcs.head[at])]
                if reduced < least:
                    entering, least = other, reduced
            seen, arc = seen + end - arc, end % len(arcs.cost)
        if entering == _NONE:
            return True
        arcs.cursor[0] = arc
        visited = _pivot(tree, entering, arcs.tail[entering] + 0, arcs.head[entering] + 0, int(least))
        budget -= seen + tree_step * visited
    return False


@inner
def _pivot(tree: _Tree, entering: int, tail: int, head: int, reduced: int) -> int:
    """Send flow round the arc's cycle. Returns the number of nodes visited.

    Of the arcs that run empty, the last on the way round from the cycle's top leaves, which prevents cycling.
    """
    down, up, visited = tail, head, 0
    down_room = up_room = LARGEST_PATH
    down_leaving = up_leaving = _NONE
    while down != up:
        visited += 1
        if tree.size[down] < tree.size[up]:
            if tree.upward[down] and tree.flow[down] < down_room:
                down_room, down_leaving = tree.flow[down], down
            down = tree.parent[down]
        else:
            if not tree.upward[up] and tree.flow[up] <= up_room:
                up_room, up_leaving = tree.flow[up], up
            up = tree.parent[up]
    top, amount = down, min(down_room, up_room)
    if amount:
        _send(tree, tail, top, -amount)
        _send(tree, head, top, amount)
    if up_room <= down_room:
        _rehang(tree, up_leaving, head, tail, top)
        tree.arc[head], tree.upward[head], tree.flow[head] = entering, 0, amount
        return visited + _shift_potentials(tree, head, reduced)
    _rehang(tree, down_leaving, tail, head, top)
    tree.arc[tail], tree.upward[tail], tree.flow[tail] = entering, 1, amount
    return visited + _shift_potentials(tree, tail, -reduced)


@inlined
def _send(tree: _Tree, node: int, top: int, amount: int) -> None:
    while node != top:
        tree.flow[node] += amount if tree.upward[node] else -amount
        node = tree.parent[node]


@inner
def _rehang(tree: _Tree, cut: int, node: int, parent: int, top: int) -> None:
    """Take off the subtree of `cut`, and hang it under `parent` by `node`, one of its own."""
    moved = tree.size[cut]
    for above, change in ((tree.parent[cut], -moved), (parent, moved)):
        while above != top:
            tree.size[above] += change
            above = tree.parent[above]
    arc, upward, flow, below = _NONE, 0, 0, 0
    while parent != cut:
        old_parent = tree.parent[node]
        _move(tree, node, parent)
        tree.arc[node], arc = arc, tree.arc[node]
        tree.upward[node], upward = upward, 1 - tree.upward[node]
        tree.flow[node], flow = flow, tree.flow[node]
        tree.size[node], below = moved - below, tree.size[node]
        node, parent = old_parent, node


@inlined
def _move(tree: _Tree, node: int, parent: int) -> None:
    before, after = tree.previous_sibling[node], tree.next_sibling[node]
    if before == _NONE:
        tree.first_child[tree.parent[node]] = after
    else:
        tree.next_sibling[before] = after
    if after != _NONE:
        tree.previous_sibling[after] = before
    after = tree.first_child[parent]
    tree.parent[node], tree.previous_sibling[node], tree.next_sibling[node] = parent, _NONE, after
    tree.first_child[parent] = node
    if after != _NONE:
        tree.previous_sibling[after] = node


@inner
def _shift_potentials(tree: _Tree, top: int, change: int) -> int:
    """Add `change` to the potentials of a subtree. Returns the number of nodes visited."""
    tree.queue[0], count = top, 1
    for position in range(tree.size[top]):
        node = np.uint64(tree.queue[np.uint64(position)])
        tree.potential[node] += change
        child = tree.first_child[node]
        while child != _NONE:
            tree.queue[np.uint64(count)], count = child, count + 1
            child = tree.next_sibling[np.uint64(child)]
    return count
