"""The two LPs of a crew instance, with a row for each trip: the fewest duties, and the least cost."""

import numpy as np

from ...core.arrays import BoolArray, RandomState
from ...core.jobs import Jobs
from ...instances.duties.arrays import DutyData, costless, lengths
from ..colgen.proximal import CountRow, ProximalMaster
from ..duties.costs import quotas_of
from ..duties.pricing import Pricer
from ..duties.relaxation import GenerationParams, Relaxation, Scale

PARAMS = GenerationParams()
SIDE_PENALTY = 100
"""The most that an LP will pay to keep to a number of duties, or to a cap on a type, in duties for each."""
_OVERHEAD = 60
"""Seconds added to each trip's length for its first dual, so that none starts at 0."""


def counting(data: DutyData, peak: BoolArray, random: RandomState, jobs: Jobs | None = None) -> Relaxation:
    """The LP of the fewest duties. Its duals start midway between the workload and the `peak` trips."""
    duals = ((lengths(data) + 1) / (max(0, data.types["max_driving"].max()) + 1) + peak) / 2
    master = ProximalMaster(duals, -1.0, CountRow(0.0, 1.0, -1.0), random, quotas_of(data), SIDE_PENALTY)
    return Relaxation(Pricer(costless(data), jobs), master, Scale(1.0, float(duals.mean())), PARAMS)


def costing(
    data: DutyData, total: float, duties: int, random: RandomState, jobs: Jobs | None = None
) -> Relaxation:
    """The LP of the least cost, with any number of duties. A plan has about `duties` and costs `total`."""
    sizes = lengths(data) + data.pieces["release"] - data.pieces["end"] + _OVERHEAD
    duals, scale = sizes * (total / np.sum(sizes)), Scale(total / duties, total / len(sizes))
    master = ProximalMaster(
        duals, 0.0, CountRow(0.0, 0.0), random, quotas_of(data), SIDE_PENALTY * scale.duty
    )
    return Relaxation(Pricer(data, jobs), master, scale, PARAMS)
