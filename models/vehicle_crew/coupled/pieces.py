"""The pieces of work under given tolls: each trip, and the pull-outs and endings that earn something."""

from typing import NamedTuple

import numpy as np

from ....core.arrays import FloatArray, IntArray, RecordArray
from ....instances.duties.arrays import BRANCH, DutyData
from ....instances.vehicle_crew.arrays import JointData
from ...colgen.columns import Columns, columns_of, unpadded
from .rows import BROUGHT, LEFT, Duals, link_rows

_BARE, _PULL_IN, _FIRST_ESCORT = range(3)
"""The ways to end a trip."""


class Pieces(NamedTuple):
    data: DutyData
    trip: IntArray  # (pieces,)
    duals: FloatArray  # (pieces,)
    rows: IntArray  # (pieces, 4) in the master, -1 for none
    costs: FloatArray  # (pieces,) of the link that it escorts

    def in_rows(self, duties: Columns) -> Columns:
        """The master's columns for duties of these pieces."""
        if not duties.size:
            return columns_of()
        costs = duties.costs + duties.sums(self.costs)
        return unpadded(duties.starts, self.rows[duties.rows], costs, duties.kinds)


def pieces_of(data: JointData, bare: DutyData, duals: Duals) -> Pieces:
    """A trip with any ending that earns a toll is followed at once by one of them, or by an empty one."""
    tolls, count = duals.tolls, len(duals.driven)
    by_way = np.column_stack([np.zeros(count), tolls.pull_in, tolls.escorts["toll"]])
    has_way, pulled = by_way > 0, np.flatnonzero(tolls.pull_out > 0)
    has_way[:, _BARE] = has_way.any(axis=1)
    ended, way = np.nonzero(has_way)
    trips, endings = bare.pieces.copy(), _endings(data, bare.pieces[ended], way)
    trips["forced_next"][ended], trips["seamless"][ended] = BRANCH, True

    away, rows, costs = way >= _FIRST_ESCORT, np.full((len(way), 4), -1), np.zeros(len(way))
    escorts = tolls.escorts[ended[away], way[away] - _FIRST_ESCORT]
    for field, source in (("end", "end"), ("release", "release"), ("destination", "place")):
        endings[field][away] = escorts[source]
    rows[away], costs[away] = link_rows(count, ended[away], escorts["after"], True), escorts["cost"]
    rows[way == _PULL_IN, 0] = LEFT * count + ended[way == _PULL_IN]
    single = np.append(BROUGHT * count + pulled, np.arange(count))
    rows = np.vstack([np.pad(single[:, None], ((0, 0), (0, 3)), constant_values=-1), rows])

    pieces = np.concatenate([_pull_outs(data, bare.pieces[pulled]), trips, endings], dtype=trips.dtype)
    trip, minor = pieces["id"].astype(np.int64), pieces["minor"] > 0
    pieces["id"][minor] = count + np.arange(minor.sum())
    earned = np.concatenate([tolls.pull_out[pulled], duals.driven, by_way[ended, way]])
    order, costs = np.lexsort((trip, pieces["start"])), np.append(np.zeros(len(single)), costs)
    return Pieces(bare._replace(pieces=pieces[order]), trip[order], earned[order], rows[order], costs[order])


def _pull_outs(data: JointData, trips: RecordArray) -> RecordArray:
    pieces = trips.copy()
    pieces["end"] = pieces["release"] = trips["start"]
    pieces["start"] = trips["start"] - data.bus.pull_out[trips["origin"]]
    pieces["origin"], pieces["destination"] = data.depot, trips["origin"]
    pieces["follower"] = pieces["forced_next"] = trips["id"]
    pieces["seamless"] = pieces["minor"] = True
    return pieces


def _endings(data: JointData, trips: RecordArray, way: IntArray) -> RecordArray:
    """An escort is still empty."""
    pieces, home = trips.copy(), way == _PULL_IN
    pieces["start"], pieces["origin"] = trips["end"], trips["destination"]
    pieces["end"] = pieces["release"] = trips["end"] + data.bus.pull_in[trips["destination"]] * home
    pieces["destination"][home], pieces["forced_previous"] = data.depot, trips["id"]
    pieces["continues"] = pieces["minor"] = True
    return pieces
