"""Duties listed one by one, each with what it needs of the blocks.

The network waives changes of vehicle, so each of its paths is judged again as the checker would. A change
never makes a duty legal, and only adds `vehicle_change` to its cost. So a duty is listed once for each least
set of its connections that must be on one bus.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate, combinations, groupby
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, RecordArray
from ...instances.duties.arrays import FREE, DutyData, costless
from ...instances.vehicle_crew.arrays import JointData
from ..colgen.columns import Columns, columns_of
from ..duties.costs import cost_table
from .network import Network

_Links = frozenset[int]
"""Some of a duty's connections. The first is 0."""


class ListedDuty(NamedTuple):
    path: tuple[int, ...]
    """Its pieces in the network."""
    trips: tuple[int, ...]
    type: int
    cost: float
    """With no change of vehicle."""
    has_split: bool
    open_links: _Links
    """Those that may be changes of vehicle, for all that the path says."""
    same_bus: _Links
    """Those of them that must not be."""


def list_duties(data: JointData, network: Network, found: Columns) -> list[ListedDuty]:
    """The legal duties along these paths of the network, as every type that they can be."""
    paths, trip_of, numbers = (
        sorted(set(map(tuple, found.lists()))),
        network.trip.tolist(),
        dict[tuple[int, ...], int](),
    )
    duties = [
        [numbers.setdefault(tuple(run), len(numbers)) for _, run in groupby(path, trip_of.__getitem__)]
        for path in paths
    ]
    pieces = _whole_pieces(data, network, list(numbers))
    judge, trips, followers = (
        _Judge(data.duty, pieces, duties),
        pieces["id"].tolist(),
        pieces["follower"].tolist(),
    )
    open_links = [
        frozenset(link for link in range(len(duty) - 1) if followers[duty[link]] != trips[duty[link + 1]])
        for duty in duties
    ]
    costs, splits = judge.costs([(duty, frozenset()) for duty in range(len(duties))]), judge.splits()
    legal = [(duty, kind) for duty, kind in np.argwhere(np.isfinite(costs)).tolist()]
    return [
        ListedDuty(
            paths[duty],
            tuple(trips[piece] for piece in duties[duty]),
            kind,
            float(costs[duty, kind]),
            bool(splits[duty, kind] > 0),
            open_links[duty],
            same_bus,
        )
        for duty, kind, same_bus in _least_sets(judge, legal, open_links)
    ]


def _whole_pieces(data: JointData, network: Network, runs: Sequence[tuple[int, ...]]) -> RecordArray:
    """One for each run of the network's pieces of one trip, with the trip's index as its id."""
    firsts, lasts = (network.duty.pieces[[run[end] for run in runs]] for end in (0, -1))
    pieces = data.duty.pieces[network.trip[firsts["id"]]]
    pieces["start"], pieces["origin"] = firsts["start"], firsts["origin"]
    for field in ("end", "release", "destination", "seamless"):
        pieces[field] = lasts[field]
    pieces["follower"] = np.where(lasts["follower"] < 0, FREE, network.trip[lasts["follower"]])
    return pieces


class _Judge:
    """It has each piece on two buses, so a duty can change between them anywhere."""

    def __init__(self, data: DutyData, pieces: RecordArray, duties: Sequence[Sequence[int]]) -> None:
        both = np.concatenate([pieces, pieces], dtype=pieces.dtype)
        both["block"] = np.repeat([1, 2], len(pieces))
        self._data, self._duties, self._size = data._replace(pieces=both), duties, len(pieces)

    def costs(self, cases: Sequence[tuple[int, _Links]]) -> FloatArray:
        """(cases, types) of duties that change vehicle at these connections."""
        return cost_table(
            self._data, columns_of([self._worked(*case) for case in cases], np.zeros(len(cases)))
        )

    def splits(self) -> FloatArray:
        """(duties, types) how many each has, where it is legal."""
        counting = costless(self._data)
        counting.types["cost_split"] = 1
        return cost_table(counting, columns_of(self._duties, np.zeros(len(self._duties))))

    def _worked(self, duty: int, changes: _Links) -> Sequence[int]:
        pieces = self._duties[duty]
        if not changes:
            return pieces
        buses = accumulate((link in changes for link in range(len(pieces) - 1)), initial=0)
        return [piece + bus % 2 * self._size for piece, bus in zip(pieces, buses, strict=True)]


def _least_sets(
    judge: _Judge, legal: Sequence[tuple[int, int]], open_links: Sequence[_Links]
) -> Iterator[tuple[int, int, _Links]]:
    """For each duty and type that is legal on one bus, the least sets of connections that must stay so."""

    def are_legal(cases: Sequence[tuple[int, int, _Links]]) -> list[bool]:
        costs = judge.costs([(duty, changes) for duty, _, changes in cases])
        return (
            np.isfinite(costs[np.arange(len(cases)), [kind for _, kind, _ in cases]]).tolist()
            if cases
            else []
        )

    free = are_legal([(*case, open_links[case[0]]) for case in legal])
    yield from ((*case, frozenset()) for case, is_free in zip(legal, free, strict=True) if is_free)
    needed = {case: frozenset[int]() for case, is_free in zip(legal, free, strict=True) if not is_free}
    singles = [(*case, frozenset([link])) for case in needed for link in open_links[case[0]]]
    for (duty, kind, link), is_legal in zip(singles, are_legal(singles), strict=True):
        needed[duty, kind] |= frozenset() if is_legal else link
    found, size = {case: list[_Links]() for case in needed}, 0
    while tried := [
        (*case, same_bus)
        for case in needed
        for more in combinations(sorted(open_links[case[0]] - needed[case]), size)
        if (same_bus := needed[case].union(more)) is not None
        and not any(map(same_bus.issuperset, found[case]))
    ]:
        changing = [(duty, kind, open_links[duty] - same_bus) for duty, kind, same_bus in tried]
        for (duty, kind, same_bus), is_legal in zip(tried, are_legal(changing), strict=True):
            found[duty, kind] += [same_bus] * is_legal
        size += 1
    yield from ((*case, same_bus) for case, sets in found.items() for same_bus in sets)
