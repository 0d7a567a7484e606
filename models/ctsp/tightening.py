"""Local search on a comb: nodes move in and out of its handle and teeth to make it more violated."""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, IntArray, RandomState
from ...core.jit import inlined, inner, kernel
from ...core.rng import below, uniform
from .cuts import Cuts, CutWriter, end_cut, end_set, has_room, new_writer, write_member, written
from .network import EPSILON, Network
from .params import COMBS


class _Comb(NamedTuple):
    role: IntArray  # (nodes,) twice the node's tooth, from 1, plus 1 if it is in the handle; else 0 or 1
    population: IntArray  # (nodes + 2,) how many nodes have each role
    touched: IntArray  # (nodes,) first the nodes on the comb's rim, then the rest that have a role
    is_touched: BoolArray  # (nodes,)
    filled: IntArray  # (1,) how much of `touched` is in use


def tightened(combs: Cuts, support: Network, rng: RandomState) -> Cuts:
    """Those of the combs that the search improves."""
    size = len(support.start) - 1
    role, population, touched, count = (np.zeros(shape, np.int64) for shape in (size, size + 2, size, 1))
    writer = new_writer(size)
    _tighten(combs, support, _Comb(role, population, touched, np.zeros(size, np.bool_), count), rng, writer)
    return written(writer)


@kernel
def _tighten(combs: Cuts, support: Network, comb: _Comb, rng: RandomState, writer: CutWriter) -> None:
    for cut in range(len(combs.cut_start) - 1):
        handle, teeth = combs.cut_start[cut], combs.cut_start[cut + 1] - combs.cut_start[cut] - 1
        begin, end = combs.set_start[handle], combs.set_start[handle + teeth + 1]
        if teeth == 0 or not has_room(writer, len(comb.role)):
            continue
        for tooth in range(teeth + 1):
            for index in range(combs.set_start[handle + tooth], combs.set_start[handle + tooth + 1]):
                comb.role[combs.members[index]] += max(1, 2 * tooth)
        for index in range(begin, end):
            node = combs.members[index]
            comb.population[comb.role[node]] += index >= combs.set_start[handle + 1]
            for arc in range(support.start[node], support.start[node + 1]):
                if comb.role[support.head[arc]] != comb.role[node]:
                    _touch(comb, node)
                    _touch(comb, support.head[arc])
        change = _anneal(support, comb, rng)
        for index in range(begin, end):
            _touch(comb, combs.members[index])
        if change < -COMBS.min_gain:
            _write(comb, teeth, writer)
        for index in range(comb.filled[0]):
            node = comb.touched[index]
            comb.population[comb.role[node]], comb.role[node], comb.is_touched[node] = 0, 0, False
        comb.filled[0] = 0


@inner
def _anneal(support: Network, comb: _Comb, rng: RandomState) -> float:
    """Nodes copy a neighbour's place in the handle, its tooth or both. Returns the change in crossings."""
    moves, total = min(COMBS.max_moves, COMBS.moves_per_node * comb.filled[0]), 0.0
    for move in range(moves):
        node = int(comb.touched[below(rng, comb.filled[0])])
        arc = support.start[node] + below(rng, support.start[node + 1] - support.start[node])
        old, theirs = comb.role[node], int(comb.role[support.head[arc]])
        new = (theirs, old & ~1 | theirs & 1, theirs & ~1 | old & 1)[below(rng, 3)]
        if new == old or (old > 1 and comb.population[old] == 1):
            continue
        change = 0.0
        for arc in range(support.start[node], support.start[node + 1]):
            other = int(comb.role[support.head[arc]])
            change += support.weight[arc] * (_borders(new, other) - _borders(old, other))
        temperature = COMBS.temperature * (1.0 - COMBS.cooling * move / moves)
        if temperature > 0:
            allowed = -temperature * math.log(1.0 - uniform(rng))
        else:  # A level move is then taken only if it makes the comb smaller.
            allowed = EPSILON * (1 if new < old else -1)
        if change <= allowed:
            total += change
            comb.role[node] = new
            comb.population[old] -= 1
            comb.population[new] += 1
            for arc in range(support.start[node], support.start[node + 1]):
                _touch(comb, support.head[arc])
    return total


@inlined
def _borders(one: int, other: int) -> int:
    """How many of the comb's sets an edge between these roles leaves."""
    return ((one ^ other) & 1) + (one >> 1 != other >> 1) * (int(one > 1) + int(other > 1))


@inlined
def _touch(comb: _Comb, node: int) -> None:
    if not comb.is_touched[node]:
        comb.is_touched[node], comb.touched[comb.filled[0]] = True, node
        comb.filled[0] += 1


@inlined
def _write(comb: _Comb, teeth: int, writer: CutWriter) -> None:
    for tooth in range(teeth + 1):
        for index in range(comb.filled[0]):
            role = comb.role[comb.touched[index]]
            if role >> 1 == tooth if tooth else role & 1 == 1:
                write_member(writer, comb.touched[index])
        end_set(writer)
    end_cut(writer)
