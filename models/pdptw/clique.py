"""A bound on the fleet: a clique in the graph of requests that cannot share a vehicle."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, IntArray


class CliqueParams(NamedTuple):
    """The effort spent on the clique."""

    greedy_starts: int = 40
    """The greedy search starts from so many of the requests with the most conflicts."""
    most_for_exact: int = 50
    """Requests among which a maximum clique is sought. That takes exponential time, and cannot be stopped."""


CLIQUE = CliqueParams()


def incompatible_requests(compatible: BoolArray) -> list[int]:
    """The pickups of the most requests found of which no two can share a vehicle.

    A greedy clique rules out most requests. Where few are left, networkx finds the largest among them.
    """
    conflicts = ~compatible
    clique = _greedy_clique(conflicts)
    core = _core(conflicts, len(clique))
    if 0 < len(core) <= CLIQUE.most_for_exact:
        import networkx as nx

        graph = nx.from_numpy_array(conflicts[np.ix_(core, core)])
        graph.add_nodes_from(range(len(core)), weight=1)
        members, _ = nx.max_weight_clique(graph)
        clique = max(clique, core[members].tolist(), key=len)
    return sorted(int(request) + 1 for request in clique)


def _core(conflicts: BoolArray, degree: int) -> IntArray:
    """The requests of the graph's k-core, which holds every clique of more than `degree`.

    It works on the matrix, since a networkx graph of a million conflicts takes seconds to build.
    """
    kept, degrees = np.ones(len(conflicts), bool), conflicts.sum(axis=1)
    while (dropped := kept & (degrees < degree)).any():
        kept &= ~dropped
        degrees -= conflicts[dropped].sum(axis=0)
    return np.flatnonzero(kept)


def _greedy_clique(conflicts: BoolArray) -> list[int]:
    largest = []
    for request in np.argsort(-conflicts.sum(axis=1), kind="stable")[: CLIQUE.greedy_starts]:
        candidates, members = np.flatnonzero(conflicts[request]), [request]
        degrees = conflicts[np.ix_(candidates, candidates)].sum(axis=1)
        while len(candidates):
            members.append(candidates[degrees.argmax()])
            kept = conflicts[members[-1], candidates]
            degrees = degrees[kept] - conflicts[np.ix_(candidates[kept], candidates[~kept])].sum(axis=1)
            candidates = candidates[kept]
        largest = max(largest, members, key=len)
    return largest
