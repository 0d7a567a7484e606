"""The answer to a planning question."""

import json
import os
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from ..core.errors import InputError, suggest
from ..core.presenter import presenter
from ..instances.base import Instance
from ..instances.text import read_json
from .problems import problem_named

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

    from ..instances.tables import Records

FORMAT = 1
Status = Literal["optimal", "feasible", "infeasible", "unknown"]


@dataclass(frozen=True)
class Objective:
    """A plan's value on one objective, and how far that can be from the optimum.

    Attributes:
        name: Such as "duties", "cost" or "length".
        value: The plan's value, as the checker computed it. None if there is no plan.
        bound: A proved lower bound. The first objective's holds for every legal plan; a later one's for the
            plans that are at least as good as this one on the earlier objectives.
        gap: (value - bound) / value: the largest share that any plan could save. None if there is no plan.
        bound_source: What proved the bound, such as "set partitioning LP".
    """

    name: str
    value: float | None
    bound: float
    gap: float | None
    bound_source: str


@dataclass(frozen=True, kw_only=True)
class Result:
    """A checked plan, a valid bound and the gap. The attributes are the keys of result.json.

    Printing it gives the summary that the commands show, and a notebook shows it as a table.

    Attributes:
        problem: The problem's name, such as "crew".
        instance: The instance's name.
        method: The method that was run.
        seed: The seed of its random numbers.
        seconds: The time that it took, apart from compiling kernels.
        status: "optimal" if every gap is zero, "feasible" for any other plan, "infeasible" if it is proved
            that none exists, and "unknown" if none was found in time.
        stop_reason: "gap closed", "gap reached", "time limit", "iteration limit", "method finished",
            "proved infeasible" or "interrupted"; or "running", for the result so far.
        assumptions: Each default that stood in for missing data, and anything that was left out.
        objectives: The value, bound and gap of each objective, in order of priority.
        solution: The plan in the input's own ids, as plain dicts and lists, or None.
        reason: Why no plan exists, when the status is "infeasible".
        notes: What the run has to say, such as a memory cap that weakened the bound.
        breakdown: The cost by term, and other totals.
        details: Extras of one method or command.
        history: `{seconds, values, bounds}` whenever a value or a bound improved.
    """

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
    notes: list[str] = field(default_factory=list)
    breakdown: dict[str, float] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)
    history: list[dict[str, Any]] = field(default_factory=list)
    _source: Instance | None = field(default=None, repr=False, compare=False)

    def objective(self, name: str) -> Objective:
        """One of `objectives`.

        Args:
            name: Its name, such as "cost".

        Returns:
            Its value, bound and gap.

        Raises:
            InputError: The result has no such objective.
        """
        by_name = {objective.name: objective for objective in self.objectives}
        if name not in by_name:
            raise InputError(f'This result has no objective "{name}". {suggest(name, by_name)}')
        return by_name[name]

    def to_dict(self) -> dict[str, Any]:
        """The document of result.json, as plain dicts and lists."""
        document = {item.name: getattr(self, item.name) for item in fields(self) if item.name != "_source"}
        return {"format": FORMAT, **document, "objectives": [asdict(item) for item in self.objectives]}

    def to_json(self) -> str:
        """The text of result.json, which `load` opens."""
        return json.dumps(self.to_dict(), indent=1, allow_nan=False)

    def to_frame(self) -> "pd.DataFrame":
        """The plan's main table, as `--out` writes it.

        Returns:
            The table, which is empty if there is no plan.

        Raises:
            InputError: The result was loaded without its instance.
        """
        import pandas as pd

        if self._source is None:
            raise InputError(
                "This table needs the instance. Open the result with Result.load(path, instance)."
            )
        tables = [file for file in self._plan_files().values() if not isinstance(file, str)]
        return (
            pd.DataFrame(list(tables[0].rows), columns=list(tables[0].columns)) if tables else pd.DataFrame()
        )

    def plot(self, chart: str | None = None) -> "Figure":
        """Draw the plan, or another chart of the report.

        Args:
            chart: A chart's title, such as "progress". By default, the first chart of the plan.

        Returns:
            A Plotly figure.

        Raises:
            InputError: There is no such chart, or nothing to draw.
        """
        return presenter().result_figure(self, chart)

    def to_html(self) -> str:
        """The text of report.html: one page that works offline."""
        return presenter().result_page(self)

    def __str__(self) -> str:
        return presenter().result_text(self)

    def __repr__(self) -> str:
        values = (f"{item.name} {item.value} (bound {item.bound})" for item in self.objectives)
        return f"<{self.problem} result for {self.instance}: {', '.join([self.status, *values])}>"

    def _repr_html_(self) -> str:
        return presenter().result_notebook_html(self)

    def _plan_files(self) -> "dict[str, Records | str]":
        """What `--out` writes beside result.json."""
        if self.solution is None or self._source is None:
            return {}
        problem = problem_named(self.problem)
        return dict(problem.solution_files(self._source, problem.solution_type.model_validate(self.solution)))

    @classmethod
    def load(cls, path: str | os.PathLike[str], instance: Instance | None = None) -> "Result":
        """Open a result.json.

        Args:
            path: The file.
            instance: The instance that was solved. Only `to_frame` and maps need it.

        Returns:
            The result as it was saved. Its plan is not checked again: `check` does that.

        Raises:
            InputError: The file cannot be read, is no result, or is of a newer format.
        """
        document, name = read_json(Path(path)), Path(path).name
        try:
            if document["format"] != FORMAT:
                raise InputError(f"{name}: this format of result is newer than this tightgap. Upgrade it.")
            known = {item.name: document[item.name] for item in fields(cls) if item.name in document}
            known["objectives"] = [Objective(**item) for item in document["objectives"]]
            return replace(cls(**known), _source=instance)
        except (KeyError, TypeError) as error:
            raise InputError(f"{name}: this is not a tightgap result ({error}).") from None
