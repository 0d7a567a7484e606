"""The bounds proved so far, and which of them apply to a given plan."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ...core.errors import InternalError
from ...core.rounding import rounding_noise, tolerance
from ..result import Objective


class _Bound(NamedTuple):
    value: float
    source: str


def same(first: float, second: float) -> bool:
    return first == second or abs(first - second) <= tolerance(max(abs(first), abs(second)))


def is_better(values: Sequence[float], others: Sequence[float]) -> bool:
    """Whether `values` wins on the first objective where the two differ.

    It is finer than `same`, or a plan just too far from the bound might never give way to the optimum.
    """
    pairs = zip(values, others, strict=True)
    return next((one < other for one, other in pairs if abs(one - other) > tolerance(other) / 4), False)


class Bounds:
    """For each objective, the best bound under each cap on the first objective."""

    def __init__(self, objectives: Sequence[str]) -> None:
        self._by_cap: dict[str, dict[float, _Bound]] = {name: {} for name in objectives}

    def add(self, objective: str, value: float, source: str, cap: float) -> bool:
        """Record that no plan with a first objective of at most `cap` beats `value`. True if that is news."""
        if math.isnan(value):
            raise InternalError(f"the bound on {objective} from {source} is not a number")
        known = self._best(objective, cap)
        if value == -math.inf or (known is not None and value <= known.value):
            return False
        self._by_cap[objective][cap] = _Bound(value, source)
        return True

    def against(self, values: Sequence[float] | None) -> list[Objective]:
        """The objectives of a plan with these values, or of no plan."""
        objectives = []
        for position, name in enumerate(self._by_cap):
            bound, source = self.within(name, values[0] if values else math.inf)
            value = values[position] if values else None
            if value is None:
                gap = None
            elif bound - value > rounding_noise(value):
                raise InternalError(
                    f"the bound {bound!r} on {name} from {source} is above a plan's {value!r}"
                )
            elif value - bound <= tolerance(value):
                bound, gap = min(bound, value), 0.0
            else:
                gap = (value - bound) / abs(value or bound)
            whole = not isinstance(value, float) and float(bound).is_integer()
            objectives.append(Objective(name, value, int(bound) if whole else float(bound), gap, source))
        return objectives

    def within(self, objective: str, cap: float) -> _Bound:
        """The best bound over the plans with a first objective of at most `cap`. No cost is negative."""
        return self._best(objective, cap) or _Bound(0, "trivial")

    def _best(self, objective: str, first_value: float) -> _Bound | None:
        return max(
            (bound for cap, bound in self._by_cap[objective].items() if cap >= first_value), default=None
        )
