"""The judge of blocks and duties together: plain Python, sharing nothing with the models or the searches."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

from ..base import Check, Violation, coverage_violations
from ..clock import format_time
from ..crew.checker import DutyReport, break_notes, check_duty
from ..timetable import Trip
from ..vehicles import VehicleSolution
from ..vehicles.checker import check_vehicles
from .instance import VehicleCrewInstance, VehicleCrewSolution
from .pieces import Pieces, cut_blocks


def check_vehicle_crew(instance: VehicleCrewInstance, solution: VehicleCrewSolution) -> Check:
    buses = check_vehicles(instance.vehicles, VehicleSolution(blocks=solution.blocks))
    pieces = cut_blocks(instance, solution.blocks)
    duties = duty_pieces(instance, solution, pieces)
    reports = [judge_duty(instance, name, worked, pieces) for name, worked in duties if worked]
    violations = [
        *buses.violations,
        *_changed_blocks(instance, solution),
        *_driverless(instance, solution, pieces),
        *_hasty_reliefs(instance, duties, pieces),
        *(broken for report in reports for broken in report.violations),
    ]
    breakdown = _breakdown(instance, buses, reports)
    cost = breakdown["vehicle_cost"] + instance.rules.vehicle_crew.crew_weight * breakdown["crew_cost"]
    return Check({"cost": cost}, tuple(violations), breakdown, (*buses.notes, *break_notes(reports)))


def duty_pieces(
    instance: VehicleCrewInstance, solution: VehicleCrewSolution, pieces: Pieces
) -> list[tuple[str, list[Trip]]]:
    """Each duty's name and pieces. A trip that is in no block stands for itself."""
    duties = []
    for number, (duty, indices) in enumerate(
        zip(solution.duties, instance.indices(solution)[1], strict=True), 1
    ):
        trips = (instance.trips[trip] for trip in indices)
        duties.append((duty.id or str(number), [pieces.by_trip.get(trip.id, trip) for trip in trips]))
    return duties


def judge_duty(
    instance: VehicleCrewInstance, name: str, worked: Sequence[Trip], pieces: Pieces
) -> DutyReport:
    """The crew checker's report. Within a task the driver makes no connection, so none is too short."""
    report = check_duty(instance.crew, name, worked)
    report.violations = [
        broken
        for broken in report.violations
        if broken.rule != "min_connection" or pieces.tied.get(broken.ids[1]) != broken.ids[2]
    ]
    return report


def _changed_blocks(instance: VehicleCrewInstance, solution: VehicleCrewSolution) -> Iterator[Violation]:
    if instance.kept_blocks is not None:
        kept = set(map(tuple, instance.kept_blocks))
        for block, trips in zip(solution.blocks, instance.indices(solution)[0], strict=True):
            if tuple(trips) not in kept:
                message = f"block {block.id} is not one of the timetable's blocks, which are to be kept"
                yield Violation("keep_blocks", (block.id,), message)


def _driverless(
    instance: VehicleCrewInstance, solution: VehicleCrewSolution, pieces: Pieces
) -> Iterator[Violation]:
    driven = (trip for duty in solution.duties for trip in duty.trips)
    for broken in coverage_violations("trip", instance.vehicles.index, driven):
        trip = broken.ids[0]
        if broken.rule == "missing" and (piece := pieces.by_trip.get(trip)):
            times = f"from {format_time(piece.start)} to {format_time(piece.end)}"
            message = f"bus {piece.block} moves {times} with no driver: trip {trip} is in no duty"
            yield Violation("no_driver", (piece.block, trip), message, (piece.end - piece.start) / 60)
        else:
            yield Violation(broken.rule, broken.ids, broken.message.replace("plan", "duties"), broken.amount)
    for number, duty in enumerate(solution.duties, 1):
        if not duty.trips:
            yield Violation("empty", (duty.id or str(number),), f"duty {duty.id or number} has no trips")


def _hasty_reliefs(
    instance: VehicleCrewInstance, duties: Sequence[tuple[str, Sequence[Trip]]], pieces: Pieces
) -> Iterator[Violation]:
    for name, worked in duties:
        following = {before.id: after.id for before, after in pairwise(worked)}
        for piece in worked:
            if (tied := pieces.tied.get(piece.id)) is not None and following.get(piece.id) != tied:
                message = (
                    f"duty {name} leaves bus {piece.block} between trips {piece.id} and {tied}, where "
                    f"it stands for less than the {instance.reliefs[piece.id] / 60:g} minutes of a relief"
                )
                yield Violation("relief", (name, piece.id, tied), message)


def _breakdown(
    instance: VehicleCrewInstance, buses: Check, reports: Sequence[DutyReport]
) -> Mapping[str, float]:
    """The rows of the paper's Tables 4 and 5, and each term of the two costs. Crew terms are not weighted."""
    rules, (block_cap, duty_cap) = instance.rules.vehicle_crew, instance.caps
    split_duties = sum("split" in report.gaps for report in reports)
    changes = sum((report.changes for report in reports), Counter[str]())
    bus_costs = {
        "fleet_cost": rules.per_vehicle * buses.values["vehicles"],
        "excess_split_block_cost": rules.excess_split_block
        * max(0, buses.breakdown.get("depot_returns", 0) - block_cap),
    }
    crew_costs = {
        f"{term}_cost": math.fsum(report.costs[term] for report in reports)
        for term in (reports[0].costs if reports else ())
    }
    crew_costs["excess_split_duty_cost"] = rules.excess_split_duty * max(0, split_duties - duty_cap)
    return {
        "vehicles": buses.values["vehicles"],
        **buses.breakdown,
        **{term: cost for term, cost in bus_costs.items() if cost},
        "vehicle_cost": buses.values["cost"] + sum(bus_costs.values()),
        "duties": len(reports),
        "split_duties": split_duties,
        "idle_minutes": sum(report.waiting + report.shortfall for report in reports) / 60,
        "overtime_minutes": sum(report.overtime for report in reports) / 60,
        **{f"{change}_changes": changes[change] for change in ("line", "place", "vehicle")},
        **{term: cost for term, cost in crew_costs.items() if cost},
        "crew_cost": math.fsum(crew_costs.values()),
    }
