"""Every duty on every possible set of blocks, as a path in one network.

A duty also settles what its buses do. It covers up to three rows for each trip, and a plan covers each once:

- `DRIVEN`: the trip has a driver.
- `BROUGHT`: a bus reaches its first stop, directly from an earlier trip or by a pull-out.
- `SUPPLIED`: that bus comes from an earlier trip, or is a new one. Only where a bus has a price.

The driver of a trip takes its bus to where the next trip needs it, so the duty pays for that link and
covers the next trip's last two rows, whoever drives it. Nodes are the moments at which a piece can start
(at the depot or at the stop) or end, and points in time during a split.

A path costs no more than the duty does in any plan. It leaves out the caps on splits, and it waives a change
of vehicle, or allows a change of place on one vehicle, wherever the driver's old bus could be the one that
comes back.
"""

from typing import NamedTuple

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...instances.crew.arrays import DutyData
from ...instances.vehicle_crew.arrays import JointData

DRIVEN, BROUGHT, SUPPLIED = range(3)
RESTING, AT_DEPOT, AT_STOP, LEAVING = range(4)
"""The kinds of node, in their order at one instant."""
MAX_TRIPS = 1_500
MAX_ARCS = 2_000_000
TICKS = 48
"""The steps in which the completion bounds count work. Three are spare, for rounding."""


class TooLarge(Exception):
    """The network would pass `MAX_TRIPS` or `MAX_ARCS`."""


class Arcs(NamedTuple):
    """Along an arc the driver drives, then waits or rests. Each field is (arcs,), in order of head."""

    tail: IntArray
    driving: IntArray
    waiting: IntArray
    """The paid gap. Any other time between the two nodes is unpaid."""
    rests: BoolArray
    splits: IntArray


class Options(NamedTuple):
    """What an arc's bus may go on to. Arc `a` has the options from `first[a]` to `first[a + 1]`."""

    first: IntArray  # (arcs + 1,)
    rows: IntArray  # (options, 3) -1 for none
    cost: FloatArray  # (options,)
    waived: FloatArray  # (options,) the cost of a change of vehicle that is likely, but not certain


class Graph(NamedTuple):
    nodes: DutyData
    """Nodes in the place of trips, in order of time. The weights include `crew_weight`."""
    kind: IntArray  # (nodes,)
    trip: IntArray  # (nodes,)
    after_deadhead: BoolArray  # (nodes,) whether a piece ends there with a deadhead
    first_arc: IntArray  # (nodes + 1,) where each node's entering arcs start
    arcs: Arcs
    first_onward: IntArray  # (nodes + 1,) where each node's entries of `onward` start
    onward: IntArray  # (arcs, 2) each arc and its head, in order of tail
    tick: int


def row_count(data: JointData) -> int:
    return len(data.relief) * (3 if data.costs.per_vehicle > 0 else 2)
