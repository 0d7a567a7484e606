"""Whether every trip fits in some legal duty."""

import numpy as np

from ...core.arrays import IntArray
from ...core.deadline import Deadline
from ...instances.crew.arrays import DutyData, costless
from ..colgen.columns import Columns, columns_of
from .params import PRICING
from .pricing import Pricer

_USEFUL_BELOW, _NONE_USEFUL_ABOVE = -0.5, -0.75
"""A duty that holds a missing trip has a reduced cost of -1 or less, and any other has 0."""


def cover_trips(data: DutyData, deadline: Deadline) -> tuple[Columns, IntArray]:
    """Legal duties that hold as many trips as can be, and the trips proved to be in no legal duty.

    With a dual of 1 on the trips not yet held, pricing finds a duty that holds one, or proves there is none.
    """
    pricer, duties = Pricer(costless(data)), columns_of()
    missing, width = np.ones(len(data.start)), PRICING.coverage_first_width
    while missing.any() and pricer.set_duals(missing, deadline):
        priced = pricer.price(_USEFUL_BELOW, width, deadline)
        if priced is None:
            break
        if priced.columns.size:
            rollouts = len(missing) // PRICING.coverage_trips_per_rollout + 1
            found = priced.columns.joined(pricer.varied(0.0, rollouts))
            duties, missing[found.rows] = duties.joined(found), 0
        elif priced.least_reduced_cost > _NONE_USEFUL_ABOVE:
            return duties, np.flatnonzero(missing)
        elif width < pricer.max_width:
            width *= PRICING.coverage_width_growth
        else:
            break
    return duties, np.zeros(0, np.int64)
