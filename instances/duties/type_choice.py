"""Giving each duty a type, at least cost within the caps: a transportation problem with few destinations."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...core.arrays import FloatArray, IntArray


def cheapest_types(costs: FloatArray, caps: Sequence[int]) -> IntArray:
    """`costs[duty, type]` is infinite where a duty cannot be of a type.

    Successive shortest paths, from each duty's cheapest type. Where the caps cannot all be met, as few
    duties as possible pass them.
    """
    chosen = costs.argmin(axis=1) if len(costs) else np.zeros(0, np.int64)
    while (room := np.subtract(caps, np.bincount(chosen, minlength=len(caps)))).min() < 0:
        if not (moves := _cheapest_relief(costs, chosen, room)):
            break
        for duty, kind in moves:
            chosen[duty] = kind
    return chosen


def _cheapest_relief(costs: FloatArray, chosen: IntArray, room: IntArray) -> list[tuple[int, int]]:
    """The chain of changes of type that moves one duty's worth from an overfull type to one with room."""
    own = costs[np.arange(len(costs)), chosen]
    steps = {}
    for kind in np.unique(chosen[np.isfinite(own)]).tolist():
        members = np.flatnonzero((chosen == kind) & np.isfinite(own))
        rises = costs[members] - own[members, None]
        for other, member in enumerate(rises.argmin(axis=0).tolist()):
            steps[kind, other] = float(rises[member, other]), int(members[member])
    paths = {kind: (0.0, [kind]) for kind in np.flatnonzero(room < 0).tolist()}
    for _ in room:
        for (kind, other), (rise, _) in steps.items():
            if kind in paths and other not in paths[kind][1]:
                length = paths[kind][0] + rise
                if length < paths.get(other, (np.inf,))[0]:
                    paths[other] = length, [*paths[kind][1], other]
    _, path = min((path for kind, path in paths.items() if room[kind] > 0), default=(0.0, []))
    return [(steps[kind, other][1], other) for kind, other in pairwise(path)]
