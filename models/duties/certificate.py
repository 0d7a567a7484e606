"""The Lagrangian bound that any priced duals give, for each number of duties."""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray

_NOISE = 1e-12
"""The rounding in a sum of duals or reduced costs, as a share of its terms."""


class Certificate(NamedTuple):
    """A plan costs the sum of the duals plus its duties' reduced costs, of which none is below `least`."""

    duals: FloatArray  # (rows,)
    least: FloatArray  # (types,)

    def bounds(self, duties: IntArray, caps: IntArray) -> FloatArray:
        """What plans with each of these numbers of duties cost at least. `caps` is (numbers, types)."""
        rest = cheapest_mix(self.least, duties, caps)
        finite = np.abs(self.least[np.isfinite(self.least)]).max(initial=0)
        return math.fsum(self.duals) + rest - _NOISE * (np.abs(self.duals).sum() + finite * duties)

    def thresholds(self, cost: float, duties: IntArray, caps: IntArray) -> FloatArray:
        """By type, the greatest reduced cost of a duty in a plan of so many that costs at most `cost`."""
        others = []
        for own in np.eye(len(self.least), dtype=np.int64):
            possible = caps @ own > 0
            others.append(self.bounds(duties[possible] - 1, caps[possible] - own).min(initial=np.inf))
        return cost - np.array(others)


def cheapest_mix(costs: FloatArray, duties: IntArray, caps: IntArray) -> FloatArray:
    """The least total of so many duties at these `costs` by type. Infinite where the caps allow fewer."""
    total, left = np.zeros(len(duties)), duties.copy()
    for kind in np.argsort(costs):
        if costs[kind] < np.inf:
            taken = np.minimum(left, caps[:, kind])
            total, left = total + taken * costs[kind], left - taken
    return np.where(left > 0, np.inf, total)
