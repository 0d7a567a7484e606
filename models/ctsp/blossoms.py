"""Separating blossoms, after Letchford, Reinelt and Theis. In a shrunk graph they are combs.

Each edge that leaves the handle costs its value, or one less its value if it is a tooth (plus the slack of
its two groups). With an odd number of teeth, a total under 1 is a violated comb. Handles are minimum cuts
under the cheaper of the two costs.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.jit import inlined, inner, kernel
from .cuts import CutWriter, end_cut, end_set, has_room, write_member
from .network import EPSILON, Flow, Network, cut_below, network_of, new_flow, starts
from .params import COMBS
from .shrinking import Shrunk


class _Handles(NamedTuple):
    network: Network  # between groups, weighted by the cheaper cost
    premium: FloatArray  # (edges,) the cost as a tooth, less the cost as a plain edge
    members: IntArray  # the original nodes, group after group
    member_start: IntArray  # (groups + 1,)
    inside: BoolArray  # (groups,) the handle
    teeth: IntArray  # (arcs,) arcs that leave the handle
    component: IntArray  # (groups,) of the edges that cost anything
    parent: IntArray  # (groups,) in Gusfield's tree; -1 until the group's component is reached


def write_blossoms(shrunk: Shrunk, writer: CutWriter) -> None:
    size = int(shrunk.group.max()) + 1
    degree = np.bincount(shrunk.edges.ravel(), np.repeat(shrunk.values, 2), size)
    as_tooth = np.maximum(0.0, 1.0 - shrunk.values + (degree - 2.0)[shrunk.edges].sum(axis=1))
    network = network_of(size, shrunk.edges, np.minimum(shrunk.values, as_tooth))
    handles = _Handles(
        network,
        as_tooth - shrunk.values,
        np.argsort(shrunk.group),
        starts(np.bincount(shrunk.group)),
        np.zeros(size, np.bool_),
        np.zeros(len(network.head) + 1, np.int64),
        np.zeros(size, np.int64),
        np.full(size, -1),
    )
    _separate(handles, new_flow(network), writer)


@kernel
def _separate(handles: _Handles, flow: Flow, writer: CutWriter) -> None:
    network, component, parent = handles.network, handles.component, handles.parent
    for root in range(len(parent)):
        if parent[root] >= 0:
            continue
        # With no sink, the source's side is its whole component.
        size = cut_below(network, flow, root, 1.0)
        for index in range(size):
            component[index], parent[flow.reached[index]] = flow.reached[index], root
        if size < 3:
            continue
        _try_handle(handles, component, size, writer)
        for turn in range(1, size if size <= COMBS.max_component else 0):
            source, sink = component[turn], parent[component[turn]]
            flow.sink[sink] = True
            count = cut_below(network, flow, source, COMBS.near_miss)
            flow.sink[sink] = False
            for index in range(count):
                if parent[flow.reached[index]] == sink:
                    parent[flow.reached[index]] = source
            if 3 <= count < size - 1:
                _try_handle(handles, flow.reached, count, writer)
            for index in range(size):
                for arc in range(network.start[component[index]], network.start[component[index] + 1]):
                    flow.residual[arc] = network.weight[arc]


@inner
def _try_handle(handles: _Handles, groups: IntArray, count: int, writer: CutWriter) -> None:
    for index in range(count):
        handles.inside[groups[index]] = True
    total, teeth = _choose_teeth(handles, groups, count)
    if total < COMBS.near_miss and has_room(writer, len(handles.members)):
        teeth = _part_teeth(handles, teeth)
        if teeth >= 3:
            _write_comb(handles, groups, count, teeth, writer)
    for index in range(count):
        handles.inside[groups[index]] = False
        for arc in range(handles.network.start[groups[index]], handles.network.start[groups[index] + 1]):
            handles.inside[handles.network.head[arc]] = False


@inlined
def _choose_teeth(handles: _Handles, groups: IntArray, count: int) -> tuple[float, int]:
    """The cheapest odd set of teeth: its cost and its size."""
    network = handles.network
    total, teeth, switch, least = 0.0, 0, -1, np.inf
    for index in range(count):
        for arc in range(network.start[groups[index]], network.start[groups[index] + 1]):
            if handles.inside[network.head[arc]]:
                continue
            premium = float(handles.premium[network.edge[arc]])
            total += network.weight[arc]
            if premium < -EPSILON:
                handles.teeth[teeth] = arc
                teeth += 1
            if abs(premium) < least:
                switch, least = arc, abs(premium)
    if teeth % 2:
        return total, teeth
    for tooth in range(teeth):
        if handles.teeth[tooth] == switch:
            handles.teeth[tooth] = handles.teeth[teeth - 1]
            return total + least, teeth - 1
    handles.teeth[teeth] = switch
    return total + least, teeth + 1


@inlined
def _part_teeth(handles: _Handles, teeth: int) -> int:
    """Drop each two teeth that share a group, and move that group across the handle. Returns the count."""
    network, tooth = handles.network, 0
    while tooth < teeth:
        arc, shared = handles.teeth[tooth], -1
        for other in range(tooth + 1, teeth):
            if network.head[handles.teeth[other]] == network.head[arc]:
                shared = network.head[arc]
            elif network.head[network.back[handles.teeth[other]]] == network.head[network.back[arc]]:
                shared = network.head[network.back[arc]]
            if shared >= 0:
                handles.inside[shared] = shared == network.head[arc]
                handles.teeth[other] = handles.teeth[teeth - 1]
                handles.teeth[tooth] = handles.teeth[teeth - 2]
                teeth -= 2
                break
        tooth += shared < 0
    for tooth in range(teeth):
        arc = handles.teeth[tooth]
        if handles.inside[network.head[arc]] or not handles.inside[network.head[network.back[arc]]]:
            return 0
    return teeth


@inlined
def _write_comb(handles: _Handles, groups: IntArray, count: int, teeth: int, writer: CutWriter) -> None:
    network = handles.network
    for index in range(count):
        _write_once(handles, groups[index], writer)
        for arc in range(network.start[groups[index]], network.start[groups[index] + 1]):
            _write_once(handles, network.head[arc], writer)
    end_set(writer)
    for tooth in range(teeth):
        for arc in (handles.teeth[tooth], network.back[handles.teeth[tooth]]):
            handles.inside[network.head[arc]] = True
            _write_once(handles, int(network.head[arc]), writer)
        end_set(writer)
    end_cut(writer)


@inner
def _write_once(handles: _Handles, group: int, writer: CutWriter) -> None:
    """Write a group's nodes if it is marked as inside, and take the mark off."""
    if handles.inside[group]:
        handles.inside[group] = False
        for index in range(handles.member_start[group], handles.member_start[group + 1]):
            write_member(writer, handles.members[index])
