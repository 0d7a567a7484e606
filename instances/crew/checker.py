"""The judge of crew plans: plain Python, sharing nothing with the models or the searches."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from ..base import Check, Violation, coverage_violations
from ..rules.duty import Curve
from ..timetable import Trip
from ..timetable.events import EventKind
from ..timetable.timetable import listed
from .instance import CrewInstance, CrewSolution


@dataclass
class DutyReport:
    """One duty's times in seconds, its cost by term, and the rules that it breaks."""

    name: str
    sign_on: int = 0
    sign_off: int = 0
    work: int = 0
    driving: int = 0
    waiting: int = 0
    overtime: int = 0
    shortfall: int = 0
    gaps: list[EventKind] = field(default_factory=list)
    """What each gap between two trips is: "wait", "break" or "split"."""
    changes: Counter[str] = field(default_factory=Counter)
    costs: dict[str, float] = field(default_factory=dict)
    violations: list[Violation] = field(default_factory=list)
    travelled_break: str = ""
    """If the duty is legal only because travel counts as rest: the break that is spent so."""

    @property
    def cost(self) -> float:
        return math.fsum(self.costs.values())

    def breaks(
        self, rule: str, message: str, trips: Sequence[Trip] = (), amount: float | None = None
    ) -> None:
        ids = (self.name, *(trip.id for trip in trips))
        self.violations.append(Violation(rule, ids, f"duty {self.name} {message}", amount))


def check_crew(instance: CrewInstance, solution: CrewSolution) -> Check:
    planned = (trip for duty in solution.duties for trip in duty.trips)
    violations = list(coverage_violations("trip", instance.index, planned))
    totals: dict[str, float] = {}
    reports = []
    for number, duty in enumerate(solution.duties, 1):
        name = duty.id or str(number)
        known = sorted({instance.index[trip] for trip in duty.trips if trip in instance.index})
        if not duty.trips:
            violations.append(Violation("empty", (name,), f"duty {name} has no trips"))
        if not known:
            continue
        report = check_duty(instance, name, [instance.trips[trip] for trip in known])
        violations += report.violations
        reports.append(report)
        times = {
            f"{time}_minutes": getattr(report, time) / 60
            for time in ("work", "driving", "waiting", "overtime")
        }
        for term, amount in (times | {f"{term}_cost": cost for term, cost in report.costs.items()}).items():
            totals[term] = totals.get(term, 0.0) + amount
    count = len(solution.duties)
    if instance.crews is not None and count != instance.crews:
        message = f"the plan has {count} duties, and exactly {instance.crews} are required"
        violations.append(Violation("crews", (), message, abs(count - instance.crews)))
    values = {"duties": count, "cost": math.fsum(report.cost for report in reports)}
    objectives = {name: values[name] for name in instance.objectives}
    return Check(objectives, tuple(violations), totals, break_notes(reports))


def break_notes(reports: Iterable[DutyReport]) -> tuple[str, ...]:
    """A sentence on the duties that would lack a break if travel were no rest."""
    travelled = [report for report in reports if report.travelled_break]
    if not travelled:
        return ()
    first, others = travelled[0], [report.name for report in travelled[1:]]
    return (
        f"Duty {first.name} is legal only because these rules count travel as a break: "
        f"{first.travelled_break}." + (f" The same goes for {listed(others)}." if others else ""),
    )


def check_duty(instance: CrewInstance, name: str, trips: Sequence[Trip]) -> DutyReport:
    """Judge one duty, whose trips are in order of time."""
    rules = instance.rules.duty
    report = DutyReport(name)
    report.sign_on = trips[0].start - _seconds(rules.sign_on)
    report.sign_off = trips[-1].end + _seconds(rules.sign_off)
    report.work = spread = report.sign_off - report.sign_on
    report.driving = sum(trip.end - trip.start for trip in trips)
    stretches = [trips[0].end - trips[0].start]
    for before, after in pairwise(trips):
        gap = after.start - before.end
        if rules.min_split is not None and gap >= _seconds(rules.min_split):
            report.gaps.append("split")
            report.work -= gap
        else:
            report.gaps.append("break" if gap >= _seconds(rules.min_break) else "wait")
            report.waiting += max(0, gap)
        if report.gaps[-1] != "wait":
            stretches.append(0)
        stretches[-1] += after.end - after.start
        _check_connection(instance, report, before, after)

    for rule, seconds, limit in (
        ("max_spread", spread, rules.max_spread),
        ("max_work", report.work, rules.max_work),
        ("max_driving", report.driving, rules.max_driving),
        ("max_continuous_driving", max(stretches), rules.max_continuous_driving),
    ):
        if limit is not None and seconds > _seconds(limit):
            what = rule.removeprefix("max_").replace("_", " ")
            message = f"has {seconds / 60:g} minutes of {what}, and the limit is {limit:g}"
            report.breaks(rule, message, amount=seconds / 60 - limit)
    if spread < _seconds(rules.min_spread):
        message = f"has {spread / 60:g} minutes of spread, and the least is {rules.min_spread:g}"
        report.breaks("min_spread", message, amount=rules.min_spread - spread / 60)
    splits = report.gaps.count("split")
    if splits > rules.max_splits:
        message = (
            f"has {splits} gaps of {rules.min_split:g} minutes or more, and the limit is {rules.max_splits}"
        )
        report.breaks("max_splits", message, amount=splits - rules.max_splits)
    if rules.break_required and len(stretches) == 1:
        report.breaks("break_required", f"has no break of {rules.min_break:g} minutes between two trips")
    elif rules.break_required and splits == 0:
        report.waiting -= _seconds(rules.min_break)
    if report.changes["place"] and not report.violations:
        report.travelled_break = _travelled_break(instance, report, trips)
    _price(instance, report, trips)
    return report


def _travelled_break(instance: CrewInstance, report: DutyReport, trips: Sequence[Trip]) -> str:
    """Describes a break that the duty needs, and that is too short once its travel is taken off."""
    rules, limit = instance.rules.duty, instance.rules.duty.max_continuous_driving
    stretch, rested, spent = trips[0].end - trips[0].start, False, ""
    for kind, (before, after) in zip(report.gaps, pairwise(trips), strict=True):
        if kind != "wait":
            gap = after.start - before.end
            travel = min(gap, instance.travel.seconds(before.end_stop, after.start_stop) or 0)
            if gap - travel >= _seconds(rules.min_break):
                stretch, rested = 0, True
            else:
                spent = (
                    f"travel from {before.end_stop} to {after.start_stop} takes {travel / 60:g} "
                    f"of the {gap / 60:g} minutes between trips {before.id} and {after.id}"
                )
        stretch += after.end - after.start
        if limit is not None and stretch > _seconds(limit):
            return spent
    return spent if rules.break_required and not rested else ""


def _check_connection(instance: CrewInstance, report: DutyReport, before: Trip, after: Trip) -> None:
    rules, gap = instance.rules.duty, after.start - before.end

    def breaks(rule: str, cause: str, seconds_short: int | None = None) -> None:
        amount = None if seconds_short is None else seconds_short / 60
        report.breaks(rule, f"works trip {after.id} after trip {before.id}, {cause}", (before, after), amount)

    def needs(rule: str, seconds: int, purpose: str) -> None:
        if 0 <= gap < seconds:
            breaks(
                rule,
                f"with {gap / 60:g} minutes between them; {purpose} takes {seconds / 60:g}",
                seconds - gap,
            )

    if gap < 0:
        breaks("overlap", f"which overlap by {-gap / 60:g} minutes", -gap)
    needs("min_connection", _seconds(rules.min_connection), "a connection")
    if instance.successions is not None and (before.id, after.id) not in instance.successions:
        breaks("succession", "which is not an allowed succession")

    travel = instance.travel.seconds(before.end_stop, after.start_stop)
    if travel != 0:
        report.changes["place"] += 1
        move = f"from {before.end_stop} to {after.start_stop}"
        allowed = (
            rules.change_place == "free"
            or (rules.change_place == "split" and report.gaps[-1] == "split")
            or (rules.change_place_on_vehicle and before.block == after.block != "")
            or any(before.end_stop in group and after.start_stop in group for group in rules.place_groups)
        )
        if not allowed and rules.change_place == "travel" and travel is not None:
            needs("change_place", travel, f"travel {move}")
        elif not allowed:
            breaks("change_place", f"but may not change place {move}")
    if before.block and after.block and before.block != after.block:
        report.changes["vehicle"] += 1
        if not rules.change_vehicle:
            breaks("change_vehicle", f"but may not change from vehicle {before.block} to {after.block}")
        needs("vehicle_change_time", _seconds(rules.vehicle_change_time), "a change of vehicle")
    if before.route and after.route and before.route != after.route:
        report.changes["line"] += 1
        grouped = any(before.route in group and after.route in group for group in rules.line_groups)
        if not rules.change_line or (rules.line_groups and not grouped):
            breaks("change_line", f"but may not change from line {before.route} to {after.route}")


def _price(instance: CrewInstance, report: DutyReport, trips: Sequence[Trip]) -> None:
    rules, weights = instance.rules.duty, instance.rules.duty_cost
    report.shortfall = max(0, _seconds(rules.guaranteed_pay) - report.work)
    if rules.overtime_after is not None:
        report.overtime = max(0, report.work - _seconds(rules.overtime_after))
    successions = instance.successions or {}
    report.costs = {
        "duty": weights.per_duty,
        "paid": weights.paid * (report.work + report.shortfall) / 60,
        "overtime": weights.overtime * report.overtime / 60
        + _on_curve(weights.overtime_curve, report.overtime),
        "waiting": weights.waiting * report.waiting / 60,
        "shortfall": weights.shortfall * report.shortfall / 60,
        "idle": _on_curve(weights.idle_curve, report.waiting + report.shortfall),
        "split": weights.split * report.gaps.count("split"),
        "vehicle_change": weights.vehicle_change * report.changes["vehicle"],
        "line_change": weights.line_change * report.changes["line"],
        "place_change": weights.place_change * report.changes["place"],
        "succession": sum(successions.get((before.id, after.id), 0) for before, after in pairwise(trips)),
    }


def _on_curve(curve: Curve | None, seconds: int) -> float:
    if curve is None or seconds <= 0:
        return 0.0
    return curve.beyond if seconds > _seconds(curve.limit) else curve.scale * (seconds / 60) ** curve.power


def _seconds(minutes: float) -> int:
    return round(60 * minutes)
