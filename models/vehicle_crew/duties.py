"""Duties listed one by one, each with what it needs of the blocks."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.arrays import IntArray
from ...instances.crew.arrays import DutyData
from ...instances.vehicle_crew.arrays import JointData
from ..colgen.columns import Columns, columns_of
from ..crew.pricing import with_costs
from .graph import AT_DEPOT, AT_STOP, Graph
from .links import LinkTable


class Piece(NamedTuple):
    trip: int
    pulls_out: bool
    end: int
    place: int
    tied_to: int
    """The next trip, if the bus does not stand long enough for a relief; else -1."""


class Listed(NamedTuple):
    pieces: list[Piece]
    duties: Columns
    """Their rows index `pieces`. Their costs leave out changes of vehicle, which depend on the blocks."""
    data: DutyData
    """With the pieces in the place of trips."""


def ending(data: JointData, links: LinkTable, trip: int, following: int) -> tuple[int, int, int]:
    """The last three fields of a trip's piece, given its bus's next trip or -1."""
    if following < 0:
        return int(data.bus.end[trip] + data.bus.pull_in[data.bus.destination[trip]]), data.depot, -1
    place = int(links.place[trip, following])
    return int(links.time[trip, following]), place, following if place == data.aboard else -1


def list_duties(
    data: JointData, links: LinkTable, graph: Graph, paths: Columns, last_nodes: IntArray
) -> Listed:
    """The distinct legal duties along these paths."""
    kind, trip, time, place = (
        field.tolist() for field in (graph.kind, graph.trip, graph.nodes.end, graph.nodes.origin)
    )
    numbers: dict[Piece, int] = {}
    duties = set()
    for tails, last in zip(paths.renumbered(graph.arcs.tail).lists(), last_nodes.tolist(), strict=True):
        duty = []
        for before, node, after in zip([last, *tails], tails, [*tails[1:], last], strict=False):
            if kind[node] == AT_STOP:
                stays = kind[after] == AT_STOP
                end = (
                    ending(data, links, trip[node], trip[after]) if stays else (time[after], place[after], -1)
                )
                duty.append(
                    numbers.setdefault(Piece(trip[node], kind[before] == AT_DEPOT, *end), len(numbers))
                )
        duties.add(tuple(duty))

    trips, pulls, end, destination, _ = np.array(list(numbers), np.int64).reshape(-1, 5).T.copy()
    origin = np.where(pulls, data.depot, data.bus.origin[trips])
    start = data.bus.start[trips] - pulls * data.bus.pull_out[data.bus.origin[trips]]
    pieces = data.duty._replace(
        start=start,
        end=end,
        origin=origin,
        destination=destination,
        block=0 * trips,
        line=data.duty.line[trips],
    )
    # The network lets a driver go any distance during a split.
    least_gap = np.minimum(pieces.least_gap, pieces.limits.same_vehicle_gap)
    legal = [
        duty
        for duty in sorted(duties)
        if all(start[b] - end[a] >= least_gap[destination[a], origin[b]] for a, b in pairwise(duty))
    ]
    return Listed(list(numbers), with_costs(pieces, columns_of(legal, np.zeros(len(legal)))), pieces)
