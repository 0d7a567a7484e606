"""Choosing the AB-cycles that one child takes from B: its E-set."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import IntArray, RandomState
from ...core.jit import inlined, inner
from ...core.rng import below
from ...instances.ctsp.graph import Graph, crosses
from .ab_cycles import Cycles
from .costs import Candidates
from .params import CROSSOVER


class ESet(NamedTuple):
    chosen: IntArray  # (max_cycles,)
    boundary: IntArray  # (nodes, 2) by cluster: the cycles with A's edges out of it; stale if there are none
    breaks: IntArray  # (nodes,) by cluster: how many more stretches the chosen cycles leave it in


def new_e_set(size: int) -> ESet:
    return ESet(
        np.zeros(CROSSOVER.max_cycles, np.int64), np.zeros((size, 2), np.int64), np.zeros(size, np.int64)
    )


@inner
def find_boundary_cycles(graph: Graph, cycles: Cycles, total: int, e_set: ESet) -> None:
    for cycle in range(total):
        for at in range(cycles.start[cycle], cycles.start[cycle + 1], 2):
            if crosses(graph, cycles.nodes[at], cycles.nodes[at + 1]):
                for cluster in (graph.cluster[cycles.nodes[at]], graph.cluster[cycles.nodes[at + 1]]):
                    e_set.boundary[cluster, 0], e_set.boundary[cluster, 1] = cycle, e_set.boundary[cluster, 0]


@inner
def add_neighbours(near: Candidates, cycles: Cycles, total: int, e_set: ESet, rng: RandomState) -> int:
    """Add to the one chosen cycle some that pass near it. Returns how many are then chosen."""
    count, centre = 1, int(e_set.chosen[0])
    begin, size = cycles.start[centre], cycles.start[centre + 1] - cycles.start[centre]
    for _ in range(below(rng, CROSSOVER.block_draws * size) + CROSSOVER.block_draws):
        node = int(near.node[cycles.nodes[begin + below(rng, size)], below(rng, near.node.shape[1])])
        if count < CROSSOVER.max_block_cycles:
            count = _choose(e_set, count, cycles.through[node], total)
    return count


@inner
def keep_clusters_whole(graph: Graph, cycles: Cycles, total: int, e_set: ESet, count: int) -> int:
    """While the chosen cycles split a cluster, add one that closes A's way into it. Returns the new count."""
    counted = 0
    while counted < count:
        for index in range(counted, count):
            begin, end = cycles.start[e_set.chosen[index]], cycles.start[e_set.chosen[index] + 1]
            for at in range(begin, end):
                if not crosses(graph, cycles.nodes[at], cycles.nodes[at + 1 if at + 1 < end else begin]):
                    e_set.breaks[graph.cluster[cycles.nodes[at]]] += -1 if (at - begin) & 1 else 1
        counted = count
        for index in range(counted):
            for at in range(cycles.start[e_set.chosen[index]], cycles.start[e_set.chosen[index] + 1]):
                cluster = graph.cluster[cycles.nodes[at]]
                for end in range(2 if e_set.breaks[cluster] > 0 else 0):
                    if count == counted:
                        count = _choose(e_set, count, e_set.boundary[cluster, end], total)
    for index in range(count):
        for at in range(cycles.start[e_set.chosen[index]], cycles.start[e_set.chosen[index] + 1]):
            e_set.breaks[graph.cluster[cycles.nodes[at]]] = 0
    return count


@inlined
def _choose(e_set: ESet, count: int, cycle: int, total: int) -> int:
    """Add a cycle, if it is one, is new and fits."""
    fresh = 0 <= cycle < total and count < CROSSOVER.max_cycles
    for earlier in range(count):
        fresh &= e_set.chosen[earlier] != cycle
    if fresh:
        e_set.chosen[count] = cycle
    return count + fresh
