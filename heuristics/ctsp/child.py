"""One child of edge assembly: parent A with some AB-cycles exchanged and the resulting subtours joined.

The child is built in A's own links and then taken back, so its cost does not grow with the tour's size.
Edges between clusters carry a penalty here, which steers the joins towards whole clusters.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import IntArray
from ...core.jit import inlined, inner
from ...instances.ctsp.graph import Graph, are_twins, crosses
from .costs import CROSSING, Candidates, Costs, penalised_cost

_NO_JOIN = -4 * CROSSING
_REACH = 50
"""A subtour is joined within this many nodes of where A was cut."""


class Parent(NamedTuple):
    links: IntArray  # (nodes, 2) each node's neighbours; -1 while an edge is missing
    order: IntArray  # (nodes,)
    position: IntArray  # (nodes,)


class Child(NamedTuple):
    changes: IntArray  # (8 * nodes, 3) two nodes, and 1 for an added edge or -1 for a removed one
    changed: IntArray  # (1,) how much of `changes` is filled
    cuts: IntArray  # (nodes + 1,) ascending: A is cut before each of these positions
    subtour: IntArray  # (nodes,) a union-find forest over the segments between cuts
    size: IntArray  # (nodes,) the nodes in each root's subtour
    segment_at: IntArray  # (nodes,) the segment of a node beside a cut


def new_child(size: int) -> Child:
    return Child(*(np.zeros(shape, np.int64) for shape in ((8 * size, 3), 1, size + 1, size, size, size)))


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
    row = child.changed[0]
    child.changes[row, 0], child.changes[row, 1], child.changes[row, 2] = a, b, sign
    child.changed[0] += 1
    return -sign * penalised_cost(costs, a, b)


@inner
def take_back(links: IntArray, child: Child) -> None:
    for row in range(child.changed[0] - 1, -1, -1):
        relink(links, child.changes[row, 0], child.changes[row, 1], -child.changes[row, 2])
    child.changed[0] = 0


@inner
def splits_cluster(graph: Graph, child: Child) -> bool:
    """The penalty alone does not rule this out: a child that sheds many huge edges can afford it."""
    excess = 0
    for row in range(child.changed[0]):
        excess += child.changes[row, 2] * crosses(graph, child.changes[row, 0], child.changes[row, 1])
    return bool(excess)


@inner
def join_subtours(costs: Costs, near: Candidates, parent: Parent, child: Child, gain: int) -> int:
    """Join the smallest subtour to another until one is left. Returns what is left of the gain.

    Joins seldom gain anything, so the child is given up, with a gain of 0, once its gain is spent.
    """
    segments = _cut_into_segments(parent, child)
    subtours = segments
    for row in range(child.changed[0]):
        if child.changes[row, 2] > 0:
            tail, head = int(child.changes[row, 0]), int(child.changes[row, 1])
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
        if child.changes[row, 2] < 0:
            one, other = parent.position[child.changes[row, 0]], parent.position[child.changes[row, 1]]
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
        for offset in range(min(count, 2 * _REACH)):
            skipped = max(0, count - 2 * _REACH) if offset >= _REACH else 0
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
