"""Blocks and duties as results and files show them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ..crew.output import read_duties
from ..duties import Piece
from ..duties.events import described_duty, duty_events, duty_records
from ..duties.plans import described_uncovered, with_unique_names
from ..duties.report import DutyReport
from ..tables import PlanSource, Records
from ..timetable.events import Event, event_records, with_whole_trips
from ..vehicles.describe import block_events, described_days, read_blocks
from .checker import duty_reports
from .instance import VehicleCrewInstance, VehicleCrewSolution

Days = dict[str, list[Event]]


class PlanDays(NamedTuple):
    """The day of each block and of each duty of a legal plan, by id."""

    blocks: Days
    duties: Days
    reports: list[DutyReport]


def plan_days(instance: VehicleCrewInstance, solution: VehicleCrewSolution) -> PlanDays:
    solution = instance.in_parts(solution.model_copy(update={"duties": with_unique_names(solution.duties)}))
    blocks, pieces = (
        block_events(instance.vehicles, solution.blocks),
        instance.cutter.cut_blocks(solution.blocks),
    )
    driven, (reports, _) = _by_piece(blocks, pieces), duty_reports(instance, solution, pieces)
    duties = duty_events(instance.timetable, instance.book, reports, lambda piece: driven[piece.id])
    return PlanDays(
        {name: with_whole_trips(instance.timetable, day) for name, day in blocks.items()}, duties, reports
    )


def _by_piece(blocks: Days, pieces: Mapping[str, Piece]) -> Days:
    """The events that each trip's driver works."""
    driven: Days = {}
    for events in blocks.values():
        trip = ""
        for position, event in enumerate(events):
            trip = events[position + 1].trip if event.kind == "pull_out" else event.trip or trip
            if event.kind != "split" and event.end <= pieces[trip].end:
                driven.setdefault(trip, []).append(event)
    return driven


def describe_vehicle_crew(instance: VehicleCrewInstance, solution: VehicleCrewSolution) -> dict[str, Any]:
    days, timetable = plan_days(instance, solution), instance.timetable
    blocks = described_days(days.blocks)
    for block in blocks if instance.buses else ():
        block["bus"] = instance.buses.get(block["id"], block["id"])
    duties = [described_duty(timetable, report, days.duties[report.name]) for report in days.reports]
    aside = (
        described_uncovered(timetable.wholes, instance.uncovered)
        if instance.rules.duty.allow_uncovered
        else {}
    )
    return {"blocks": blocks, "duties": duties, **aside}


def vehicle_crew_files(instance: VehicleCrewInstance, solution: VehicleCrewSolution) -> dict[str, Records]:
    days = plan_days(instance, solution)
    return {
        "duties.csv": duty_records(days.reports, days.duties),
        "blocks.csv": event_records("block_id", days.blocks),
    }


def read_plan(instance: VehicleCrewInstance, path: PlanSource) -> VehicleCrewSolution:
    """From one table with duty_id, block_id and trip_id, or from a folder with duties.csv and blocks.csv."""
    duties = blocks = path
    if isinstance(path, Path) and path.is_dir():
        duties, blocks = path / "duties.csv", path / "blocks.csv"
    assigned = read_duties(instance, duties).duties
    return VehicleCrewSolution(blocks=read_blocks(instance.vehicles, blocks).blocks, duties=assigned)
