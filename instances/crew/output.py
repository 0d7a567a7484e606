"""Crew plans and instances as documents and files."""

from collections.abc import Sequence
from typing import Any

from ..clock import format_time
from ..rules import rules_text
from ..tables import Column, PlanSource, Records
from ..timetable import Trip, timetable_records
from ..timetable.events import Event, EventKind, described, event_records, read_assignment
from .checker import DutyReport, check_duty
from .instance import CrewInstance, CrewSolution, Duty


def describe_crew(instance: CrewInstance, solution: CrewSolution) -> dict[str, Any]:
    return {
        "duties": [
            {
                "id": report.name,
                "trips": [trip.id for trip in trips],
                "sign_on": format_time(report.sign_on),
                "sign_off": format_time(report.sign_off),
                "work_minutes": report.work / 60,
                "driving_minutes": report.driving / 60,
                "overtime_minutes": report.overtime / 60,
                "cost": report.cost,
                "events": described(duty_events(report, trips)),
            }
            for report, trips in _reports(instance, solution)
        ]
    }


def duty_events(report: DutyReport, trips: Sequence[Trip]) -> list[Event]:
    """A legal duty from sign-on to sign-off. A gap in which the driver changes place has both stops."""
    first, last = trips[0], trips[-1]
    events = [Event("sign_on", report.sign_on, first.start, first.start_stop, first.start_stop)]
    gaps: list[EventKind] = ["wait", *report.gaps]
    for gap, trip in zip(gaps, trips, strict=True):
        if trip.start > events[-1].end:
            events.append(Event(gap, events[-1].end, trip.start, events[-1].end_stop, trip.start_stop))
        stops = trip.start_stop, trip.end_stop
        events.append(Event("trip", trip.start, trip.end, *stops, trip.id, trip.route, trip.block))
    return [*events, Event("sign_off", last.end, report.sign_off, last.end_stop, last.end_stop)]


def crew_files(instance: CrewInstance, solution: CrewSolution) -> dict[str, Records | str]:
    days = {report.name: duty_events(report, trips) for report, trips in _reports(instance, solution)}
    return {"duties.csv": event_records("duty_id", days)}


def read_duties(_: CrewInstance, path: PlanSource) -> CrewSolution:
    trips = read_assignment(path, Column("duty_id"))
    return CrewSolution(duties=tuple(Duty(id=duty, trips=tuple(trips[duty])) for duty in trips))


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


def _reports(instance: CrewInstance, solution: CrewSolution) -> list[tuple[DutyReport, list[Trip]]]:
    """Duties keep their own ids, unless one is missing or repeated."""
    names = [duty.id for duty in solution.duties]
    if not all(names) or len(set(names)) < len(names):
        return _reports(instance, instance.solution(instance.indices(solution)))
    duties = [[instance.trips[trip] for trip in duty] for duty in instance.indices(solution)]
    return [(check_duty(instance, name, trips), trips) for name, trips in zip(names, duties, strict=True)]
