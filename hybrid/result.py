"""The answer to a planning question."""

import json
import os
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any, Literal

from ..core.errors import InputError
from ..instances.base import Instance
from ..instances.text import read_json

FORMAT = 1
Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True)
class Objective:
    """`gap` is (value - bound) / value. With no plan, `value` and `gap` are None and the bound stays."""

    name: str
    value: float | None
    bound: float
    gap: float | None
    bound_source: str


@dataclass(frozen=True, kw_only=True)
class Result:
    """A checked plan, a valid bound and the gap. The fields are the keys of result.json."""

    problem: str
    instance: str
    method: str
    seed: int
    seconds: float
    status: Status
    stop_reason: str
    assumptions: list[str]
    objectives: list[Objective]
    solution: dict[str, Any] | None
    reason: str | None = None
    """Why no plan exists, when the status is `infeasible`."""
    notes: list[str] = field(default_factory=list)
    """What the run has to say, such as a memory cap that weakened the bound."""
    breakdown: dict[str, float] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)
    """Extras of one method or command."""
    history: list[dict[str, Any]] = field(default_factory=list)
    """`{seconds, values, bounds}` whenever either improved."""
    _source: Instance | None = field(default=None, repr=False, compare=False)

    def objective(self, name: str) -> Objective:
        return {objective.name: objective for objective in self.objectives}[name]

    def to_dict(self) -> dict[str, Any]:
        document = {item.name: getattr(self, item.name) for item in fields(self) if item.name != "_source"}
        return {"format": FORMAT, **document, "objectives": [asdict(item) for item in self.objectives]}

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=1, allow_nan=False)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Result":
        """Open a result.json."""
        document, name = read_json(Path(path)), Path(path).name
        try:
            if document["format"] != FORMAT:
                raise InputError(f"{name}: this format of result is newer than this tightgap. Upgrade it.")
            known = {item.name: document[item.name] for item in fields(cls) if item.name in document}
            known["objectives"] = [Objective(**item) for item in document["objectives"]]
            return cls(**known)
        except (KeyError, TypeError) as error:
            raise InputError(f"{name}: this is not a tightgap result ({error}).") from None
