"""Nagata and Kobayashi's genetic algorithm with edge-assembly crossover.

Each tour A is crossed with another, B. A child takes one AB-cycle from B, or a block of neighbouring ones.
A is replaced by the child that gains most for the loss in the entropy of the population's edges.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray, RandomState, RecordArray
from ...core.jit import inlined, inner, kernel
from ...core.rng import shuffle
from .ab_cycles import Cycles, find_cycles, new_cycles
from .child import Child, Parent, change, join_subtours, new_child, relink, splits_cluster, take_back
from .costs import Candidates, Costs, tour_cost
from .e_sets import ESet, add_neighbours, find_boundary_cycles, keep_clusters_whole, new_e_set
from .params import CROSSOVER

_BUCKETS = 64
"""Of each node, in the hash table of edge frequencies."""


class Population(NamedTuple):
    links: IntArray  # (tours, nodes, 2)
    order: IntArray  # (tours, nodes)
    position: IntArray  # (tours, nodes)
    cost: IntArray  # (tours,)
    frequency: IntArray  # (nodes * _BUCKETS,) how many tours have an edge, by its hash
    entropy: FloatArray  # (tours + 1,) what an edge of each frequency adds to the entropy


class Workspace(NamedTuple):
    cycles: Cycles
    child: Child
    best_changes: RecordArray  # like `child.changes`
    shuffled: IntArray  # (nodes,) the cycles in random order
    e_set: ESet


def new_population(tours: int, size: int) -> Population:
    """Empty: `place` a tour in every slot."""
    share = np.arange(1, tours + 1) / tours
    return Population(
        np.zeros((tours, size, 2), np.int64),
        np.zeros((tours, size), np.int64),
        np.zeros((tours, size), np.int64),
        np.full(tours, -1),
        np.zeros(size * _BUCKETS, np.int16),
        np.append(0.0, -share * np.log(share)),
    )


def new_workspace(size: int) -> Workspace:
    child = new_child(size)
    return Workspace(new_cycles(size), child, child.changes.copy(), np.zeros(size, np.int64), new_e_set(size))


@inlined
def _bucket(a: int, b: int) -> int:
    return min(a, b) * _BUCKETS + (max(a, b) * 0x9E3779B1 >> 26 & _BUCKETS - 1)


@kernel
def place(costs: Costs, population: Population, slot: int, order: IntArray) -> None:
    """Put a tour in a slot, instead of any that was there."""
    for position in range(len(order)):
        if population.cost[slot] >= 0:
            population.frequency[
                _bucket(population.order[slot, position - 1], population.order[slot, position])
            ] -= 1
        population.frequency[_bucket(order[position - 1], order[position])] += 1
        population.links[slot, order[position], 0] = order[position - 1]
        population.links[slot, order[position - 1], 1] = order[position]
    _follow_links(Parent(population.links[slot], population.order[slot], population.position[slot]))
    population.cost[slot] = tour_cost(costs, order)


@kernel
def breed(
    costs: Costs, near: Candidates, population: Population, work: Workspace, pairs: IntArray, rng: RandomState
) -> None:
    """Cross the (count, 2) pairs of slots."""
    for pair in range(len(pairs)):
        slot = pairs[pair, 0]
        parent = Parent(population.links[slot], population.order[slot], population.position[slot])
        cycles = find_cycles(parent.links, population.links[pairs[pair, 1]], work.cycles, rng)
        gain, changes = _best_child(costs, near, population, work, parent, cycles, rng)
        for row in range(changes):
            edge = work.best_changes[row]
            a, b, sign = edge["a"], edge["b"], edge["sign"]
            relink(parent.links, a, b, sign)
            population.frequency[_bucket(a, b)] += sign
        if changes:
            _follow_links(parent)
            population.cost[slot] -= gain


@inner
def _best_child(
    costs: Costs,
    near: Candidates,
    population: Population,
    work: Workspace,
    parent: Parent,
    cycles: int,
    rng: RandomState,
) -> tuple[int, int]:
    """Its gain and its number of changes, which are left in `work.best_changes`."""
    child, best, best_merit = work.child, (0, 0), 0.0
    for cycle in range(cycles):
        work.shuffled[cycle] = cycle
    shuffle(rng, work.shuffled, cycles)
    find_boundary_cycles(costs.graph, work.cycles, cycles, work.e_set)
    # With one cycle, the only child is B.
    for number in range(min(CROSSOVER.children, 2 * cycles) if cycles > 1 else 0):
        work.e_set.chosen[0] = work.shuffled[number % cycles]
        count = 1 if number < cycles else add_neighbours(near, work.cycles, cycles, work.e_set, rng)
        count = keep_clusters_whole(costs.graph, work.cycles, cycles, work.e_set, count)
        gain = _exchange(costs, parent.links, work, count) if count < cycles else 0
        if gain > 0:
            gain = join_subtours(costs, near, parent, child, gain)
        if gain > 0:
            merit = gain / max(_entropy_loss(population, child), CROSSOVER.least_entropy_loss)
            if merit > best_merit and not splits_cluster(costs.graph, child):
                best, best_merit = (gain, child.changed[0]), merit
                for row in range(child.changed[0]):
                    work.best_changes[row] = child.changes[row]
        take_back(parent.links, child)
    return best


@inlined
def _exchange(costs: Costs, links: IntArray, work: Workspace, count: int) -> int:
    """Remove the chosen cycles' edges of A, then add their edges of B. Returns the gain."""
    nodes, gain = work.cycles.nodes, 0
    for parity in range(2):
        for index in range(count):
            cycle = work.e_set.chosen[index]
            begin, end = work.cycles.start[cycle], work.cycles.start[cycle + 1]
            for at in range(begin + parity, end, 2):
                following = nodes[at + 1 if at + 1 < end else begin]
                gain += change(costs, links, work.child, nodes[at], following, 2 * parity - 1)
    return gain


@inlined
def _entropy_loss(population: Population, child: Child) -> float:
    loss, top = 0.0, len(population.entropy) - 1
    for row in range(child.changed[0]):
        edge = child.changes[row]
        count = population.frequency[_bucket(edge["a"], edge["b"])]
        # Two edges in one bucket can carry a count past the number of tours.
        after = max(0, count + edge["sign"])
        loss += population.entropy[min(count, top)] - population.entropy[min(after, top)]
    return loss


@inner
def _follow_links(tour: Parent) -> None:
    before, node = tour.links[0, 0], 0
    for position in range(len(tour.order)):
        tour.order[position], tour.position[node] = node, position
        before, node = node, tour.links[node, 0] + tour.links[node, 1] - before
