"""What the sides of one solve share: the best checked plan, the bounds and the deadline."""

import math
import threading
from collections.abc import Iterator, Sequence
from typing import Any, Generic

from ...core.deadline import Deadline, Expired
from ...core.errors import Infeasible, InternalError
from ...instances.base import Check, Instance
from ..problems import InstanceT, Problem, SolutionT, problem_named
from ..result import Objective
from .bounds import Bounds, is_better
from .workers import run_sides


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
        self.best: SolutionT | None = None
        self.best_check: Check | None = None
        self.infeasible: str | None = None
        self.out_of_iterations = False
        self.notes: list[str] = []
        self.details: dict[str, Any] = {}
        self.history: list[dict[str, Any]] = []
        self.lock = threading.RLock()
        self._bounds = Bounds(instance.objectives)

    @property
    def values(self) -> tuple[float, ...] | None:
        """The best plan's value on each objective."""
        check = self.best_check
        return None if check is None else tuple(check.values.values())

    def improves(self, values: Sequence[float]) -> bool:
        """Whether a plan with these values would be the best. Ask first: checking a plan takes time."""
        best = self.values
        return best is None or is_better(values, best)

    def offer(self, solution: SolutionT) -> bool:
        """Check a plan and keep it if it is the best. An illegal plan is an internal error."""
        check = self.problem.check(self.instance, solution)
        if not check.feasible:
            raise InternalError(f"a method made an illegal plan: {check.violations[0].message}")
        with self.lock:
            if not self.improves(tuple(check.values.values())):
                return False
            self.best, self.best_check = solution, check
            self._changed()
        return True

    def raise_bound(self, objective: str, value: float, source: str, cap: float = math.inf) -> None:
        """Record a proved bound.

        A bound on a later objective may hold only over plans whose first objective is at most `cap`.
        It is then reported only beside such a plan.
        """
        with self.lock:
            if self._bounds.add(objective, value, source, cap):
                self._changed()

    def bound(self, objective: str) -> float:
        """The best bound that applies to the best plan."""
        return self.objectives()[self.instance.objectives.index(objective)].bound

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

    def together(self, *sides: Iterator[Any], shares: Sequence[float] | None = None) -> None:
        """Run generators side by side until all end or the deadline does. See `run_sides`."""
        self.out_of_iterations |= run_sides(sides, shares or [1.0] * len(sides), self.deadline, self.threads)

    def execute(self, method: str) -> None:
        """Run one of the problem's methods on this thread, after its cheap bounds and its simple plan."""
        try:
            self.problem.first_bounds(self)
            if self.problem.first_plan:
                self.problem.first_plan(self)
            if not self.deadline.expired():
                self.problem.methods[method](self)
        except Expired:
            pass
        except Infeasible as proof:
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
        # One point for each 2% of the time so far keeps a long run's history short.
        if len(self.history) > 1 and point["seconds"] < 1.02 * self.history[-2]["seconds"] + 0.01:
            self.history.pop()
        self.history.append(point)
        if self.closed():
            self.deadline.stop()
