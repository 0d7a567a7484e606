"""Blocks as results and files show them."""

from collections.abc import Sequence
from typing import Any

from ..rules import rules_text
from ..tables import Column, PlanSource, Records
from ..timetable import Trip, timetable_records
from ..timetable.events import Event, described, event_records, read_assignment
from .checker import worked_trips
from .instance import Block, VehicleInstance, VehicleSolution, named_blocks
from .links import link_between


def block_events(instance: VehicleInstance, blocks: Sequence[Block]) -> dict[str, list[Event]]:
    """Each legal block's day, by its id."""
    days = {}
    for number, block in enumerate(blocks, 1):
        name = block.id or str(number)
        days[name] = _day(instance, name, worked_trips(instance, block))
    return days


def _day(instance: VehicleInstance, name: str, trips: Sequence[Trip]) -> list[Event]:
    depot, events = instance.depot.name, []
    at_depot = True
    for trip, following in zip(trips, [*trips[1:], None], strict=True):
        if at_depot:
            leaves = trip.start - instance.pull_out(trip.start_stop)
            if events:
                events.append(Event("split", events[-1].end, leaves, depot, depot))
            events.append(Event("pull_out", leaves, trip.start, depot, trip.start_stop))
        events.append(
            Event("trip", trip.start, trip.end, trip.start_stop, trip.end_stop, trip.id, trip.route)
        )
        link = following and link_between(instance, trip, following)
        at_depot = not link or link.via_depot
        if at_depot:
            events.append(
                Event("pull_in", trip.end, trip.end + instance.pull_in(trip.end_stop), trip.end_stop, depot)
            )
        elif link and following:
            stop, arrives = following.start_stop, following.start - link.standing
            if link.deadhead:
                events.append(Event("deadhead", trip.end, arrives, trip.end_stop, stop))
            if link.standing:
                events.append(Event("wait", arrives, following.start, stop, stop))
    return [event._replace(block=name) for event in events]


def described_days(days: dict[str, list[Event]]) -> list[dict[str, Any]]:
    """The `blocks` or `duties` of a result document."""
    return [
        {"id": name, "trips": [event.trip for event in events if event.trip], "events": described(events)}
        for name, events in days.items()
    ]


def describe_vehicles(instance: VehicleInstance, solution: VehicleSolution) -> dict[str, Any]:
    return {"blocks": described_days(block_events(instance, solution.blocks))}


def vehicle_files(instance: VehicleInstance, solution: VehicleSolution) -> dict[str, Records]:
    return {"blocks.csv": event_records("block_id", block_events(instance, solution.blocks))}


def instance_files(instance: VehicleInstance) -> dict[str, Records | str]:
    return {"timetable.csv": timetable_records(instance.timetable), "rules.toml": rules_text(instance.rules)}


def read_blocks(_: VehicleInstance, path: PlanSource) -> VehicleSolution:
    """From any table with block_id and trip_id."""
    return named_blocks(read_assignment(path, Column("block_id")))
