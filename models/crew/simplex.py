"""Finishing column generation with the simplex method, which reaches the LP's very optimum on few trips."""

from collections.abc import Iterator

import numpy as np

from ...core.deadline import Deadline
from ..colgen.master import SimplexMaster
from .bounds import Counts, lagrangian_bound
from .params import SIMPLEX
from .pricing import Pricer
from .relaxation import Relaxation


def simplex_bounds(root: Relaxation, counts: Counts, known: float, deadline: Deadline) -> Iterator[float]:
    """Ever better Lagrangian bounds on plans with such `counts`, starting from `root`'s columns.

    Pricing uses a point between the master's duals and the best so far (Wentges' smoothing), and moves toward
    the master's own whenever that finds nothing new. Duals that beat the `known` bound go back to `root`.
    """
    count, scale = len(root.data.start), root.scale.duty
    master, pricer = SimplexMaster(count, *counts, SIMPLEX.artificial_cost * scale, scale), Pricer(root.data)
    master.add(root.master.columns.take(np.argsort(-root.master.values)[: SIMPLEX.columns_per_trip * count]))
    centre, centre_count = root.master.duals, root.master.count_dual
    best, smoothing = -np.inf, SIMPLEX.smoothing
    for _ in range(SIMPLEX.rounds):
        if not master.solve(deadline):
            return
        duals = smoothing * centre + (1 - smoothing) * master.duals
        threshold = smoothing * centre_count + (1 - smoothing) * master.count_dual
        priced = pricer.set_duals(duals, deadline) and pricer.price(threshold, SIMPLEX.first_width, deadline)
        priced = priced and pricer.tighten(priced, 0.0, SIMPLEX.max_width, deadline)
        if not priced:
            return
        added = master.add(priced.columns)
        bound = lagrangian_bound(duals, priced.least_reduced_cost - pricer.noise, counts)
        if bound > best:
            best, centre, centre_count = bound, duals, threshold
            if bound > known:
                root.recentre(centre, centre_count)
        yield best
        if best >= master.objective - SIMPLEX.tolerance * scale * count or not (added or smoothing):
            return
        smoothing = smoothing if added else max(0.0, smoothing - SIMPLEX.smoothing_decrease)
