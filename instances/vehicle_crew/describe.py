"""Blocks and duties as results and files show them."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

from ..crew import Duty
from ..crew.checker import DutyReport
from ..tables import Column, PlanSource, Records
from ..timetable import Trip
from ..timetable.events import Event, event_records, read_assignment
from ..vehicles.describe import block_events, described_days, read_blocks
from .checker import duty_pieces, judge_duty
from .instance import VehicleCrewInstance, VehicleCrewSolution
from .pieces import Pieces, cut_blocks

Days = dict[str, list[Event]]


def plan_events(instance: VehicleCrewInstance, solution: VehicleCrewSolution) -> tuple[Days, Days]:
    """The day of each block and of each duty of a legal plan, by id."""
    blocks, pieces = block_events(instance.vehicles, solution.blocks), cut_blocks(instance, solution.blocks)
    driven = _by_piece(blocks, pieces)
    bus_order = {pair for events in blocks.values() for pair in pairwise(e.trip for e in events if e.trip)}
    duties = {
        name: list(_duty_day(judge_duty(instance, name, worked, pieces), worked, driven, bus_order))
        for name, worked in duty_pieces(instance, solution, pieces)
    }
    return blocks, duties


def _by_piece(blocks: Days, pieces: Pieces) -> Days:
    """The events that each trip's driver works."""
    driven: Days = {}
    for events in blocks.values():
        trip = ""
        for position, event in enumerate(events):
            trip = events[position + 1].trip if event.kind == "pull_out" else event.trip or trip
            if event.kind not in ("wait", "split") or trip in pieces.tied:
                driven.setdefault(trip, []).append(event)
    return driven


def _duty_day(
    report: DutyReport,
    worked: Sequence[Trip],
    driven: Mapping[str, list[Event]],
    bus_order: set[tuple[str, str]],
) -> Iterator[Event]:
    first, last = worked[0], worked[-1]
    yield Event("sign_on", report.sign_on, first.start, first.start_stop, first.start_stop)
    for position, piece in enumerate(worked):
        events = driven[piece.id]
        after = worked[position + 1] if piece is not last else None
        if events[0].kind != "pull_out" and (
            not position or (worked[position - 1].id, piece.id) not in bus_order
        ):
            yield Event(
                "relief", piece.start, piece.start, piece.start_stop, piece.start_stop, block=piece.block
            )
        yield from events
        if events[-1].kind != "pull_in" and (not after or (piece.id, after.id) not in bus_order):
            yield Event("relief", piece.end, piece.end, piece.end_stop, piece.end_stop, block=piece.block)
        if after and after.start > piece.end:
            kind: Any = report.gaps[position]
            yield Event(kind, piece.end, after.start, piece.end_stop, after.start_stop)
    yield Event("sign_off", last.end, report.sign_off, last.end_stop, last.end_stop)


def describe_vehicle_crew(instance: VehicleCrewInstance, solution: VehicleCrewSolution) -> dict[str, Any]:
    blocks, duties = map(described_days, plan_events(instance, solution))
    pieces = cut_blocks(instance, solution.blocks)
    for duty, (name, worked) in zip(duties, duty_pieces(instance, solution, pieces), strict=True):
        report = judge_duty(instance, name, worked, pieces)
        duty |= {
            "work_minutes": report.work / 60,
            "driving_minutes": report.driving / 60,
            "cost": report.cost,
        }
    return {"blocks": blocks, "duties": duties}


def vehicle_crew_files(instance: VehicleCrewInstance, solution: VehicleCrewSolution) -> dict[str, Records]:
    blocks, duties = plan_events(instance, solution)
    return {"duties.csv": event_records("duty_id", duties), "blocks.csv": event_records("block_id", blocks)}


def read_plan(instance: VehicleCrewInstance, path: PlanSource) -> VehicleCrewSolution:
    """From one table with duty_id, block_id and trip_id, or from a folder with duties.csv and blocks.csv."""
    duties = blocks = path
    if isinstance(path, Path) and path.is_dir():
        duties, blocks = path / "duties.csv", path / "blocks.csv"
    assigned = read_assignment(duties, Column("duty_id"))
    return VehicleCrewSolution(
        blocks=read_blocks(instance.vehicles, blocks).blocks,
        duties=tuple(Duty(id=name, trips=tuple(trips)) for name, trips in assigned.items()),
    )
