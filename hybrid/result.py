"""The answer to a planning question."""

import json
import os
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from ..core.errors import InputError, suggest
from ..instances.base import Instance
from ..instances.text import read_json
from .problems import problem_named

if TYPE_CHECKING:
    import pandas as pd

    from ..instances.tables import Records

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
        by_name = {objective.name: objective for objective in self.objectives}
        if name not in by_name:
            raise InputError(f'This result has no objective "{name}". {suggest(name, by_name)}')
        return by_name[name]

    def to_dict(self) -> dict[str, Any]:
        document = {item.name: getattr(self, item.name) for item in fields(self) if item.name != "_source"}
        return {"format": FORMAT, **document, "objectives": [asdict(item) for item in self.objectives]}

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=1, allow_nan=False)

    def to_frame(self) -> "pd.DataFrame":
        """The plan's main table, as `--out` writes it. It is empty if there is no plan."""
        import pandas as pd

        if self._source is None:
            raise InputError(
                "This table needs the instance. Open the result with Result.load(path, instance)."
            )
        tables = [file for file in self._plan_files().values() if not isinstance(file, str)]
        return (
            pd.DataFrame(list(tables[0].rows), columns=list(tables[0].columns)) if tables else pd.DataFrame()
        )

    # A result shows itself through reports/, which is built on this module and so is imported late.

    def plot(self, chart: str | None = None) -> Any:
        """A Plotly figure of the plan, or of the report's chart with this title, such as "progress"."""
        from ..reports.charts import plotly_figure

        return plotly_figure(self, chart)

    def to_html(self) -> str:
        """report.html: one page that works offline."""
        from ..reports.page import report_html

        return report_html(self)

    def __str__(self) -> str:
        from ..reports.summary import result_summary

        return result_summary(self)

    def __repr__(self) -> str:
        values = (f"{item.name} {item.value} (bound {item.bound})" for item in self.objectives)
        return f"<{self.problem} result for {self.instance}: {', '.join([self.status, *values])}>"

    def _repr_html_(self) -> str:
        from ..reports.page import notebook_html

        return notebook_html(self)

    def _plan_files(self) -> "dict[str, Records | str]":
        """What `--out` writes beside result.json."""
        if self.solution is None or self._source is None:
            return {}
        problem = problem_named(self.problem)
        return dict(problem.solution_files(self._source, problem.solution_type.model_validate(self.solution)))

    @classmethod
    def load(cls, path: str | os.PathLike[str], instance: Instance | None = None) -> "Result":
        """Open a result.json. `to_frame` and maps need its `instance` too."""
        document, name = read_json(Path(path)), Path(path).name
        try:
            if document["format"] != FORMAT:
                raise InputError(f"{name}: this format of result is newer than this tightgap. Upgrade it.")
            known = {item.name: document[item.name] for item in fields(cls) if item.name in document}
            known["objectives"] = [Objective(**item) for item in document["objectives"]]
            return replace(cls(**known), _source=instance)
        except (KeyError, TypeError) as error:
            raise InputError(f"{name}: this is not a tightgap result ({error}).") from None
