"""Splitting the edges that two tours do not share into AB-cycles, which take edges from A and B in turn."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import IntArray, RandomState
from ...core.jit import inlined, inner
from ...core.rng import below


class Cycles(NamedTuple):
    nodes: IntArray  # (2 * nodes,) cycle after cycle, each beginning with an edge of A
    start: IntArray  # (nodes,) where each cycle begins in `nodes`, and where the last one ends
    through: IntArray  # (nodes,) a cycle through the node; stale where there is none
    unused: IntArray  # (nodes, 2, 2) for A and for B, the edges not yet in a cycle; -1 for none
    path: IntArray  # (2 * nodes + 1,) the alternating path being traced
    place: IntArray  # (nodes, 2) where the node is in `path`, at an even and an odd place; -1 for nowhere
    differing: IntArray  # (nodes,) the nodes at which the tours differ


def new_cycles(size: int) -> Cycles:
    shapes = (2 * size, size + 1, size, (size, 2, 2), 2 * size + 1, (size, 2), size)
    return Cycles(*(np.full(shape, -1, np.int64) for shape in shapes))


@inner
def find_cycles(a: IntArray, b: IntArray, cycles: Cycles, rng: RandomState) -> int:
    """`a` and `b` are (nodes, 2) neighbours. Returns the number of cycles."""
    differing = 0
    for node in range(len(a)):
        a0, a1, b0, b1 = a[node, 0], a[node, 1], b[node, 0], b[node, 1]
        if a0 + a1 != b0 + b1 or (a0 != b0 and a0 != b1):
            cycles.unused[node, 0, 0] = -1 if a0 in (b0, b1) else a0
            cycles.unused[node, 0, 1] = -1 if a1 in (b0, b1) else a1
            cycles.unused[node, 1, 0] = -1 if b0 in (a0, a1) else b0
            cycles.unused[node, 1, 1] = -1 if b1 in (a0, a1) else b1
            cycles.differing[differing] = node
            differing += 1
    count = 0
    cycles.start[0] = 0
    for turn in range(differing):
        count = _trace(cycles, rng, cycles.differing[turn], count)
    return count


@inlined
def _trace(cycles: Cycles, rng: RandomState, origin: int, count: int) -> int:
    """Walk from `origin` until its edges are used up, cutting off a cycle whenever the path meets itself."""
    path, top = cycles.path, 0
    path[0], cycles.place[origin, 0] = origin, 0
    while top > 0 or max(cycles.unused[origin, 0, 0], cycles.unused[origin, 0, 1]) >= 0:
        node = _take_edge(cycles.unused, rng, path[top], top & 1)
        top += 1
        path[top], earlier = node, cycles.place[node, top & 1]
        if earlier < 0:
            cycles.place[node, top & 1] = top
            continue
        begin = cycles.start[count]
        for at in range(earlier + 1, top):
            cycles.place[path[at], at & 1] = -1
        for offset in range(top - earlier):
            member = path[earlier + (earlier & 1) + offset]
            cycles.nodes[begin + offset], cycles.through[member] = member, count
        count += 1
        cycles.start[count] = begin + top - earlier
        top = earlier
    cycles.place[origin, 0] = -1
    return count


@inlined
def _take_edge(unused: IntArray, rng: RandomState, node: int, parent: int) -> int:
    if unused[node, parent, 0] >= 0 and unused[node, parent, 1] >= 0:
        slot = below(rng, 2)
    else:
        slot = int(unused[node, parent, 0] < 0)
    other = unused[node, parent, slot]
    unused[node, parent, slot] = unused[other, parent, int(unused[other, parent, 0] != node)] = -1
    return other
