"""What every problem's instance, solution and check have in common."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, ClassVar

from pydantic import BaseModel, ConfigDict


class Instance:
    """One problem to solve. Instances pickle, and are not changed after they are built."""

    problem: ClassVar[str]
    name: str
    objectives: tuple[str, ...]
    """The objectives' names, in order of priority."""
    assumptions: tuple[str, ...] = ()
    """Sentences on each default that stood in for missing data, and on anything left out."""
    _encoding: str | None = None
    """The encoding that was stated for its files, which holds for the files of its plans too."""


class Solution(BaseModel):
    """A plan, or part of one, in the input's own ids. It may break rules: the checker says."""

    model_config = ConfigDict(coerce_numbers_to_str=True, frozen=True)


@dataclass(frozen=True)
class Violation:
    """One broken rule: its name, the ids involved and, where it applies, by how much in the rule's unit."""

    rule: str
    ids: tuple[str, ...]
    message: str
    amount: float | None = None


@dataclass(frozen=True)
class Check:
    """The checker's verdict: every broken rule, and the plan's value on each objective, in order."""

    values: Mapping[str, float]
    violations: tuple[Violation, ...] = ()
    breakdown: Mapping[str, float] = field(default_factory=dict)
    """The cost by term, and other totals."""
    notes: tuple[str, ...] = ()
    """What a planner should know of the plan, though it breaks no rule."""

    @property
    def feasible(self) -> bool:
        return not self.violations

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": 1,
            "feasible": self.feasible,
            "objectives": [{"name": name, "value": value} for name, value in self.values.items()],
            "violations": [{**asdict(broken), "ids": list(broken.ids)} for broken in self.violations],
            "breakdown": dict(self.breakdown),
            "notes": list(self.notes),
        }


def coverage_violations(noun: str, wanted: Iterable[str], planned: Iterable[str]) -> Iterator[Violation]:
    """Breaches of "each of `wanted` is planned exactly once, and nothing else is"."""
    counts = Counter(planned)
    for item in wanted:
        count = counts.pop(item, 0)
        if count == 0:
            yield Violation("missing", (item,), f"{noun} {item} is not in the plan", 1)
        elif count > 1:
            yield Violation("repeated", (item,), f"{noun} {item} is in the plan {count} times", count - 1)
    for item in counts:
        yield Violation("unknown", (item,), f"{noun} {item} is in the plan but not in the input")


def numbered(prefix: str, count: int) -> list[str]:
    """Ids such as D01, D02, ... that sort in order."""
    width = max(2, len(str(count)))
    return [f"{prefix}{number:0{width}}" for number in range(1, count + 1)]
