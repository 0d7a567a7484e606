"""Whether every trip fits in some legal duty."""

import numpy as np

from ...core.arrays import IntArray
from ...core.deadline import Deadline
from ...instances.duties.arrays import DutyData, costless
from ..colgen.columns import Columns, columns_of
from ..duties.pricing import Effort, Pricer
from ..duties.subproblem import Precision

_EFFORT = Effort(width=2, window=1.0, rollouts=0.25)
_FIRST_WIDTH, _WIDENING = 10, 5
"""Of exact pricing, once heuristic pricing finds no more."""
_HALF = 0.5
"""A duty that holds a missing trip has a reduced cost of -1 or less, and any other 0."""


def cover_trips(data: DutyData, deadline: Deadline) -> tuple[Columns, IntArray]:
    """Legal duties that hold as many trips as can be, and the trips proved to be in no legal duty.

    With a dual of 1 on the trips not yet held, pricing finds a duty that holds one, or proves there is none.
    """
    pricer, duties, thresholds = Pricer(costless(data)), columns_of(), np.full(len(data.types), -_HALF)
    missing, width = np.ones(len(data.pieces)), _FIRST_WIDTH
    while missing.any():
        priced = pricer.explore(missing.copy(), thresholds, 0.0, _EFFORT, deadline)
        if priced and not missing[priced.columns.rows].any():
            priced = pricer.certify(missing.copy(), thresholds, Precision(_HALF / 2, width), deadline)
        if priced is None:
            break
        if missing[priced.columns.rows].any():
            duties, missing[priced.columns.rows] = duties.joined(priced.columns), 0
        elif priced.least.min() > -1 + _HALF / 4:
            return duties, np.flatnonzero(missing)
        elif width < pricer.max_width:
            width *= _WIDENING
        else:
            break
    return duties, np.zeros(0, np.int64)
