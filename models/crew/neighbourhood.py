"""Large neighbourhoods for dives: which duties of a plan to keep, and which to plan anew."""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray
from ..colgen.columns import Columns
from ..duties.relaxation import Relaxation


class NeighbourhoodParams(NamedTuple):
    """How much of a plan is freed.

    Attributes:
        trips: The fewest and the most trips. Their number is drawn evenly on a log scale.
        most_share: Of all the trips.
        least_waste: What every duty counts for beyond its reduced cost, as a share of a duty's cost.
        least_pull: And beyond what the LP's columns share of it with the freed duties.
    """

    trips: tuple[int, int] = (120, 500)
    most_share: float = 0.7
    least_waste: float = 1e-3
    least_pull: float = 1e-3


PARAMS = NeighbourhoodParams()


def duties_to_free(root: Relaxation, plan: Columns, seed: int) -> BoolArray:
    """One with a high reduced cost, and others whose trips the LP would like to mix with theirs.

    The plan's costs are those of `root`'s objective.
    """
    master, count, draw = root.master, len(root.master.duals), np.random.default_rng(seed)
    reduced_costs = plan.costs - plan.sums(master.duals) - master.thresholds()[plan.kind_of()]
    waste = np.maximum(reduced_costs, 0) + PARAMS.least_waste * root.scale.duty
    duty_of = np.empty(count, np.int64)
    duty_of[plan.rows] = np.repeat(np.arange(plan.size), np.diff(plan.starts))
    used, values = master.columns.take(master.values > 0), master.values[master.values > 0]
    wanted = min(PARAMS.most_share * count, math.exp(draw.uniform(*np.log(PARAMS.trips))))
    freed, pull = np.zeros(plan.size, bool), np.ones(plan.size)
    while freed[duty_of].sum() < wanted:
        freed[np.argmax(np.where(freed, -1, pull * np.sqrt(waste) * draw.exponential(size=plan.size)))] = True
        shared = np.repeat(values * used.sums(freed[duty_of].astype(float)) ** 2, np.diff(used.starts))
        pull = PARAMS.least_pull + np.bincount(duty_of[used.rows], shared, plan.size)
    return freed
