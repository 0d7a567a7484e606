"""What the model and the search pass to each other."""

import math
from collections import deque
from collections.abc import Sequence

from ...core.rounding import round_up, tolerance
from ...instances.crew.arrays import cost_step, duty_data
from ...models.colgen.columns import Columns, columns_of
from ...models.crew.bounds import Counts, least_duty_cost
from ...models.crew.coverage import cover_trips
from ...models.crew.pricing import with_costs
from .first_bounds import CrewRun, fewest_duties, refuse_partition, refuse_trips
from .first_plan import SimplePlan

Duties = Sequence[Sequence[int]]
_COST_ERROR = 2e-15
"""How far, relatively, a kernel's cost of a duty can be from the checker's."""
_PRECISION = "The costs differ so much in size that precision ran out before the gap on cost was closed."


class Exchange:
    """Plans go through the run. Every plan's duties, better or not, also wait here to become columns."""

    def __init__(self, run: CrewRun) -> None:
        self.run, self.instance = run, run.instance
        self.data = duty_data(run.instance)
        self.counted = "duties" in run.instance.objectives
        self.fewest = run.instance.crews or fewest_duties(run.instance)[0]
        self.step = cost_step(run.instance)
        self.columns: deque[Columns] = deque(maxlen=100)
        self.settled = False
        """Whether the models have proved all that they can."""
        # The simple plan is only a fallback: the methods build their own, and size their steps by those.
        self._planned = False
        if run.best is not None and not isinstance(run.best, SimplePlan):
            self.offer(run.instance.indices(run.best))

    @property
    def best(self) -> Duties | None:
        best = self.run.best
        return self.instance.indices(best) if best and self._planned else None

    @property
    def cost(self) -> float | None:
        values = self.run.values
        return values[-1] if values and self._planned else None

    def costed(self, duties: Duties) -> Columns:
        return with_costs(self.data, columns_of(duties, [0.0] * len(duties)))

    def is_plan(self, duties: Duties) -> bool:
        """Whether these legal duties, which share no trip, are a whole plan."""
        return sum(map(len, duties)) == len(self.data.start) and self.instance.crews in (None, len(duties))

    def values_of(self, duties: Duties) -> tuple[float, ...]:
        cost = math.fsum(self.costed(duties).costs)
        # Equal costs should compare equal, whatever the order of their terms.
        short = float(f"{cost:.12g}")
        return (len(duties), short if abs(short - cost) < tolerance(cost) / 100 else cost)[not self.counted :]

    def offer(self, duties: Duties) -> None:
        self.columns.append(self.costed(duties))
        if self.run.improves(self.values_of(duties)):
            self.run.offer(self.instance.solution(duties))
        self._planned = True

    def require_coverage(self) -> None:
        """Raise Infeasible for a trip that no duty can hold, where the rules ask more than one trip."""
        if not self._planned and (self.data.limits.break_required or self.data.limits.min_spread):
            duties, stranded = cover_trips(self.data, self.run.deadline.part(0.5))
            self.columns.append(duties)
            if len(stranded):
                refuse_trips(self.instance, [self.instance.trips[trip] for trip in stranded])

    def counts(self) -> Counts:
        """How many duties a plan can have that is at least as good as the best."""
        values, most, cheapest = self.run.values, len(self.data.start), least_duty_cost(self.instance)
        if self.instance.crews is not None:
            most = self.instance.crews
        elif values and self.counted:
            most = values[0]
        elif values and cheapest > 0:
            most = min(most, int(values[0] / cheapest + 1e-6))
        return Counts(self.fewest, most)

    def raise_duties(self, bound: float, source: str) -> None:
        most = self.instance.crews or len(self.data.start)
        fewest = int(round_up(min(bound, most + 1)))
        if fewest > most:
            self.refuse()
        self.fewest = max(self.fewest, fewest)
        if self.counted:
            self.run.raise_bound("duties", fewest, source)

    def raise_cost(self, bound: float, source: str, counts: Counts) -> None:
        """`bound` holds for plans with these `counts`."""
        capped = self.counted and counts.most < len(self.data.start)
        bound = round_up(max(0.0, bound) * (1 - _COST_ERROR), self.step, relative_error=0.0)
        self.run.raise_bound("cost", bound, source, counts.most if capped else math.inf)

    def settle(self, counts: Counts) -> None:
        """The cheapest plan with these `counts` is found. That is all, unless fewer duties may do."""
        if not self.counted or counts.most <= self.fewest:
            self.settled = True
            if not self.run.closed():
                self.run.note(_PRECISION)

    def refuse(self) -> None:
        refuse_partition(self.instance)
