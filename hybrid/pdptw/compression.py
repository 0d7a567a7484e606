"""Distances with their huge numbers made smaller, in a way that keeps the order of all plans.

People write 1e12 for "no road". If a plan must use such an arc, temperatures and LP tolerances, which follow
the plan's value, would hide every other distance. Write each distance as `q * huge + r`, and let no plan's
remainders `r` sum to more than `stand_in / 2`. Plans then rank by the sum of `q`, and next by the sum of `r`,
whether `q` counts `huge` or `stand_in`.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ...core.arrays import FloatArray
from ...instances.pdptw import PdptwInstance

_LEAST_FACTOR = 16
"""By how much the huge number must shrink for it to be worth a second matrix."""
_TOO_LARGE_A_REST = 0.75
"""No plan's remainders sum to this share of the stand-in, so such a bound needs the next multiple."""
_MANTISSA_BITS, _EXPONENTS = 52, 2048


@dataclass(frozen=True)
class Compression:
    instance: PdptwInstance
    """The one to solve. It has the same legal plans as the original."""
    huge: float = math.inf
    stand_in: float = math.inf

    def original(self, distance: float) -> float:
        """A plan's distance, or a bound on it, in the original instance."""
        if math.isinf(self.huge) or not 0 < distance < math.inf:
            return distance
        count, rest = divmod(distance, self.stand_in)
        if rest > _TOO_LARGE_A_REST * self.stand_in:
            count, rest = count + 1, 0.0
        return float(int(count) * Fraction(self.huge) + Fraction(rest))


def compressed(instance: PdptwInstance) -> Compression:
    """It changes nothing unless each distance is small, or is close above a multiple of one huge number."""
    for threshold in _gaps(instance.distance):
        distance = instance.distance.copy()
        np.fill_diagonal(distance, 0.0)
        huge = float(distance.min(where=distance >= threshold, initial=math.inf))
        counts, rests = np.divmod(distance, huge)
        most = rests[1:].max(axis=1).sum() + instance.most_routes * rests[0].max()
        stand_in = 2.0 ** (math.frexp(most)[1] + 1)
        if _LEAST_FACTOR * stand_in <= huge < math.inf:
            return Compression(replace(instance, distance=counts * stand_in + rests), huge, stand_in)
    return Compression(instance)


def _gaps(matrix: FloatArray) -> list[float]:
    """A number inside each wide range of sizes that no entry has, the widest range first."""
    seen = np.zeros(_EXPONENTS, bool)
    for row in matrix:
        seen[np.abs(row).view(np.int64) >> _MANTISSA_BITS] = True
    exponents = np.flatnonzero(seen[1:]) + 1
    widths = np.diff(exponents)
    wide = [gap for gap in np.argsort(-widths, kind="stable") if widths[gap] > math.log2(_LEAST_FACTOR)]
    return (exponents[1:][wide] << _MANTISSA_BITS).view(np.float64).tolist()
