"""The answer for a whole week: one result for each service day, and one for the roster."""

import datetime
import json
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Any

from ...instances.clock import DAY, format_time, parse_time
from ...instances.timetable.services import day_and_date
from ...instances.timetable.timetable import counted
from ...instances.timetable.week import ServiceDay
from ..result import FORMAT, Result, Status
from .problem import WeekProblem

ROSTER = "roster"
_DAYS_AROUND = 2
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
        return [*([ROSTER_BOUND] if ROSTER in self.stages else []), *_overnight(self)]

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


def _overnight(plan: WeekPlan) -> list[str]:
    """A note where the blocks of one day are still out when those of a later day need their vehicles."""
    week = plan._problem.week
    blocks = {
        day.name: [
            (_seconds(block["events"][0]["start_time"]), _seconds(block["events"][-1]["end_time"]))
            for block in solution["blocks"]
        ]
        for day, solution in planned_days(plan)
    }
    changes = []
    # The days on both sides of the week reach into it.
    for offset in range(-_DAYS_AROUND, 7 + _DAYS_AROUND):
        date = week.monday + datetime.timedelta(offset)
        day = week.like(date) if offset < 0 else week.worked_on(date)
        for start, end in blocks.get(day.name, ()) if day else ():
            changes += [(offset * DAY + start, 1), (offset * DAY + end, -1)]
    changes.sort()
    out = zip(accumulate(change for _, change in changes), (time for time, _ in changes), strict=True)
    peak, time = max(out, key=lambda pair: (pair[0], pair[1] >= 0, -pair[1]), default=(0, 0))
    fleet = max(map(len, blocks.values()), default=0)
    if peak <= fleet:
        return []
    date = week.monday + datetime.timedelta(time // DAY)
    return [
        f"The week needs {peak:,} vehicles, though no day has more than {counted(fleet, 'block')}: at "
        f"{format_time(time % DAY)} on {day_and_date(date)}, blocks of two service days are under way. "
        "Each day's cost and bound count only its own."
    ]


def _seconds(time: str) -> int:
    """A pull-out may come before midnight."""
    return (parse_time(time.lstrip("-")) or 0) * (-1 if time.startswith("-") else 1)


def planned_roster(plan: WeekPlan) -> dict[str, Any] | None:
    return plan.stages[ROSTER].solution if ROSTER in plan.stages else None
