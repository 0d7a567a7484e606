"""Judging a tour in plain Python. It shares no arithmetic with the solvers."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

from ..base import Check, Violation, coverage_violations
from .instance import CtspInstance, Tour

Point = Sequence[float]


def check(instance: CtspInstance, solution: Tour) -> Check:
    visits = [instance.index[vertex] for vertex in solution.tour if vertex in instance.index]
    legs = leg_lengths(instance, visits)
    clusters = [instance.clusters[visit] for visit in visits]
    following = clusters[1:] + clusters[:1]
    within: list[float] = []
    between: list[float] = []
    for leg, here, there in zip(legs, clusters, following, strict=True):
        (within if here == there else between).append(leg)
    total = sum if instance.integral else math.fsum
    return Check(
        values={"length": total(legs)},
        violations=(
            *coverage_violations("vertex", instance.ids, solution.tour),
            *_split_clusters(instance, visits),
        ),
        breakdown={"within clusters": total(within), "between clusters": total(between)},
    )


def leg_lengths(instance: CtspInstance, visits: list[int]) -> list[float]:
    """From each visit to the next, and from the last back to the first."""
    legs = zip(visits, visits[1:] + visits[:1], strict=True)
    if instance.matrix is not None:
        lengths = [float(instance.matrix[tail, head]) for tail, head in legs]
    else:
        assert instance.coordinates is not None
        points, rule = instance.coordinates.tolist(), _RULES[instance.metric]
        lengths = [0.0 if tail == head else rule(points[tail], points[head]) for tail, head in legs]
    return [int(length) for length in lengths] if instance.integral else lengths


def _split_clusters(instance: CtspInstance, visits: list[int]) -> Iterator[Violation]:
    entries: dict[str, list[str]] = {}
    for before, visit in zip(visits[-1:] + visits[:-1], visits, strict=True):
        if instance.clusters[before] != instance.clusters[visit]:
            entries.setdefault(instance.clusters[visit], []).append(instance.ids[visit])
    sizes = Counter(instance.clusters)
    for cluster, entered_at in entries.items():
        if len(entered_at) > 1 and sizes[cluster] > 1:
            shown = ", ".join(entered_at[:5]) + (", ..." if len(entered_at) > 5 else "")
            message = (
                f"cluster {cluster} is visited in {len(entered_at)} stretches, entered at vertices {shown}"
            )
            yield Violation("split cluster", (cluster, *entered_at), message, len(entered_at) - 1)


def _nearest(value: float) -> int:
    return math.floor(value + 0.5)


def _offsets(first: Point, second: Point) -> list[float]:
    return [abs(a - b) for a, b in zip(first, second, strict=True)]


def _squared(first: Point, second: Point) -> float:
    total = 0.0
    # Not `sum`, whose compensation could round a length otherwise than TSPLIB does.
    for offset in _offsets(first, second):
        total += offset * offset
    return total


def _manhattan(first: Point, second: Point) -> int:
    dx, dy, *dz = _offsets(first, second)
    return _nearest(dx + dy + sum(dz))


def _tsplib_globe(first: Point, second: Point) -> int:
    """Coordinates are degrees.minutes; the value of pi and the radius are TSPLIB's."""
    lat1, lon1, lat2, lon2 = (
        3.141592 * (int(angle) + 5.0 * (angle - int(angle)) / 3.0) / 180.0 for angle in (*first, *second)
    )
    q1, q2, q3 = math.cos(lon1 - lon2), math.cos(lat1 - lat2), math.cos(lat1 + lat2)
    return int(6378.388 * math.acos(max(-1.0, min(1.0, 0.5 * ((1.0 + q1) * q2 - (1.0 - q1) * q3)))) + 1.0)


def _great_circle(first: Point, second: Point) -> float:
    lat1, lon1, lat2, lon2 = map(math.radians, (*first, *second))
    north, east = math.sin((lat2 - lat1) / 2), math.sin((lon2 - lon1) / 2)
    return 2 * 6371.0 * math.asin(math.sqrt(min(1.0, north**2 + math.cos(lat1) * math.cos(lat2) * east**2)))


def _diffractometer(first: Point, second: Point, speeds: Point) -> int:
    phi, chi, theta = _offsets(first, second)
    turns = (min(phi, abs(phi - 360.0)), chi, theta)
    return _nearest(100.0 * max(turn / speed for turn, speed in zip(turns, speeds, strict=True)))


_RULES: dict[str, Callable[[Point, Point], float]] = {
    "EUCLIDEAN": math.dist,
    "GREAT_CIRCLE": _great_circle,
    **dict.fromkeys(("EUC_2D", "EUC_3D"), lambda a, b: _nearest(math.sqrt(_squared(a, b)))),
    **dict.fromkeys(("MAN_2D", "MAN_3D"), _manhattan),
    **dict.fromkeys(("MAX_2D", "MAX_3D"), lambda a, b: _nearest(max(_offsets(a, b)))),
    "CEIL_2D": lambda a, b: math.ceil(math.sqrt(_squared(a, b))),
    "ATT": lambda a, b: math.ceil(math.sqrt(_squared(a, b) / 10.0)),
    "GEO": _tsplib_globe,
    "XRAY1": lambda a, b: _diffractometer(a, b, (1.0, 1.0, 1.0)),
    "XRAY2": lambda a, b: _diffractometer(a, b, (1.25, 1.5, 1.15)),
}
