"""What the models have proved of a crew instance, and which plans are still in question."""

import math

from ...core.rounding import round_up
from ...instances.crew.arrays import cost_step
from ...models.crew.bounds import Counts, least_duty_cost
from .first_bounds import CrewRun, fewest_duties, refuse_partition

_COST_ERROR = 2e-15
"""How far, relatively, a kernel's cost of a duty can be from the checker's."""
_COUNT_ERROR = 1e-6
"""Keeps a quotient that is whole from being rounded down."""
_PRECISION = "The costs differ so much in size that precision ran out before the gap on cost was closed."


class CrewBounds:
    """Rounds bounds up and gives them to the run.

    Attributes:
        count_first: Whether the number of duties is the first objective.
        fewest_duties: No plan has fewer. It is proved even where it is no objective.
        cost_step: A number that divides the cost of every plan, or 0.
        exhausted: Whether the models have proved all that they can.
    """

    def __init__(self, run: CrewRun) -> None:
        self._run, self._instance = run, run.instance
        self.count_first = "duties" in run.instance.objectives
        self.fewest_duties = run.instance.crews or fewest_duties(run.instance)[0]
        self.cost_step = cost_step(run.instance)
        self.exhausted = False

    def counts(self) -> Counts:
        """How many duties a plan can have that is at least as good as the best."""
        self._run.collect(at_once=True)
        values, most, cheapest = self._run.values, len(self._instance.trips), least_duty_cost(self._instance)
        if self._instance.crews is not None:
            most = self._instance.crews
        elif values and self.count_first:
            most = values[0]
        elif values and cheapest > 0:
            most = min(most, int(values[0] / cheapest + _COUNT_ERROR))
        return Counts(self.fewest_duties, most)

    def count_is_open(self) -> bool:
        """Whether a plan as good as the best may have more duties than the bound."""
        return self.fewest_duties < self.counts().most

    def raise_duties(self, bound: float, source: str) -> None:
        most = self._instance.crews or len(self._instance.trips)
        fewest = int(round_up(min(bound, most + 1)))
        if fewest > most:
            refuse_partition(self._instance)
        self.fewest_duties = max(self.fewest_duties, fewest)
        if self.count_first:
            self._run.raise_bound("duties", fewest, source)

    def raise_cost(self, bound: float, source: str, counts: Counts) -> None:
        """`bound` holds for plans with these `counts`."""
        capped = self.count_first and counts.most < len(self._instance.trips)
        bound = round_up(max(0.0, bound) * (1 - _COST_ERROR), self.cost_step, relative_error=0.0)
        self._run.raise_bound("cost", bound, source, counts.most if capped else math.inf)

    def cheapest_found(self, counts: Counts) -> None:
        """The cheapest plan with these `counts` is found. That is all, unless fewer duties may do."""
        if not self.count_first or counts.most <= self.fewest_duties:
            self.exhausted = True
            self._run.collect(at_once=True)
            if not self._run.closed():
                self._run.note(_PRECISION)
