"""Inequalities that every tour satisfies, each a list of node sets.

With x(S) for the edges that leave S, one set is the subtour cut x(S) >= 2. A handle H and an odd number t of
disjoint teeth, each with nodes in and outside H, are the comb x(H) + x(T1) + ... + x(Tt) >= 3t + 1.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray, Record
from ...core.jit import inlined, kernel
from .network import Network, starts

SMALL_SET = 24
"""Up to this size a row counts the edges inside a set, which are fewer: x(S) = 2|S| - 2 inside(S)."""
_USED = np.dtype([("members", np.int64), ("sets", np.int64), ("cuts", np.int64)], align=True)
_SETS_PER_NODE, _MEMBERS_PER_SET, _SPARE_NODES = 10, 10, 1000
"""A writer's room, which is that for a graph of some more nodes."""


class Cuts(NamedTuple):
    members: IntArray  # the nodes, set after set
    set_start: IntArray  # (sets + 1,) into `members`
    cut_start: IntArray  # (cuts + 1,) into the sets


class CutWriter(NamedTuple):
    """Room for kernels to write cuts in. What does not fit is dropped."""

    cuts: Cuts
    used: Record  # how many `members`, `sets` and `cuts` are written


class Rows(NamedTuple):
    start: IntArray  # (cuts + 1,)
    edge: IntArray
    coefficient: FloatArray


def count_of(cuts: Cuts) -> int:
    return len(cuts.cut_start) - 1


def no_cuts() -> Cuts:
    return Cuts(np.zeros(0, np.int64), np.zeros(1, np.int64), np.zeros(1, np.int64))


def selected(cuts: Cuts, which: IntArray) -> Cuts:
    sets, cut_start = ranges(cuts.cut_start, which)
    members, set_start = ranges(cuts.set_start, sets)
    return Cuts(cuts.members[members], set_start, cut_start)


def joined(first: Cuts, second: Cuts) -> Cuts:
    return Cuts(
        np.concatenate([first.members, second.members]),
        np.concatenate([first.set_start[:-1], second.set_start + first.set_start[-1]]),
        np.concatenate([first.cut_start[:-1], second.cut_start + first.cut_start[-1]]),
    )


def ranges(start: IntArray, which: IntArray) -> tuple[IntArray, IntArray]:
    """The indices in the chosen ranges, one range after another, and where each now starts."""
    sizes = start[which + 1] - start[which]
    packed = starts(sizes)
    return np.arange(packed[-1]) + np.repeat(start[which] - packed[:-1], sizes), packed


def least_crossings(cuts: Cuts) -> IntArray:
    """(cuts,) the right-hand sides."""
    return np.maximum(2, 3 * np.diff(cuts.cut_start) - 2)


def row_bounds(cuts: Cuts) -> FloatArray:
    """(cuts,) the right-hand sides of `rows_of`."""
    sizes = np.diff(cuts.set_start)
    return least_crossings(cuts) - 2.0 * np.diff(starts(sizes * (sizes <= SMALL_SET))[cuts.cut_start])


def fingerprints(cuts: Cuts) -> IntArray:
    """(cuts,) equal for cuts with the same sets in any order."""

    def summed(values: IntArray, start: IntArray) -> IntArray:
        mixed = (values + 1) * 0x2545F4914F6CDD1D
        return np.diff(starts((mixed ^ mixed >> 29) * 0x5851F42D4C957F2D)[start])

    return summed(summed(cuts.members, cuts.set_start), cuts.cut_start)


def new_writer(size: int) -> CutWriter:
    sets = _SETS_PER_NODE * (size + _SPARE_NODES)
    members = _MEMBERS_PER_SET * sets
    cuts = Cuts(np.empty(members, np.int64), np.empty(sets, np.int64), np.empty(sets, np.int64))
    cuts.set_start[0] = cuts.cut_start[0] = 0
    return CutWriter(cuts, np.zeros(1, _USED)[0])


def written(writer: CutWriter) -> Cuts:
    cuts, (members, sets, count) = writer.cuts, writer.used.item()
    return Cuts(cuts.members[:members], cuts.set_start[: sets + 1], cuts.cut_start[: count + 1])


@inlined
def has_room(writer: CutWriter, size: int) -> bool:
    """For any one cut in a graph of `size` nodes."""
    cuts, used = writer.cuts, writer.used
    return used["members"] + 2 * size < len(cuts.members) and used["sets"] + size < len(cuts.set_start)


@inlined
def write_member(writer: CutWriter, node: int) -> None:
    writer.cuts.members[writer.used["members"]] = node
    writer.used["members"] += 1


@inlined
def end_set(writer: CutWriter) -> None:
    writer.used["sets"] += 1
    writer.cuts.set_start[writer.used["sets"]] = writer.used["members"]


@inlined
def end_cut(writer: CutWriter) -> None:
    writer.used["cuts"] += 1
    writer.cuts.cut_start[writer.used["cuts"]] = writer.used["sets"]


def violations(cuts: Cuts, support: Network) -> FloatArray:
    """(cuts,) by how much the edges' weights fall short of each cut."""
    return least_crossings(cuts) - _crossings(cuts, support)


@kernel
def _crossings(cuts: Cuts, support: Network) -> FloatArray:
    totals, latest_set = np.zeros(len(cuts.cut_start) - 1), np.zeros(len(support.start), np.int64)
    for cut in range(len(totals)):
        for part in range(cuts.cut_start[cut], cuts.cut_start[cut + 1]):
            for index in range(cuts.set_start[part], cuts.set_start[part + 1]):
                latest_set[cuts.members[index]] = part + 1
            for index in range(cuts.set_start[part], cuts.set_start[part + 1]):
                node = cuts.members[index]
                for arc in range(support.start[node], support.start[node + 1]):
                    totals[cut] += support.weight[arc] * (latest_set[support.head[arc]] != part + 1)
    return totals


def rows_of(cuts: Cuts, network: Network) -> Rows:
    """The cuts' coefficients on the network's edges."""
    room = int(np.diff(network.start)[cuts.members].sum())
    rows = Rows(np.zeros(count_of(cuts) + 1, np.int64), np.empty(room, np.int64), np.empty(room))
    _fill_rows(cuts, network, rows, np.full(len(network.start), -1), np.full(len(network.head), -1))
    return Rows(rows.start, rows.edge[: rows.start[-1]], rows.coefficient[: rows.start[-1]])


@kernel
def _fill_rows(
    cuts: Cuts, network: Network, rows: Rows, latest_set: IntArray, latest_entry: IntArray
) -> None:
    entries = 0
    for cut in range(len(cuts.cut_start) - 1):
        for part in range(cuts.cut_start[cut], cuts.cut_start[cut + 1]):
            begin, end = cuts.set_start[part], cuts.set_start[part + 1]
            small = end - begin <= SMALL_SET
            for index in range(begin, end):
                latest_set[cuts.members[index]] = part
            for index in range(begin, end):
                for arc in range(network.start[cuts.members[index]], network.start[cuts.members[index] + 1]):
                    if (latest_set[network.head[arc]] == part) != small:
                        continue
                    edge = network.edge[arc]
                    if latest_entry[edge] < rows.start[cut]:
                        latest_entry[edge], rows.edge[entries], rows.coefficient[entries] = entries, edge, 0.0
                        entries += 1
                    # An edge inside a set is met from both ends.
                    rows.coefficient[latest_entry[edge]] += -1.0 if small else 1.0
        rows.start[cut + 1] = entries
