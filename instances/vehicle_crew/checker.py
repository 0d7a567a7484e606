"""The judge of blocks and duties together: plain Python, sharing nothing with the models or the searches."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from ..base import Check, Violation, coverage_violations
from ..clock import format_time
from ..duties import Piece
from ..duties.pieces import piece_of
from ..duties.plan_checker import Draft, break_notes, judge_duties, type_counts
from ..duties.plans import with_uncovered_explained
from ..duties.report import DutyReport
from ..vehicles import VehicleSolution
from ..vehicles.checker import check_vehicles
from .instance import VehicleCrewInstance, VehicleCrewSolution


def check_vehicle_crew(instance: VehicleCrewInstance, solution: VehicleCrewSolution) -> Check:
    solution = instance.in_parts(solution)
    buses = check_vehicles(instance.vehicles, VehicleSolution(blocks=solution.blocks))
    pieces = instance.cutter.cut_blocks(solution.blocks)
    reports, broken = duty_reports(instance, solution, pieces)
    covering = [*buses.violations, *_driverless(instance, solution, pieces)]
    violations = [*dict.fromkeys(with_uncovered_explained(covering, instance.vehicles.aside)), *broken]
    breakdown = _breakdown(instance, buses, reports)
    cost = breakdown["vehicle_cost"] + instance.rules.vehicle_crew.crew_weight * breakdown["crew_cost"]
    return Check(
        {"cost": cost}, tuple(violations), breakdown, (*buses.notes, *break_notes(instance.book, reports))
    )


def duty_reports(
    instance: VehicleCrewInstance, solution: VehicleCrewSolution, pieces: Mapping[str, Piece]
) -> tuple[list[DutyReport], list[Violation]]:
    """Each duty's report, if it has a known trip, and all violations. A trip in no block stands alone."""
    drafts = []
    for number, (duty, known) in enumerate(
        zip(solution.duties, instance.indices(solution)[1], strict=True), 1
    ):
        trips = (instance.trips[trip] for trip in known)
        worked = [pieces.get(trip.id) or piece_of(trip) for trip in trips]
        drafts += [Draft(duty.id or str(number), worked, duty.type)] if worked else []
    return judge_duties(instance.book, drafts, instance.locked_duties)


def _driverless(
    instance: VehicleCrewInstance, solution: VehicleCrewSolution, pieces: Mapping[str, Piece]
) -> Iterator[Violation]:
    driven = (trip for duty in solution.duties for trip in duty.trips)
    for broken in coverage_violations("trip", instance.vehicles.index, driven):
        trip = broken.ids[0]
        if broken.rule == "missing" and (piece := pieces.get(trip)):
            times = f"from {format_time(piece.start)} to {format_time(piece.end)}"
            message = f"bus {piece.block} moves {times} with no driver: trip {trip} is in no duty"
            yield Violation("no_driver", (piece.block, trip), message, (piece.end - piece.start) / 60)
        else:
            yield Violation(broken.rule, broken.ids, broken.message.replace("plan", "duties"), broken.amount)
    for number, duty in enumerate(solution.duties, 1):
        if not duty.trips:
            yield Violation("empty", (duty.id or str(number),), f"duty {duty.id or number} has no trips")


def _breakdown(
    instance: VehicleCrewInstance, buses: Check, reports: Sequence[DutyReport]
) -> Mapping[str, float]:
    """The rows of the paper's Tables 4 and 5, and each term of the two costs. Crew terms are not weighted."""
    rules, (block_cap, duty_cap) = instance.rules.vehicle_crew, instance.caps
    split_duties = sum(report.splits > 0 for report in reports)
    changes = sum((report.changes for report in reports), Counter[str]())
    fleet = max(0, buses.values["vehicles"] - len(instance.buses))
    bus_costs = {
        "fleet_cost": rules.per_vehicle * fleet,
        "excess_split_block_cost": rules.excess_split_block
        * max(0, buses.breakdown.get("depot_returns", 0) - block_cap),
    }
    crew_costs = {
        f"{term}_cost": math.fsum(report.costs[term] for report in reports)
        for term in (reports[0].costs if reports else ())
    }
    crew_costs["excess_split_duty_cost"] = rules.excess_split_duty * max(0, split_duties - duty_cap)
    return {
        "vehicles": fleet,
        **buses.breakdown,
        **{term: cost for term, cost in bus_costs.items() if cost},
        "vehicle_cost": buses.values["cost"] + sum(bus_costs.values()),
        "duties": len(reports),
        "split_duties": split_duties,
        **type_counts(instance.book, reports),
        "travel_minutes": sum(report.travel for report in reports) / 60,
        "idle_minutes": sum(report.waiting + report.shortfall for report in reports) / 60,
        "overtime_minutes": sum(report.overtime for report in reports) / 60,
        **{f"{change}_changes": changes[change] for change in ("line", "place", "vehicle")},
        **{term: cost for term, cost in crew_costs.items() if cost},
        "crew_cost": math.fsum(crew_costs.values()),
    }
