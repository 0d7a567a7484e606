"""What the models have proved of a crew instance, and which plans are still in question."""

import math

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.rounding import round_up, tolerance
from ...instances.duties.arrays import DutyData, cost_step
from ...models.crew.bounds import least_pay, type_caps
from ...models.duties.certificate import Certificate
from .first_bounds import CrewRun, fewest_duties
from .infeasibility import refuse_partition
from .params import RELAXATIONS

_COST_ERROR = 2e-15
"""How far, relatively, a kernel's cost of a duty can be from the checker's."""
_PRECISION = "The costs differ so much in size that precision ran out before the gap on cost was closed."


class CrewBounds:
    """Keeps a bound on the cost for each number of duties, rounds bounds up, and gives them to the run.

    Attributes:
        count_first: Whether the number of duties is the first objective.
        cost_step: A number that divides the cost of every plan, or 0.
        exhausted: Whether the models have proved all that they can.
    """

    def __init__(self, run: CrewRun, data: DutyData) -> None:
        instance = run.instance
        self._run, self._instance = run, instance
        self.count_first = "duties" in instance.objectives
        self.cost_step = cost_step(instance.book, data)
        self.exhausted = False
        self._all = np.arange(len(instance.pieces) + 1)
        self._caps = type_caps(instance, self._all)
        possible = (
            self._all >= fewest_duties(instance)[0] if instance.crews is None else self._all == instance.crews
        )
        self._least = np.where(possible, least_pay(instance, self._all), np.inf)
        """By number of duties. Infinite where no plan has so many."""

    @property
    def fewest_duties(self) -> int:
        """No plan has fewer. It is proved even where it is no objective."""
        if not (possible := np.isfinite(self._least)).any():
            refuse_partition(self._instance)
        return int(possible.argmax())

    def counts(self) -> IntArray:
        """The numbers of duties that a plan can have if it is at least as good as the best. They rise."""
        self._run.collect(at_once=True)
        values, counts = self._run.values, self._all[np.isfinite(self._least)]
        if not len(counts):
            refuse_partition(self._instance)
        if values is None:
            return counts
        if self.count_first:
            return counts[counts <= max(values[0], counts[0])]
        return counts[self._least[counts] <= max(values[0] + tolerance(values[0]), self._least.min())]

    def caps(self, counts: IntArray) -> IntArray:
        """(counts, types) the most duties of each type."""
        return self._caps[counts]

    def weakest_count(self) -> int:
        """The number of duties whose bound on cost is least."""
        counts = self.counts()
        return int(counts[self._least[counts].argmin()])

    def count_is_open(self) -> bool:
        """Whether a plan as good as the best may have more duties than the bound."""
        return len(self.counts()) > 1

    def raise_duties(self, bound: float, source: str) -> None:
        self._rule_out(self._all < round_up(min(bound, len(self._all))), source)

    def certify_duties(self, certificate: Certificate, source: str) -> None:
        """From duals under which every duty is free, so that a plan can only cost nothing."""
        self._rule_out(certificate.bounds(self._all, self._caps) > 0, source)

    def certify_cost(self, certificate: Certificate, source: str) -> None:
        self.raise_cost(certificate.bounds(self._all, self._caps), source, self._all)

    def raise_cost(self, bound: FloatArray | float, source: str, counts: IntArray) -> None:
        """`bound` holds for the plans with each of these numbers of duties."""
        self._least[counts] = np.maximum(self._least[counts], bound)
        fewest, up_to = self.fewest_duties, np.minimum.accumulate(self._least)
        # The best plan may yet lose duties, and its bound rises with each.
        most = int(self.counts()[-1]) if self.count_first else 0
        for cap in (most, *range(fewest, min(most, fewest + RELAXATIONS.counts_bounded))) if most else ():
            self._run.raise_bound("cost", self._rounded(up_to[cap]), source, cap)
        self._run.raise_bound("cost", self._rounded(up_to[-1]), source, math.inf)

    def cheapest_found(self, counts: IntArray) -> None:
        """The cheapest plan with these `counts` is found. That is all, unless fewer duties may do."""
        if not self.count_first or counts[-1] <= self.fewest_duties:
            self.exhausted = True
            self._run.collect(at_once=True)
            if not self._run.closed():
                self._run.note(_PRECISION)

    def _rule_out(self, impossible: np.ndarray, source: str) -> None:
        self._least[impossible] = np.inf
        fewest = self.fewest_duties
        if self.count_first:
            self._run.raise_bound("duties", fewest, source)

    def _rounded(self, bound: float) -> float:
        return round_up(max(0.0, float(bound)) * (1 - _COST_ERROR), self.cost_step, relative_error=0.0)
