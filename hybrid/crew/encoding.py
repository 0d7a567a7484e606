"""Crew plans as the workers hold them: lists of trip indices."""

import math
from collections.abc import Sequence

from ...core.errors import InternalError
from ...core.rounding import tolerance
from ...instances.crew import CrewInstance, CrewSolution
from ...instances.duties.arrays import duty_data
from ...instances.encoding import Encoding, Values
from ...models.colgen.columns import Columns
from ...models.duties.costs import typed_plan

Duties = Sequence[Sequence[int]]


class DutyEncoding(Encoding[Duties]):
    def __init__(self, instance: CrewInstance) -> None:
        self.instance, self.data = instance, duty_data(instance.book, instance.pieces, instance.locks)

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

    def columns(self, plan: Duties) -> Columns:
        """A legal plan's duties, with their types and costs."""
        columns = typed_plan(self.data, plan)
        if columns is None:
            raise InternalError("a worker's plan breaks a rule")
        return columns

    def is_plan(self, duties: Duties) -> bool:
        """Whether these duties, which share no trip, are a whole and legal plan."""
        whole = sum(map(len, duties)) == len(self.data.pieces) and self.instance.crews in (None, len(duties))
        return whole and typed_plan(self.data, duties) is not None
