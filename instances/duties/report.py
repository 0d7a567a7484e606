"""What the checker finds of one duty."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from ..base import Violation
from .gaps import Gap
from .pieces import Piece


@dataclass
class DutyReport:
    """One duty's times in seconds, its cost by term, and the rules that it breaks."""

    name: str
    pieces: Sequence[Piece]
    type: str = ""
    sign_on: int = 0
    sign_off: int = 0
    travel_out: int = 0
    """From the base to the first piece."""
    travel_home: int = 0
    gaps: list[Gap] = field(default_factory=list)
    rests: list[bool] = field(default_factory=list)
    """For each gap, whether it is a break or a part of one, for driving or for a meal."""
    driving_stretches: list[int] = field(default_factory=list)
    """The driving from each whole break to the next."""
    work_stretches: list[int] = field(default_factory=list)
    spells: list[int] = field(default_factory=list)
    """The time on each vehicle."""
    meal: int = 0
    unpaid_meal: int = 0
    work: int = 0
    driving: int = 0
    waiting: int = 0
    overtime: int = 0
    shortfall: int = 0
    changes: Counter[str] = field(default_factory=Counter)
    costs: dict[str, float] = field(default_factory=dict)
    violations: list[Violation] = field(default_factory=list)

    @property
    def cost(self) -> float:
        return math.fsum(self.costs.values())

    @property
    def splits(self) -> int:
        return sum(gap.is_split for gap in self.gaps)

    @property
    def travel(self) -> int:
        return self.travel_out + sum(gap.travel for gap in self.gaps) + self.travel_home

    def breaks(
        self, rule: str, message: str, pieces: Sequence[Piece] = (), amount: float | None = None
    ) -> None:
        ids = (self.name, *(piece.id for piece in pieces))
        self.violations.append(Violation(rule, ids, f"duty {self.name} {message}", amount))
