"""An equivalent instance without huge distances.

Write each distance as k * unit + r, with k whole. If no tour's remainders add up to half a unit, tours rank
by their sum of k first and their sum of r second. Any smaller unit that is still twice that sum ranks them
alike, and leaves the searches and solvers all their precision for the remainders. Those may in turn hold a
unit of their own.
"""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...instances.ctsp.instance import EXPLICIT, CtspInstance

HUGE_LENGTH = 1e8
"""Shorter tours are resolved well enough as they are."""
_MAX_POINTS = 1_000
"""Larger sets of points keep their linear memory."""
_MAX_MULTIPLE = 1_000
_DIVISIONS = 6


class _Unit(NamedTuple):
    true: Fraction
    stand_in: Fraction


class Compressed(NamedTuple):
    instance: CtspInstance
    """It has the same vertices and the same optimal tours."""
    units: tuple[_Unit, ...] = ()

    def true_bound(self, bound: float) -> Fraction:
        """From a bound on this instance to one on the original, in exact arithmetic."""
        return _expanded(Fraction(max(bound, 0.0)), self.units)


def compress(instance: CtspInstance, tour: IntArray) -> Compressed:
    """`tour` is any legal one, as positions. An instance with no such unit is left as it is."""
    length = instance.length_of(tour)
    if length < HUGE_LENGTH or (instance.matrix is None and instance.size > _MAX_POINTS):
        return Compressed(instance)
    matrix = _exact_matrix(instance)
    # An edge that is longer than a whole tour is in no optimal one, so its length need not be kept.
    useless = matrix > 2 * length
    matrix, units = _shrunk(np.where(useless, 0.0, matrix))
    if not units:
        return Compressed(instance)
    matrix[useless] = 2 * matrix[tour, np.roll(tour, -1)].sum()
    return Compressed(replace(instance, metric=EXPLICIT, matrix=matrix), units)


def _exact_matrix(instance: CtspInstance) -> FloatArray:
    """The last bit of a huge distance matters, and NumPy's root of a sum of squares can miss it."""
    if instance.metric != "EUCLIDEAN":
        return instance.full_matrix()
    assert instance.coordinates is not None
    points = instance.coordinates.tolist()
    return np.array([[math.dist(tail, head) for head in points] for tail in points])


def _shrunk(matrix: FloatArray) -> tuple[FloatArray, tuple[_Unit, ...]]:
    unit = _common_unit(matrix) if _longest_tour(matrix) >= HUGE_LENGTH else None
    if unit is None:
        return matrix, ()
    multiples, remainders = np.divmod(matrix, unit)
    remainders, smaller_units = _shrunk(remainders)
    stand_in = 2 * _longest_tour(remainders) or 1.0
    return multiples * stand_in + remainders, (_Unit(Fraction(unit), Fraction(stand_in)), *smaller_units)


def _common_unit(matrix: FloatArray) -> float | None:
    """Euclid's algorithm from the longest edges down, until the remainders are small enough to ignore."""
    longest = float(matrix.max())
    unit = float(matrix[matrix > longest / 2].min())
    for _ in range(_DIVISIONS):
        remainders = np.fmod(matrix, unit)
        if 2 * _longest_tour(remainders) < unit:
            return unit
        unit = float(remainders.min(where=remainders >= unit / (2 * len(matrix)), initial=unit))
        if unit < longest / _MAX_MULTIPLE:
            break
    return None


def _longest_tour(matrix: FloatArray) -> float:
    """No tour is longer: it leaves each vertex once."""
    return float(matrix.max(axis=1).sum())


def _expanded(bound: Fraction, units: tuple[_Unit, ...]) -> Fraction:
    if not units:
        return bound
    unit = units[0]
    multiple, remainder = divmod(bound, unit.stand_in)
    # No tour's remainders pass half the stand-in, so a bound well beyond that takes one more unit.
    beyond = 4 * remainder > 3 * unit.stand_in
    return multiple * unit.true + (unit.true if beyond else min(unit.true, _expanded(remainder, units[1:])))
