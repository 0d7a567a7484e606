"""What a validation found."""

import statistics
from dataclasses import asdict, dataclass, field
from typing import Any

from ...core.presenter import presenter
from ...instances.base import Instance, Solution
from ..result import FORMAT, Result
from .verdicts import FAULTS, OUTCOMES, Verdict


@dataclass(frozen=True)
class Counterexample:
    """The worst case, less every item that it can lose and still fail in the same way.

    Attributes:
        instance: The shrunk instance.
        items: The ids of its trips, duties, vertices or requests.
        shrunk_from: How many items the case had at first.
        verdict: How the heuristic fails on it.
        plan: The heuristic's plan, which may be illegal, or None if it gave none.
        optimal: The result of `exact` on it.
    """

    instance: Instance
    items: list[str]
    shrunk_from: int
    verdict: Verdict
    plan: Solution | None
    optimal: Result


@dataclass(frozen=True)
class Validation:
    """How a heuristic did against proved optima. Printing it gives the summary that the command shows.

    Attributes:
        problem: The problem's name.
        heuristic: The name of the function or method.
        verdicts: One for each case, in order.
        counterexample: The worst case, shrunk, or None if the heuristic neither failed nor left a gap.
        interrupted: Whether Ctrl-C cut the cases or the shrinking short.
    """

    problem: str
    heuristic: str
    verdicts: list[Verdict] = field(repr=False)
    counterexample: Counterexample | None = None
    interrupted: bool = False

    @property
    def counts(self) -> dict[str, int]:
        """How many cases had each outcome."""
        return {outcome: sum(item.outcome == outcome for item in self.verdicts) for outcome in OUTCOMES}

    @property
    def sound(self) -> bool:
        """Whether the heuristic never broke a rule, misreported, raised or hung."""
        return not any(item.outcome in FAULTS for item in self.verdicts)

    @property
    def gaps(self) -> dict[str, dict[str, float]]:
        """For each objective, the `mean` and `worst` gap over the `cases` that have one."""
        gaps: dict[str, list[float]] = {}
        for verdict in self.verdicts:
            for name, gap in verdict.gaps.items():
                gaps.setdefault(name, []).append(gap)
        return {
            name: {"mean": statistics.fmean(each), "worst": max(each), "cases": len(each)}
            for name, each in gaps.items()
        }

    def to_dict(self) -> dict[str, Any]:
        """The document of validation.json, as plain dicts and lists."""
        found = self.counterexample
        return {
            "format": FORMAT,
            "problem": self.problem,
            "heuristic": self.heuristic,
            "sound": self.sound,
            "interrupted": self.interrupted,
            "counts": self.counts,
            "gaps": self.gaps,
            "counterexample": found
            and {
                **asdict(found.verdict),
                "items": found.items,
                "shrunk_from": found.shrunk_from,
                "solution": found.plan and found.plan.model_dump(mode="json"),
                "optimal_solution": found.optimal.solution,
            },
            "verdicts": [asdict(verdict) for verdict in self.verdicts],
        }

    def __str__(self) -> str:
        return presenter().validation_text(self)

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(str(self))
