"""Orders of the vertices that keep neighbours together, in plain NumPy."""

import numpy as np

from ...core.arrays import FloatArray, IntArray
from .instance import CtspInstance

_BITS = 16


def hilbert_rank(points: FloatArray) -> IntArray:
    """(n,) each point's place along a Hilbert curve through the first two coordinates."""
    plane = points[:, :2] - points[:, :2].min(axis=0)
    x, y = (plane / (plane.max() or 1.0) * (2**_BITS - 1)).astype(np.int64).T
    rank = np.zeros(len(points), dtype=np.int64)
    for bit in reversed(range(_BITS)):
        right, upper = x >> bit & 1, y >> bit & 1
        rank = 4 * rank + (3 * right ^ upper)
        mirror = -(right & ~upper)
        x, y = np.where(upper, x, y ^ mirror), np.where(upper, y, x ^ mirror)
    return rank


def quick_tour(instance: CtspInstance) -> IntArray:
    """A legal tour in moments: along the curve for points, by nearest neighbours for a matrix."""
    cluster = instance.cluster_of
    if instance.matrix is None:
        totals = np.column_stack([np.bincount(cluster, axis) for axis in instance.points.T])
        centres = hilbert_rank(totals / np.bincount(cluster)[:, None])
        return np.lexsort((hilbert_rank(instance.points), cluster, centres[cluster]))
    tour, left = [0], np.arange(1, instance.size)
    while left.size:
        same_cluster = left[cluster[left] == cluster[tour[-1]]]
        choices = same_cluster if same_cluster.size else left
        tour.append(int(choices[instance.matrix[tour[-1], choices].argmin()]))
        left = left[left != tour[-1]]
    return np.array(tour)
