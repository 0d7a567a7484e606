"""Finishing column generation with the simplex method, which reaches the LP's very optimum on few trips."""

from collections.abc import Iterator

import numpy as np

from ...core.deadline import Deadline
from ..colgen.master import SimplexMaster
from .bounds import Counts, lagrangian_bound
from .pricing import Pricer
from .relaxation import Relaxation

MAX_TRIPS = 600
_ROUNDS = 100


def simplex_bounds(root: Relaxation, counts: Counts, known: float, deadline: Deadline) -> Iterator[float]:
    """Ever better bounds on the cost of a plan with such a number of duties, starting from `root`'s columns.

    Pricing uses a point between the master's duals and the best so far (Wentges' smoothing), and moves toward
    the master's own whenever that finds nothing new. Duals that beat the `known` bound go back to `root`.
    """
    count, scale = len(root.data.start), root.scale.duty
    master, pricer = SimplexMaster(count, *counts, 100 * scale, scale), Pricer(root.data)
    master.add(root.master.columns.take(np.argsort(-root.master.values)[: 6 * count]))
    centre, centre_count, best, smoothing = root.master.duals, root.master.count_dual, -np.inf, 0.9
    for _ in range(_ROUNDS):
        if not master.solve(deadline):
            return
        duals = smoothing * centre + (1 - smoothing) * master.duals
        threshold = smoothing * centre_count + (1 - smoothing) * master.count_dual
        priced = pricer.set_duals(duals, deadline) and pricer.price(threshold, 30, deadline)
        priced = priced and pricer.tighten(priced, 0.0, 1000, deadline)
        if not priced:
            return
        added = master.add(priced.columns)
        bound = lagrangian_bound(duals, priced.least - pricer.noise, counts)
        if bound > best:
            best, centre, centre_count = bound, duals, threshold
            if bound > known:
                root.recentre(centre, centre_count)
        yield best
        if best >= master.objective - 1e-10 * scale * count or not (added or smoothing):
            return
        smoothing = smoothing if added else max(0.0, smoothing - 0.3)
