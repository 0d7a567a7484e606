"""Crew plans as the workers hold them: lists of trip indices."""

import math
from collections.abc import Sequence

from ...core.rounding import tolerance
from ...instances.crew import CrewInstance, CrewSolution
from ...instances.crew.arrays import duty_data
from ...instances.encoding import Encoding, Values
from ...models.colgen.columns import Columns, columns_of
from ...models.crew.pricing import with_costs

Duties = Sequence[Sequence[int]]


class DutyEncoding(Encoding[Duties]):
    def __init__(self, instance: CrewInstance) -> None:
        self.instance, self.data = instance, duty_data(instance)

    def plan(self, solution: CrewSolution) -> Duties:
        return self.instance.indices(solution)

    def solution(self, plan: Duties) -> CrewSolution:
        return self.instance.solution(plan)

    def values(self, plan: Duties) -> Values:
        cost = math.fsum(self.columns(plan).costs)
        # Equal costs should compare equal, whatever the order of their terms.
        if abs((rounded := float(f"{cost:.12g}")) - cost) < tolerance(cost) / 100:
            cost = rounded
        return (len(plan), cost) if "duties" in self.instance.objectives else (cost,)

    def kept(self, plan: Duties) -> Duties:
        """In the order of `solution`, so that what follows does not depend on who found the plan."""
        return sorted(map(tuple, plan))

    def columns(self, duties: Duties) -> Columns:
        """Any legal duties, with their costs."""
        return with_costs(self.data, columns_of(duties, [0.0] * len(duties)))

    def is_plan(self, duties: Duties) -> bool:
        """Whether these legal duties, which share no trip, are a whole plan."""
        return sum(map(len, duties)) == len(self.data.start) and self.instance.crews in (None, len(duties))
