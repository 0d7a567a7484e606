"""Cutting distance: simulated annealing over ruin and recreate."""

import math

from ...core.arrays import IntArray
from ...core.jit import kernel
from ...core.rng import uniform
from .plan import Network, Plans, accept, copy_plan, cost_of, reject
from .ruin import Workspace, random_stop, recreate, ruin

_CLEARLY_LESS = 1 - 1e-12
"""A smaller gain is the rounding of a running total."""


@kernel
def anneal(
    network: Network,
    plans: Plans,
    work: Workspace,
    routes: IntArray,
    temperature: float,
    steps: int,
) -> None:
    """Rework `routes`. Mutates the current, trial and best plans."""
    current, trial, best = plans
    for _ in range(steps):
        vehicles = current.totals[0].vehicles
        # Drawing the threshold first lets the recreate step abandon a move that can no longer pass.
        limit = current.totals[0].distance - temperature * math.log(1 - uniform(work.random))
        count = ruin(network, trial, work, random_stop(trial, routes, work.random), routes)
        if recreate(network, trial, work, count, routes, limit, vehicles):
            accept(current, trial)
            if cost_of(network, current, vehicles) < cost_of(network, best, vehicles) * _CLEARLY_LESS:
                copy_plan(current, best)
        else:
            reject(current, trial)
