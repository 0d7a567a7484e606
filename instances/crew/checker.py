"""The judge of crew plans: plain Python, sharing nothing with the models or the searches."""

import math
from collections.abc import Sequence

from ..base import Check, Violation, coverage_violations
from ..duties import Duty
from ..duties.plan_checker import Draft, break_notes, judge_duties, type_counts
from ..duties.plans import uncovered_ids, with_uncovered_explained
from ..duties.report import DutyReport
from .instance import CrewInstance, CrewSolution

_TIMES = ("work", "driving", "waiting", "overtime", "travel")


def check_crew(instance: CrewInstance, solution: CrewSolution) -> Check:
    planned = (trip for duty in solution.duties for trip in instance.timetable.expanded(duty.trips))
    coverage = coverage_violations("trip", instance.index, planned)
    violations = list(with_uncovered_explained(coverage, set(uncovered_ids(instance.uncovered))))
    for number, duty in enumerate(solution.duties, 1):
        if not duty.trips:
            violations.append(
                Violation("empty", (duty.id or str(number),), f"duty {duty.id or number} has no trips")
            )
    reports, broken = duty_reports(instance, solution.duties)
    violations += broken
    count = len(solution.duties)
    if instance.crews is not None and count != instance.crews:
        message = f"the plan has {count} duties, and exactly {instance.crews} are required"
        violations.append(Violation("crews", (), message, abs(count - instance.crews)))
    values = {"duties": count, "cost": math.fsum(report.cost for report in reports)}
    objectives = {name: values[name] for name in instance.objectives}
    totals = _totals(reports) | type_counts(instance.book, reports)
    return Check(objectives, tuple(violations), totals, break_notes(instance.book, reports))


def duty_reports(instance: CrewInstance, duties: Sequence[Duty]) -> tuple[list[DutyReport], list[Violation]]:
    """The report of each duty that has a known trip, and all that the duties break."""
    indices = instance.indices(CrewSolution(duties=tuple(duties)))
    drafts = [
        Draft(duty.id or str(number), [instance.pieces[piece] for piece in known], duty.type)
        for number, (duty, known) in enumerate(zip(duties, indices, strict=True), 1)
        if known
    ]
    return judge_duties(instance.book, drafts, instance.locks)


def _totals(reports: Sequence[DutyReport]) -> dict[str, float]:
    if not reports:
        return {}
    times = {f"{time}_minutes": sum(getattr(report, time) for report in reports) / 60 for time in _TIMES}
    return times | {
        f"{term}_cost": math.fsum(report.costs[term] for report in reports) for term in reports[0].costs
    }
