"""The answer for a whole week: one result for each service day, and one for the roster."""

import json
from dataclasses import dataclass, field
from typing import Any

from ..instances.timetable.week import ServiceDay
from .result import FORMAT, Result, Status
from .week_problem import WeekProblem

ROSTER = "roster"
ROSTER_BOUND = "The roster's bounds hold for these duties. Other duties might allow a better roster."


@dataclass(frozen=True, kw_only=True)
class WeekPlan:
    """`stages` has the result of each ended stage: "weekday", "saturday" and so on, then "roster"."""

    stages: dict[str, Result]
    seconds: float
    stop_reason: str
    """"running", "finished", "interrupted", or "a day has no plan"."""
    assumptions: list[str]
    _problem: WeekProblem = field(compare=False)

    def __repr__(self) -> str:
        return f"<plan for {self._problem.week.name}: {self.status}, stages {', '.join(self.stages)}>"

    @property
    def status(self) -> Status:
        """Never `optimal`: the stages are solved in turn, and other duties might allow a better roster."""
        if any(result.status == "infeasible" for result in self.stages.values()):
            return "infeasible"
        return "feasible" if ROSTER in self.stages and self.stages[ROSTER].solution else "unknown"

    @property
    def notes(self) -> list[str]:
        return [ROSTER_BOUND] if ROSTER in self.stages else []

    def to_dict(self) -> dict[str, Any]:
        days = {day.name: [str(date) for date in day.dates] for day in self._problem.week.days}
        return {
            "format": FORMAT,
            "instance": self._problem.week.name,
            "week": str(self._problem.week.monday),
            "seconds": self.seconds,
            "status": self.status,
            "stop_reason": self.stop_reason,
            "assumptions": self.assumptions,
            "notes": self.notes,
            "days": days,
            "stages": {name: result.to_dict() for name, result in self.stages.items()},
        }

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), indent=1, allow_nan=False)


def planned_days(plan: WeekPlan) -> list[tuple[ServiceDay, dict[str, Any]]]:
    """Each service day that has blocks and duties, with that `solution`."""
    results = ((day, plan.stages.get(day.name)) for day in plan._problem.week.days)
    return [(day, result.solution) for day, result in results if result and result.solution]


def planned_roster(plan: WeekPlan) -> dict[str, Any] | None:
    return plan.stages[ROSTER].solution if ROSTER in plan.stages else None
