"""Distance matrices from coordinates, built a row at a time so that the matrix is all that is allocated."""

import numpy as np

from ...core.arrays import FloatArray

_EARTH_KM = 6371.0


def euclidean(points: FloatArray) -> FloatArray:
    """(nodes, nodes) from (nodes, dimensions), unrounded."""
    axes = np.ascontiguousarray(points.T, dtype=np.float64)
    matrix = np.empty((len(points), len(points)))
    for node, point in enumerate(points):
        np.square(axes - point[:, None]).sum(axis=0, out=matrix[node])
    return np.sqrt(matrix, out=matrix)


def great_circle(points: FloatArray) -> FloatArray:
    """Kilometres, from (nodes, 2) of longitude and latitude."""
    longitude, latitude = np.radians(points.T)
    on_sphere = [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
    half_chord = euclidean(np.column_stack(on_sphere) / 2)
    np.arcsin(np.minimum(half_chord, 1.0, out=half_chord), out=half_chord)
    return np.multiply(half_chord, 2 * _EARTH_KM, out=half_chord)
