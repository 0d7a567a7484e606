"""A bound that needs no compiled code."""

import numpy as np

from ...instances.ctsp import CtspInstance

_MAX_DISTANCES = 4_000_000
_BATCH_DISTANCES = 100_000


def degree_bound(instance: CtspInstance) -> float:
    """Half the sum, over vertices, of the shortest way in and out by two different neighbours.

    A tour pays each leg once, half at either end. No distance is negative, so on a large instance the sum
    over some of the vertices is a bound too. Needs three vertices.
    """
    vertices = np.arange(instance.size)
    counted = vertices[: _MAX_DISTANCES // instance.size]
    total = 0.0
    for batch in np.array_split(counted, -(-len(counted) * instance.size // _BATCH_DISTANCES)):
        rows = np.arange(len(batch))
        leaving = instance.distances(batch[:, None], vertices[None, :])
        leaving[rows, batch] = np.inf
        if instance.symmetric:
            total += np.partition(leaving, 1)[:, :2].sum()
        else:
            arriving = instance.distances(vertices[None, :], batch[:, None])
            arriving[rows, batch] = np.inf
            total += leaving.min(axis=1).sum() + arriving.min(axis=1).sum()
    return float(total) / 2
