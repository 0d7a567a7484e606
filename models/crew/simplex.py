"""Finishing column generation with the simplex method, which reaches the LP's very optimum on few trips."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.arrays import IntArray
from ...core.deadline import Deadline
from ...instances.duties.arrays import DutyData, type_caps
from ..colgen.master import SimplexMaster
from ..duties.certificate import Certificate
from ..duties.relaxation import Relaxation
from ..duties.subproblem import Precision
from .relaxation import SIDE_PENALTY

MAX_TRIPS = 600


class SimplexParams(NamedTuple):
    """Pricing uses a point between the master's duals and the best so far: Wentges' dual smoothing.

    Attributes:
        rounds: The most, of master and pricing.
        first_columns: For each trip, how many the master takes over from the proximal one.
        smoothing: The best duals' share in that point, at first.
        smoothing_step: By how much it falls whenever pricing finds nothing new.
        widest: The most labels that a trip keeps.
        tolerance: The share of the LP's value by which its bound may stay below.
    """

    rounds: int = 100
    first_columns: int = 6
    smoothing: float = 0.9
    smoothing_step: float = 0.3
    widest: int = 1000
    tolerance: float = 1e-10


PARAMS = SimplexParams()


def simplex_certificates(
    data: DutyData, root: Relaxation, duties: IntArray, known: float, deadline: Deadline
) -> Iterator[Certificate]:
    """Ever better ones for the plans with any of these numbers of duties, starting from `root`'s columns.

    Duals that beat the `known` bound go back to `root`.
    """
    count, scale, quotas = len(data.pieces), root.scale.duty, root.master.quotas
    quotas = quotas.for_count(int(duties[0]) if len(duties) == 1 else None)
    master = SimplexMaster(count, duties[0], duties[-1], SIDE_PENALTY * scale, scale, quotas)
    master.add(root.master.columns.take(np.argsort(-root.master.values)[: PARAMS.first_columns * count]))
    pricer, caps = root.pricing, type_caps(data, duties)
    centre, centre_thresholds = root.master.duals, root.master.thresholds()
    best, smoothing = -np.inf, PARAMS.smoothing
    for _ in range(PARAMS.rounds):
        if not master.solve(deadline):
            return
        duals = smoothing * centre + (1 - smoothing) * master.duals
        own_thresholds = master.count_dual + master.quota_duals @ quotas.weights
        thresholds = smoothing * centre_thresholds + (1 - smoothing) * own_thresholds
        if (priced := pricer.certify(duals, thresholds, Precision(0.0, PARAMS.widest), deadline)) is None:
            return
        added, certificate = master.add(priced.columns), Certificate(duals, priced.least)
        if (bound := certificate.bounds(duties, caps).min()) > best:
            best, centre, centre_thresholds = bound, duals, thresholds
            if bound > known and root.master.count.over:
                root.stabilisation.recentre(
                    duals, float((thresholds - root.master.quota_duals @ quotas.weights).mean())
                )
        yield certificate
        if best >= master.objective - PARAMS.tolerance * scale * count or not (added or smoothing):
            return
        smoothing = smoothing if added else max(0.0, smoothing - PARAMS.smoothing_step)
