"""How searches and models hold plans, and what they see of the best one."""

from abc import ABC, abstractmethod
from collections import deque
from typing import Any, Generic, Protocol, TypeVar

PlanT = TypeVar("PlanT")
Values = tuple[float, ...]
"""A plan's value on each objective, in order of priority."""


class Encoding(ABC, Generic[PlanT]):
    """Turns a problem's `Solution`, which has the input's ids, into the arrays of its kernels, and back."""

    @abstractmethod
    def plan(self, solution: Any) -> PlanT:
        """Of a legal solution."""

    @abstractmethod
    def solution(self, plan: PlanT) -> Any:
        """For the checker."""

    @abstractmethod
    def values(self, plan: PlanT) -> Values:
        """Of a legal plan, computed much faster than the checker could."""

    def kept(self, plan: PlanT) -> PlanT:
        """A plan that nobody will change. Override it where searches work on their plans in place."""
        return plan

    def true_bound(self, bound: float) -> float:
        """What a bound on the last of `values` proves of the checker's. Override it where the two differ."""
        return bound


class IncumbentView(Protocol[PlanT]):
    """What searches and models may ask of `hybrid.engine.incumbent.Incumbent`, which documents it."""

    drafts: deque[PlanT]

    @property
    def plan(self) -> PlanT | None: ...

    @property
    def values(self) -> Values | None: ...

    def improves(self, values: Values) -> bool: ...

    def offer(self, plan: PlanT, values: Values | None = None) -> bool: ...

    def offer_if_legal(self, plan: PlanT) -> Values | None: ...

    def bound(self, objective: str) -> float: ...

    def raise_bound(self, objective: str, bound: float, source: str, cap: float = ...) -> None: ...

    def note(self, sentence: str) -> None: ...
