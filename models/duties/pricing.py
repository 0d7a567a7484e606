"""Pricing: the duties of least reduced cost, for each type, by a resource-constrained shortest path."""

from collections.abc import Callable
from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.deadline import Deadline
from ...core.jobs import Jobs
from ...instances.duties.arrays import DutyData, most_pieces, restricted
from ..colgen.columns import Columns, columns_of
from .certificate import NO_DEFICITS, Deficits
from .costs import with_costs
from .subproblem import Found, Precision, Subproblem, subproblems, widest_labelling

ResultT = TypeVar("ResultT")
_FEWEST_SHARED = 150
"""With fewer pieces, a subproblem is not worth handing to another thread."""
_LONGEST_PAUSE = 7
"""Rounds of heuristic pricing that a subproblem sits out, at most, after it found nothing."""


class Priced(NamedTuple):
    columns: Columns
    best: FloatArray
    """(types,) the least reduced cost found, or the threshold."""
    least: FloatArray
    """(types,) no legal duty's is lower. Minus infinity after heuristic pricing."""
    deficits: Deficits = NO_DEFICITS


class Effort(NamedTuple):
    """How hard heuristic pricing tries.

    Attributes:
        width: The labels that a piece keeps.
        window: The share of the pieces at which a duty may start.
        rollouts: Greedy duties to try, for each open row.
        reach: How far from the best a link without a break is still followed, in units of cost.
    """

    width: int
    window: float
    rollouts: float
    reach: float = np.inf


class HeuristicPricing(Protocol):
    """What column generation asks of a pricer. Duals and columns are over the master's rows."""

    rows_fix_cost: bool
    """Whether two columns of one type with the same rows cost the same."""

    def explore(
        self, duals: FloatArray, thresholds: FloatArray, margin: float, effort: Effort, deadline: Deadline
    ) -> Priced | None: ...


class Pricing(HeuristicPricing, Protocol):
    """What bounds and dives ask besides."""

    def certify(
        self, duals: FloatArray, thresholds: FloatArray, precision: Precision, deadline: Deadline
    ) -> Priced | None: ...

    def without(self, rows: BoolArray) -> "Pricing": ...


class Pricer:
    """The `Pricing` of a master with a row for each piece. `thresholds` are by type."""

    rows_fix_cost = True

    def __init__(self, data: DutyData, jobs: Jobs | None = None, fine: bool = False) -> None:
        """The subproblems are posted as `jobs`. A `fine` pricer is for listing duties."""
        self.data, self.subproblems, self._jobs = data, subproblems(data, fine), jobs or Jobs()
        self.max_width = widest_labelling(data)
        refunds = data.types["cost_waiting"] * data.types["least_break"] * data.types["break_required"]
        self.noise = float(refunds.max()) * (most_pieces(data) + 4) * 2.0**-50
        """A reduced cost's error, since labels charge a required break as waiting until the end."""
        self._pauses = np.zeros(len(self.subproblems), np.int64)
        self._waits = self._pauses.copy()

    def explore(
        self, duals: FloatArray, thresholds: FloatArray, margin: float, effort: Effort, deadline: Deadline
    ) -> Priced | None:
        """Heuristic pricing: good duties up to `margin` above the thresholds. None if time runs out."""
        columns, best = columns_of(), thresholds + margin
        if not len(duals):
            return Priced(columns, best, np.full(len(best), np.inf))
        due = np.flatnonzero(self._waits == 0)
        attempts = int(effort.rollouts * len(duals) / max(1, len(due))) + 1

        def explored(part: Subproblem) -> tuple[Found, Columns] | None:
            threshold, window = float(thresholds[part.kind]), int(part.table.tick * effort.window) + 1
            if not part.set_duals(duals, deadline, effort.reach):
                return None
            found = part.price(threshold + margin, effort.width, deadline, window)
            return found and (found, with_costs(self.data, part.varied(threshold, attempts)))

        self._waits = np.maximum(self._waits - 1, 0)
        for number, outcome in zip(due, self._each(explored, due), strict=True):
            if outcome is None:
                return None
            (found, varied), kind = outcome, self.subproblems[number].kind
            columns = columns.joined(self._costed(found.columns)).joined(varied)
            best[kind] = min(best[kind], found.best)
            idle = not found.columns.size and not (varied.costs - varied.sums(duals) < thresholds[kind]).any()
            self._pauses[number] = min(2 * self._pauses[number] + 1, _LONGEST_PAUSE) * idle
            self._waits[number] = self._pauses[number]
        self._waits -= self._waits.min(initial=_LONGEST_PAUSE)
        return Priced(columns, best, np.full(len(best), -np.inf))

    def certify(
        self, duals: FloatArray, thresholds: FloatArray, precision: Precision, deadline: Deadline
    ) -> Priced | None:
        """Exact pricing. None if time runs out."""
        columns, best, least = columns_of(), thresholds.copy(), np.full(len(thresholds), np.inf)
        deficits = np.zeros(len(duals))
        if not len(duals):
            return Priced(columns, best, least)

        def certified(part: Subproblem) -> Found | None:
            ready = part.set_duals_tightly(duals, deadline)
            return part.solve(float(thresholds[part.kind]), precision, deadline) if ready else None

        for number, found in enumerate(self._each(certified, np.arange(len(self.subproblems)))):
            if found is None:
                return None
            columns, kind = (
                columns.joined(self._costed(found.columns)),
                self.subproblems[number].kind,
            )
            best[kind], least[kind] = min(best[kind], found.best), min(least[kind], found.least)
            deficits = np.maximum(deficits, thresholds[kind] - found.floors)
            if found.columns.size:
                self._pauses[number] = self._waits[number] = 0
        levels = np.where(least < np.inf, thresholds - self.noise, np.inf)
        return Priced(columns, best, least - self.noise, Deficits(levels, deficits))

    def _costed(self, duties: Columns) -> Columns:
        """Under a `split_leeway`, only the labels knew which gaps were paid."""
        return duties if self.data.types["split_leeway"][0] else with_costs(self.data, duties)

    def _each(self, work: Callable[[Subproblem], ResultT], numbers: IntArray) -> list[ResultT]:
        parts = [self.subproblems[number] for number in numbers]
        return (
            self._jobs.map(work, parts) if len(self.data.pieces) >= _FEWEST_SHARED else list(map(work, parts))
        )

    def over(self, data: DutyData) -> "Pricer":
        """For other pieces under the same rules. It goes on where this one is, with its ticks and pauses."""
        other = self._on(data)
        other._pauses, other._waits = self._pauses.copy(), self._waits.copy()
        for new, old in zip(other.subproblems, self.subproblems, strict=True):
            new.phase = old.phase
        return other

    def without(self, rows: BoolArray) -> "Pricer":
        return self._on(restricted(self.data, np.flatnonzero(~rows)))

    def _on(self, data: DutyData) -> "Pricer":
        other = Pricer(data, self._jobs)
        for new, old in zip(other.subproblems, self.subproblems, strict=True):
            if new.table.by_work != old.table.by_work:
                new.use_other_table()
        return other
