"""Whether every trip fits in some legal duty."""

import numpy as np

from ...core.arrays import IntArray
from ...core.deadline import Deadline
from ...instances.crew.arrays import DutyData, costless
from ..colgen.columns import Columns, columns_of
from .pricing import Pricer


def cover_trips(data: DutyData, deadline: Deadline) -> tuple[Columns, IntArray]:
    """Legal duties that hold as many trips as can be, and the trips proved to be in no legal duty.

    With a dual of 1 on the trips not yet held, pricing finds a duty that holds one, or proves there is none.
    """
    pricer, duties = Pricer(costless(data)), columns_of()
    missing, width = np.ones(len(data.start)), 2
    while missing.any() and pricer.set_duals(missing, deadline):
        priced = pricer.price(-0.5, width, deadline)
        if priced is None:
            break
        if priced.columns.size:
            found = priced.columns.joined(pricer.varied(0.0, len(missing) // 4 + 1))
            duties, missing[found.rows] = duties.joined(found), 0
        elif priced.least > -0.75:
            return duties, np.flatnonzero(missing)
        elif width < pricer.max_width:
            width *= 5
        else:
            break
    return duties, np.zeros(0, np.int64)
