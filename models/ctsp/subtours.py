"""Exact separation of subtour cuts."""

from ...core.arrays import IntArray
from ...core.jit import kernel
from .cuts import Cuts, CutWriter, end_cut, end_set, has_room, new_writer, write_member, written
from .network import Flow, Network, cut_below, new_flow

MIN_VIOLATION = 1e-3


def violated_subtours(support: Network, order: IntArray) -> Cuts:
    """Each node in `order` is cut from all those before it.

    Any violated set lies between the first node and the first one on its other side, so one is found if there
    is one. As the sinks multiply, the searches become local.
    """
    writer = new_writer(len(order))
    _separate(support, new_flow(support), order, writer)
    return written(writer)


@kernel
def _separate(support: Network, flow: Flow, order: IntArray, writer: CutWriter) -> None:
    size = len(order)
    for turn in range(1, size):
        flow.sink[order[turn - 1]] = True
        # Earlier flows run from sinks to sinks, so they change no cut's capacity and may stay.
        count = cut_below(support, flow, order[turn], 2.0 - MIN_VIOLATION)
        if count == 0 or not has_room(writer, size):
            continue
        if 2 * count <= size:
            for index in range(count):
                write_member(writer, flow.reached[index])
        else:
            for index in range(count):
                flow.via[flow.reached[index]] = 0
            for node in range(size):
                if flow.via[node] < 0:
                    write_member(writer, node)
                flow.via[node] = -1
        end_set(writer)
        end_cut(writer)
