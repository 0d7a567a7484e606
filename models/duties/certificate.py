"""The Lagrangian bound that any priced duals give, for each number of duties."""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray

_NOISE = 1e-12
"""The rounding in a sum of duals or reduced costs, as a share of its terms."""


class Deficits(NamedTuple):
    """A duty's reduced cost is below its type's level by no more than the deficit of one of its pieces."""

    levels: FloatArray  # (types,)
    by_piece: FloatArray


NO_DEFICITS = Deficits(np.zeros(0), np.zeros(0))


class Certificate(NamedTuple):
    """A plan costs the sum of the duals plus its duties' reduced costs, of which none is below `least`.

    Its duties share no piece, so each of the `deficits` counts once at most.
    """

    duals: FloatArray  # (rows,)
    least: FloatArray  # (types,)
    deficits: Deficits = NO_DEFICITS

    def bounds(self, duties: IntArray, caps: IntArray) -> FloatArray:
        """What plans with each of these numbers of duties cost at least. `caps` is (numbers, types)."""
        rest, (levels, by_piece) = _safe_mix(self.least, duties, caps), self.deficits
        if len(by_piece):
            greatest = np.append(0, np.sort(by_piece)[::-1].cumsum())[np.minimum(duties, len(by_piece))]
            rest = np.maximum(rest, _safe_mix(levels, duties, caps) - (1 + _NOISE) * greatest)
        return math.fsum(self.duals) + rest - _NOISE * np.abs(self.duals).sum()

    def thresholds(self, cost: float, duties: IntArray, caps: IntArray) -> FloatArray:
        """By type, the greatest reduced cost of a duty in a plan of so many that costs at most `cost`."""
        others = []
        for own in np.eye(len(self.least), dtype=np.int64):
            possible = caps @ own > 0
            others.append(self.bounds(duties[possible] - 1, caps[possible] - own).min(initial=np.inf))
        return cost - np.array(others)


def _safe_mix(costs: FloatArray, duties: IntArray, caps: IntArray) -> FloatArray:
    return (
        cheapest_mix(costs, duties, caps) - _NOISE * np.abs(costs[np.isfinite(costs)]).max(initial=0) * duties
    )


def cheapest_mix(costs: FloatArray, duties: IntArray, caps: IntArray) -> FloatArray:
    """The least total of so many duties at these `costs` by type. Infinite where the caps allow fewer."""
    total, left = np.zeros(len(duties)), duties.copy()
    for kind in np.argsort(costs):
        if costs[kind] < np.inf:
            taken = np.minimum(left, caps[:, kind])
            total, left = total + taken * costs[kind], left - taken
    return np.where(left > 0, np.inf, total)
