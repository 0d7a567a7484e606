"""Distances between points: TSPLIB's rules, and two that are never rounded."""

from typing import Any, NamedTuple

import numpy as np

STRAIGHT, MANHATTAN, MAXIMUM, PSEUDO_EUCLIDEAN, TSPLIB_GLOBE, GREAT_CIRCLE, XRAY1, XRAY2 = range(8)
EXACT, NEAREST, UP = range(3)


class Metric(NamedTuple):
    shape: int
    rounding: int
    dimensions: int


METRICS = {
    "EUCLIDEAN": Metric(STRAIGHT, EXACT, 2),
    "GREAT_CIRCLE": Metric(GREAT_CIRCLE, EXACT, 2),
    "EUC_2D": Metric(STRAIGHT, NEAREST, 2),
    "EUC_3D": Metric(STRAIGHT, NEAREST, 3),
    "CEIL_2D": Metric(STRAIGHT, UP, 2),
    "MAN_2D": Metric(MANHATTAN, NEAREST, 2),
    "MAN_3D": Metric(MANHATTAN, NEAREST, 3),
    "MAX_2D": Metric(MAXIMUM, NEAREST, 2),
    "MAX_3D": Metric(MAXIMUM, NEAREST, 3),
    "ATT": Metric(PSEUDO_EUCLIDEAN, UP, 2),
    "GEO": Metric(TSPLIB_GLOBE, NEAREST, 2),
    "XRAY1": Metric(XRAY1, NEAREST, 3),
    "XRAY2": Metric(XRAY2, NEAREST, 3),
}


_RULES = {
    STRAIGHT: "straight lines",
    MANHATTAN: "sums of the offsets along the axes",
    MAXIMUM: "the largest offset along an axis",
    PSEUDO_EUCLIDEAN: "straight lines over the square root of 10",
    TSPLIB_GLOBE: "kilometres on a globe, from coordinates in degrees.minutes",
    XRAY1: "a diffractometer's times",
    XRAY2: "a diffractometer's times",
}
_UNROUNDED = {"EUC_2D": "EUCLIDEAN", "CEIL_2D": "EUCLIDEAN", "GEO": "GREAT_CIRCLE"}


def rounding_of(name: str) -> list[str]:
    """A sentence that names a metric and its rounding, if it has any."""
    if name not in METRICS or METRICS[name].rounding == EXACT:
        return []
    shape, rounding, _ = METRICS[name]
    way = "up to a" if rounding == UP or shape == TSPLIB_GLOBE else "to the nearest"
    advice = f" --set distance={_UNROUNDED[name]} leaves them unrounded." if name in _UNROUNDED else ""
    return [f"Distances are TSPLIB's {name}: {_RULES[shape]}, each rounded {way} whole number.{advice}"]


def decimal_degrees(angles: Any) -> Any:
    """From TSPLIB's degrees.minutes, in which 10.30 is ten and a half."""
    degrees = np.trunc(angles)
    return degrees + 5.0 * (angles - degrees) / 3.0


def prepared(metric: Metric, coordinates: Any) -> Any:
    """(n, 3) points for `distance`: angles in radians, and a third coordinate of zero where none is given."""
    points = np.zeros((len(coordinates), 3))
    points[:, : metric.dimensions] = coordinates
    if metric.shape == TSPLIB_GLOBE:
        return 3.141592 * decimal_degrees(points) / 180.0
    return np.radians(points) if metric.shape == GREAT_CIRCLE else points


def distance(shape: int, rounding: int, first: Any, second: Any) -> Any:
    """Between two (x, y, z) of `prepared` points. Serves both as NumPy code on arrays and inside kernels."""
    dx, dy, dz = np.abs(first[0] - second[0]), np.abs(first[1] - second[1]), np.abs(first[2] - second[2])
    if shape == STRAIGHT:
        span = np.sqrt(dx * dx + dy * dy + dz * dz)
    elif shape == MANHATTAN:
        span = dx + dy + dz
    elif shape == MAXIMUM:
        span = np.maximum(dx, np.maximum(dy, dz))
    elif shape == PSEUDO_EUCLIDEAN:
        span = np.sqrt((dx * dx + dy * dy) / 10.0)
    elif shape == TSPLIB_GLOBE:
        across = np.cos(dy)
        cosine = 0.5 * ((1.0 + across) * np.cos(dx) - (1.0 - across) * np.cos(first[0] + second[0]))
        span = np.floor(6378.388 * np.arccos(np.maximum(-1.0, np.minimum(1.0, cosine))) + 1.0)
    elif shape == GREAT_CIRCLE:
        haversine = np.sin(dx / 2) ** 2 + np.cos(first[0]) * np.cos(second[0]) * np.sin(dy / 2) ** 2
        span = 2 * 6371.0 * np.arcsin(np.sqrt(np.minimum(1.0, haversine)))
    else:
        turn = np.minimum(dx, np.abs(dx - 360.0))
        speeds = (1.0, 1.0, 1.0) if shape == XRAY1 else (1.25, 1.5, 1.15)
        span = 100.0 * np.maximum(turn / speeds[0], np.maximum(dy / speeds[1], dz / speeds[2]))
    if rounding == NEAREST:
        return np.floor(span + 0.5)
    return np.ceil(span) if rounding == UP else span
