"""Crew plans and instances as documents and files."""

from typing import Any

from ..duties import Duty
from ..duties.events import described_duty, duty_events, duty_records
from ..duties.plans import described_uncovered, with_unique_names
from ..rules import rules_text
from ..tables import PlanSource, Records
from ..timetable import timetable_records
from ..timetable.events import read_duty_table
from .checker import duty_reports
from .instance import CrewInstance, CrewSolution


def describe_crew(instance: CrewInstance, solution: CrewSolution) -> dict[str, Any]:
    reports, _ = duty_reports(instance, with_unique_names(solution.duties))
    events, timetable = duty_events(instance.timetable, instance.book, reports), instance.timetable
    duties = [described_duty(timetable, report, events[report.name]) for report in reports]
    aside = (
        described_uncovered(timetable.collapsed, instance.uncovered)
        if instance.rules.duty.allow_uncovered
        else {}
    )
    return {"duties": duties, **aside}


def crew_files(instance: CrewInstance, solution: CrewSolution) -> dict[str, Records | str]:
    reports, _ = duty_reports(instance, with_unique_names(solution.duties))
    return {"duties.csv": duty_records(reports, duty_events(instance.timetable, instance.book, reports))}


def read_duties(_: Any, path: PlanSource) -> CrewSolution:
    duties = read_duty_table(path).items()
    return CrewSolution(
        duties=tuple(Duty(id=name, trips=tuple(trips), type=kind) for name, (trips, kind) in duties)
    )


def instance_files(instance: CrewInstance) -> dict[str, Records | str]:
    rules = {"rules.toml": rules_text(instance.rules)}
    if instance.successions is None:
        return {"timetable.csv": timetable_records(instance.timetable), **rules}
    task = {trip.id: number for number, trip in enumerate(instance.timetable.trips, 1)}
    lines = [f"{len(task)} {round(instance.rules.duty.max_spread or 100_000)}"]
    lines += [f"{trip.start // 60} {trip.end // 60}" for trip in instance.timetable.trips]
    lines += [
        f"{task[before]} {task[after]} {cost:.0f}" for (before, after), cost in instance.successions.items()
    ]
    return {"tasks.txt": "\n".join(lines) + "\n", **rules}
