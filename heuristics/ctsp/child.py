"""One child of edge assembly: parent A with some AB-cycles exchanged and the resulting subtours joined.

The child is built in A's own links and then taken back, so its cost does not grow with the tour's size.
Edges between clusters carry a penalty here, which steers the joins towards whole clusters.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import IntArray, RecordArray
from ...core.jit import inlined, inner
from ...instances.ctsp.graph import Graph, are_twins, crosses
from .costs import CROSSING_PENALTY, Candidates, Costs, penalised_cost
from .params import CROSSOVER

_NO_JOIN = -4 * CROSSING_PENALTY
_CHANGE = np.dtype([("a", np.int64), ("b", np.int64), ("sign", np.int64)], align=True)
"""An edge, and 1 if it is added or -1 if it is removed."""
_CHANGES_PER_NODE = 8
"""More than an E-set and the joins of all its subtours can make."""


class Parent(NamedTuple):
    links: IntArray  # (nodes, 2) each node's neighbours; -1 while an edge is missing
    order: IntArray  # (nodes,)
    position: IntArray  # (nodes,)


class Child(NamedTuple):
    changes: RecordArray  # (_CHANGES_PER_NODE * nodes,) of `_CHANGE`
    changed: IntArray  # (1,) how much of `changes` is filled
    cuts: IntArray  # (nodes + 1,) ascending: A is cut before each of these positions
    subtour: IntArray  # (nodes,) a union-find forest over the segments between cuts
    size: IntArray  # (nodes,) the nodes in each root's subtour
    segment_at: IntArray  # (nodes,) the segment of a node beside a cut


def new_child(size: int) -> Child:
    changes = np.zeros(_CHANGES_PER_NODE * size, _CHANGE)
    return Child(changes, *(np.zeros(shape, np.int64) for shape in (1, size + 1, size, size, size)))


@inlined
def relink(links: IntArray, a: int, b: int, sign: int) -> None:
    """Add the edge for a sign of 1, remove it for -1."""
    if sign > 0:
        links[a, int(links[a, 0] >= 0)], links[b, int(links[b, 0] >= 0)] = b, a
    else:
        links[a, int(links[a, 0] != b)] = links[b, int(links[b, 0] != a)] = -1


@inner
def change(costs: Costs, links: IntArray, child: Child, a: int, b: int, sign: int) -> int:
    """Add or remove an edge, and return the gain."""
    relink(links, a, b, sign)
    edge = child.changes[child.changed[0]]
    edge["a"], edge["b"], edge["sign"] = a, b, sign
    child.changed[0] += 1
    return -sign * penalised_cost(costs, a, b)


@inner
def take_back(links: IntArray, child: Child) -> None:
    for row in range(child.changed[0] - 1, -1, -1):
        edge = child.changes[row]
        relink(links, edge["a"], edge["b"], -edge["sign"])
    child.changed[0] = 0


@inner
def splits_cluster(graph: Graph, child: Child) -> bool:
    """The penalty alone does not rule this out: a child that sheds many huge edges can afford it."""
    excess = 0
    for row in range(child.changed[0]):
        edge = child.changes[row]
        excess += edge["sign"] * crosses(graph, edge["a"], edge["b"])
    return bool(excess)


@inner
def join_subtours(costs: Costs, near: Candidates, parent: Parent, child: Child, gain: int) -> int:
    """Join the smallest subtour to another until one is left. Returns what is left of the gain.

    Joins seldom gain anything, so the child is given up, with a gain of 0, once its gain is spent.
    """
    segments = _cut_into_segments(parent, child)
    subtours = segments
    for row in range(child.changed[0]):
        edge = child.changes[row]
        if edge["sign"] > 0:
            tail, head = int(edge["a"]), int(edge["b"])
            subtours -= _unite(child, child.segment_at[tail], child.segment_at[head])
    for _ in range(subtours - 1):
        smallest = -1
        for segment in range(segments):
            if child.subtour[segment] == segment and (
                smallest < 0 or child.size[segment] < child.size[smallest]
            ):
                smallest = segment
        a, b, c, d = _best_join(costs, near, parent, child, segments, smallest)
        if a < 0:
            return 0
        for one, other, sign in ((a, b, -1), (c, d, -1), (a, c, 1), (b, d, 1)):
            gain += change(costs, parent.links, child, one, other, sign)
        _unite(child, smallest, _segment_of(child, segments, parent.position[c]))
        if gain <= 0:
            return 0
    return gain


@inlined
def _cut_into_segments(parent: Parent, child: Child) -> int:
    size, segments = len(parent.order), 0
    for row in range(child.changed[0]):
        edge = child.changes[row]
        if edge["sign"] < 0:
            one, other = parent.position[edge["a"]], parent.position[edge["b"]]
            cut, place = max(one, other) if abs(one - other) == 1 else 0, segments
            while place > 0 and child.cuts[place - 1] > cut:
                child.cuts[place] = child.cuts[place - 1]
                place -= 1
            child.cuts[place] = cut
            segments += 1
    child.cuts[segments] = child.cuts[0] + size
    for segment in range(segments):
        begin, end = child.cuts[segment], child.cuts[segment + 1]
        child.subtour[segment], child.size[segment] = segment, end - begin
        child.segment_at[parent.order[begin]] = child.segment_at[parent.order[end - 1 - size]] = segment
    return segments


@inlined
def _best_join(
    costs: Costs, near: Candidates, parent: Parent, child: Child, segments: int, root: int
) -> tuple[int, int, int, int]:
    """Edges (a, b) of the subtour and (c, d) of another that are best replaced by (a, c) and (b, d)."""
    size, best, most = len(parent.order), (-1, -1, -1, -1), _NO_JOIN
    for segment in range(segments):
        if _root(child, segment) != root:
            continue
        begin, count = child.cuts[segment], child.cuts[segment + 1] - child.cuts[segment]
        for offset in range(min(count, 2 * CROSSOVER.join_reach)):
            skipped = max(0, count - 2 * CROSSOVER.join_reach) if offset >= CROSSOVER.join_reach else 0
            a = int(parent.order[begin + offset + skipped - size])
            for rank in range(near.node.shape[1]):
                c = int(near.node[a, rank])
                if c < 0 or begin <= parent.position[c] < begin + count:
                    continue
                if _root(child, _segment_of(child, segments, parent.position[c])) != root:
                    gain, b, d = _best_sides(costs, parent.links, a, c)
                    if gain > most:
                        best, most = (a, b, c, d), gain
    return best


@inlined
def _best_sides(costs: Costs, links: IntArray, a: int, c: int) -> tuple[int, int, int]:
    """The greatest gain of a join by the edge (a, c), and the neighbours of a and c that it joins too."""
    best, bridge = (_NO_JOIN, -1, -1), penalised_cost(costs, a, c)
    for side in range(4):
        b, d = links[a, side >> 1], links[c, side & 1]
        removed = penalised_cost(costs, a, b) + penalised_cost(costs, c, d)
        gain = removed - bridge - penalised_cost(costs, b, d)
        if gain > best[0] and not are_twins(costs.graph, a, b) and not are_twins(costs.graph, c, d):
            best = (gain, b, d)
    return best


@inlined
def _segment_of(child: Child, segments: int, position: int) -> int:
    if position < child.cuts[0]:
        return segments - 1
    low, high = 0, segments
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if child.cuts[middle] <= position else (low, middle)
    return low


@inlined
def _root(child: Child, segment: int) -> int:
    while child.subtour[segment] != segment:
        child.subtour[segment] = child.subtour[child.subtour[segment]]
        segment = child.subtour[segment]
    return segment


@inlined
def _unite(child: Child, one: int, other: int) -> int:
    """1 if the two segments were in different subtours."""
    one, other = _root(child, one), _root(child, other)
    if one == other:
        return 0
    child.subtour[one] = other
    child.size[other] += child.size[one]
    return 1
