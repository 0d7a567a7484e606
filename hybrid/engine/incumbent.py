"""The best plan of a run, in the form that its workers use."""

import math
import threading
from collections import deque
from collections.abc import Callable
from typing import Any, Generic, NamedTuple

from ...core.deadline import now
from ...instances.encoding import Encoding, PlanT, Values
from .bounds import is_better
from .run import Run

_CHECKING_SHARE = 0.03
"""Of the time, for checking. The checker is plain Python, and a search may improve every millisecond."""
_LONGEST_WAIT = 2.0
"""Seconds that a plan may stay unchecked, and so unseen in the progress display."""


class _Best(NamedTuple, Generic[PlanT]):
    plan: PlanT
    values: Values


class Incumbent(Generic[PlanT]):
    """Workers see a better plan at once. The run gets it, checked, as often as the throttle allows.

    The throttle never delays a plan that would end the run or that of a repeatable run, and the run collects
    the last one when its workers end. Safe to use from several threads.

    Attributes:
        run: The run that it serves.
        encoding: How its plans become solutions.
        drafts: Rough plans from a model, for a search to repair and refine. They may break rules.
        recent: The plans last offered, better or not, for a model to take its columns from.
    """

    def __init__(
        self,
        run: Run[Any, Any],
        encoding: Encoding[PlanT],
        start: Any = None,
        *,
        most_drafts: int | None = None,
        most_recent: int = 0,
        on_best: Callable[[Values], object] | None = None,
    ) -> None:
        """`start` is a solution of the run's, or None. `on_best` is called after each better plan."""
        self.run, self.encoding = run, encoding
        self.drafts: deque[PlanT] = deque(maxlen=most_drafts)
        self.recent: deque[PlanT] = deque(maxlen=most_recent)
        self._on_best = on_best
        self._leader: Incumbent[PlanT] | None = None
        self._own: _Best[PlanT] | None = None
        self._checked: _Best[PlanT] | None = None
        self._next_check = 0.0
        self._lock, self._checking = threading.Lock(), threading.RLock()
        if start is not None:
            self._keep(encoding.plan(start), None)
            self._checked = self._own
        run.collect_with(self._hand_over)

    def for_bounds_only(self) -> "Incumbent[PlanT]":
        """For a model beside a paper's method: its plans tighten its own cutoff, and are never returned."""
        follower = Incumbent(self.run, self.encoding)
        follower._leader = self
        return follower

    @property
    def plan(self) -> PlanT | None:
        """The best. Never change it in place."""
        best = self._best()
        return None if best is None else best.plan

    @property
    def values(self) -> Values | None:
        """The best plan's, in the encoding's units."""
        best = self._best()
        return None if best is None else best.values

    def improves(self, values: Values) -> bool:
        """Whether a plan with these values would be the best."""
        best = self._best()
        return best is None or is_better(values, best.values)

    def offer(self, plan: PlanT, values: Values | None = None) -> bool:
        """Hand in a legal plan, with its values if they are at hand. True if it is now the best."""
        better = self._keep(plan, values)
        self._hand_over(False)
        return better

    def offer_if_legal(self, plan: PlanT) -> Values | None:
        """For a plan that may break a rule, as a solver's may by its tolerance. None if it does."""
        check = self.run.problem.check(self.run.instance, self.encoding.solution(plan))
        if not check.feasible:
            return None
        values = self.encoding.values(plan)
        self.offer(plan, values)
        return values

    def bound(self, objective: str) -> float:
        """The run's bound on an objective, over the plans that are as good as the best on the first."""
        values = self.values
        return self.run.bound_within(objective, math.inf if values is None else values[0])

    def raise_bound(self, objective: str, bound: float, source: str, cap: float = math.inf) -> None:
        """`Run.raise_bound`, for a bound in the encoding's units."""
        if objective == self.run.instance.objectives[-1]:
            bound = self.encoding.true_bound(bound)
        self.run.raise_bound(objective, bound, source, cap)

    def note(self, sentence: str) -> None:
        self.run.note(sentence)

    def _best(self) -> _Best[PlanT] | None:
        own, led = self._own, self._leader and self._leader._own
        return own if led is None or (own is not None and is_better(own.values, led.values)) else led

    def _keep(self, plan: PlanT, values: Values | None) -> bool:
        values = values or self.encoding.values(plan)
        if self.recent.maxlen:
            self.recent.append(self.encoding.kept(plan))
        with self._lock:
            if not self.improves(values):
                return False
            self._own = _Best(self.encoding.kept(plan), values)
        if self._on_best:
            self._on_best(values)
        return True

    def _hand_over(self, at_once: bool) -> None:
        best = self._own
        if best is None or best is self._checked or self._leader:
            return
        urgent = (
            at_once
            or self.run.best is None
            or self.run.deadline.iterations is not None
            or self.run.would_close((*best.values[:-1], self.encoding.true_bound(best.values[-1])))
        )
        if (urgent or now() >= self._next_check) and self._checking.acquire(blocking=urgent):
            try:
                self._check_best()
            finally:
                self._checking.release()

    def _check_best(self) -> None:
        best, began = self._own, now()
        if best is not None and best is not self._checked:
            self._checked = best
            self.run.offer(self.encoding.solution(best.plan))
            self._next_check = now() + min((now() - began) / _CHECKING_SHARE, _LONGEST_WAIT)
