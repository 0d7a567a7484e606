"""What the workers of one solve share: the best checked plan, the bounds and the deadline."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Generic

from ...core.deadline import Deadline, Expired
from ...core.errors import Infeasible, InternalError
from ...core.rounding import tolerance
from ...instances.base import Check, Instance
from ..problems import InstanceT, Problem, SolutionT, problem_named
from ..result import Objective
from .bounds import Bounds, is_better
from .workers import run_workers

_HISTORY_SPACING = 1.02, 0.01
"""A point of the history stays if the next comes this factor and these seconds after the one before."""


class Run(Generic[InstanceT, SolutionT]):
    """Safe to use from several threads. It stops its deadline as soon as the gap is closed."""

    def __init__(
        self,
        instance: InstanceT,
        deadline: Deadline,
        seed: int = 0,
        threads: int = 1,
        target_gap: float = 0.0,
    ) -> None:
        self.instance = instance
        self.problem: Problem[InstanceT, SolutionT] = problem_named(instance.problem)
        self.deadline = deadline
        self.seed = seed
        self.threads = threads
        self.target_gap = target_gap
        self.start: SolutionT | None = None
        """The plan that the caller gave, to search on from. The problem's simple plan is only ever `best`."""
        self.best: SolutionT | None = None
        self.best_check: Check | None = None
        self.infeasible: str | None = None
        self.out_of_iterations = False
        self.notes: list[str] = []
        self.details: dict[str, Any] = {}
        self.history: list[dict[str, Any]] = []
        self.lock = threading.RLock()
        self._bounds = Bounds(instance.objectives)
        self._simple: SolutionT | None = None
        self.on_change: Callable[[], object] | None = None
        """Called after each better plan or bound."""
        self._collectors: list[Callable[[bool], None]] = []

    @property
    def values(self) -> tuple[float, ...] | None:
        """The best plan's value on each objective."""
        check = self.best_check
        return None if check is None else tuple(check.values.values())

    @property
    def is_simple(self) -> bool:
        """Whether the best plan is still the problem's simple one, which no method has beaten."""
        return self.best is not None and self.best is self._simple

    def improves(self, values: Sequence[float]) -> bool:
        """Whether a plan with these values would be the best. Ask first: checking a plan takes time."""
        best = self.values
        return best is None or is_better(values, best)

    def offer_if_legal(self, solution: SolutionT) -> bool:
        """`offer`, for a guess. True if it is legal."""
        check = self.problem.check(self.instance, solution)
        if check.feasible:
            self.offer(solution, check)
        return check.feasible

    def offer(self, solution: SolutionT, check: Check | None = None) -> bool:
        """Check a plan, unless that is done, and keep the best. An illegal one is an internal error."""
        check = check or self.problem.check(self.instance, solution)
        if not check.feasible:
            raise InternalError(f"a method made an illegal plan: {check.violations[0].message}")
        with self.lock:
            if not self.improves(tuple(check.values.values())):
                return False
            self.best, self.best_check = solution, check
            self._changed()
        return True

    def start_from(self, solution: SolutionT) -> None:
        """Offer a plan that searches should go on from."""
        if self.offer(solution):
            self.start = solution

    def collect_with(self, collector: Callable[[bool], None]) -> None:
        """Register a holder of unchecked plans: `collector(at_once)` offers its best, at once or if due."""
        self._collectors.append(collector)

    def collect(self, at_once: bool = False) -> None:
        for collector in self._collectors:
            collector(at_once)

    def raise_bound(self, objective: str, value: float, source: str, cap: float = math.inf) -> None:
        """Record a proved bound.

        A bound on a later objective may hold only over plans whose first objective is at most `cap`.
        It is then reported only beside such a plan.
        """
        with self.lock:
            if not self._bounds.add(objective, value, source, cap):
                return
            self._changed()
        self.collect()

    def bound(self, objective: str) -> float:
        """The best bound that applies to the best plan."""
        return self.objectives()[self.instance.objectives.index(objective)].bound

    def bound_within(self, objective: str, cap: float) -> float:
        """The best bound over the plans whose first objective is at most `cap`."""
        with self.lock:
            return self._bounds.within(objective, cap).value

    def would_close(self, values: Sequence[float]) -> bool:
        """Whether a plan with about these values would end the run."""
        bounds = [self.bound_within(name, values[0]) for name in self.instance.objectives]
        return all(
            value - bound <= self.target_gap * value + 2 * tolerance(value)
            for value, bound in zip(values, bounds, strict=True)
        )

    def objectives(self, values: Sequence[float] | None = None) -> list[Objective]:
        """Value, bound and gap of the best plan, or of another with these values."""
        with self.lock:
            return self._bounds.against(values or self.values)

    def closed(self) -> bool:
        return all(item.gap is not None and item.gap <= self.target_gap for item in self.objectives())

    def note(self, sentence: str) -> None:
        with self.lock:
            if sentence not in self.notes:
                self.notes.append(sentence)

    def together(self, *workers: Iterator[Any], shares: Sequence[float] | None = None) -> None:
        """Run workers at once until all end or the deadline does. See `run_workers`."""
        shares = shares or [1.0] * len(workers)
        self.out_of_iterations |= run_workers(workers, shares, self.deadline, self.threads, self.collect)
        self.collect(at_once=True)

    def execute(self, method: str) -> None:
        """Run one of the problem's methods on this thread, after its cheap bounds and its simple plan."""
        try:
            self.problem.first_bounds(self)
            if self.problem.first_plan:
                self.problem.first_plan(self)
                self._simple = None if self.best is self.start else self.best
            if not self.deadline.expired():
                self.problem.methods[method](self)
            self.collect(at_once=True)
        except Expired:
            self.collect(at_once=True)
        except Infeasible as proof:
            self.collect(at_once=True)
            if self.best is not None:
                raise InternalError(f'"{proof}" was proved, yet a legal plan exists') from proof
            self.infeasible = str(proof)

    def stage(self, instance: Instance, deadline: Deadline) -> "Run[Any, Any]":
        """A run of another problem inside this one, under `self.deadline.part(...)`."""
        return Run(instance, deadline, self.seed, self.threads)

    def _changed(self) -> None:
        objectives = self.objectives()
        point = {
            "seconds": round(self.deadline.elapsed(), 3),
            "values": [item.value for item in objectives],
            "bounds": [item.bound for item in objectives],
        }
        factor, seconds = _HISTORY_SPACING
        if len(self.history) > 1 and point["seconds"] < factor * self.history[-2]["seconds"] + seconds:
            self.history.pop()
        self.history.append(point)
        if self.on_change:
            self.on_change()
        if self.closed():
            self.deadline.stop()
