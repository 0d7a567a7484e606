"""A bound on the fleet: a clique in the graph of requests that cannot share a vehicle."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray


class CliqueParams(NamedTuple):
    """The effort spent on the clique."""

    greedy_starts: int = 40
    """The greedy search starts from so many of the requests with the most conflicts."""


CLIQUE = CliqueParams()


def incompatible_requests(compatible: BoolArray) -> list[int]:
    """The pickups of the most requests found, greedily, of which no two can share a vehicle."""
    conflicts, largest = ~compatible, []
    for request in np.argsort(-conflicts.sum(axis=1), kind="stable")[: CLIQUE.greedy_starts]:
        candidates, members = np.flatnonzero(conflicts[request]), [request]
        degrees = conflicts[np.ix_(candidates, candidates)].sum(axis=1)
        while len(candidates):
            members.append(candidates[degrees.argmax()])
            kept = conflicts[members[-1], candidates]
            degrees = degrees[kept] - conflicts[np.ix_(candidates[kept], candidates[~kept])].sum(axis=1)
            candidates = candidates[kept]
        largest = max(largest, members, key=len)
    return sorted(int(request) + 1 for request in largest)
