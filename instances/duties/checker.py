"""The judge of one duty: plain Python, sharing nothing with the models or the searches."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, takewhile

from ..clock import format_time, parse_time
from ..rules.duty import DutyRules
from ..rules.duty_cost import Curve
from ..rules.duty_types import TypeRules
from ..rules.units import seconds
from .gaps import Gap, break_length, gap_between
from .pieces import Piece
from .report import DutyReport
from .rulebook import Rulebook


def judge_duty(book: Rulebook, name: str, pieces: Sequence[Piece]) -> list[DutyReport]:
    """A report on the duty as each of the types. Its pieces are in order of time."""
    day = _laid_out(book, name, pieces)
    reports = [replace(day, type=kind.name, violations=list(day.violations)) for kind in book.types]
    for report, kind in zip(reports, book.types, strict=True):
        _check_limits(kind.duty, report)
        _price(book, kind, report)
    return reports


def check_duty(book: Rulebook, name: str, pieces: Sequence[Piece]) -> DutyReport:
    """The report on the duty as the type that suits it best, whatever the caps on types."""
    return best_of(judge_duty(book, name, pieces))


def connections(book: Rulebook, pieces: Sequence[Piece]) -> Iterator[tuple[Piece, Piece]]:
    """The pairs of these ordered pieces that one driver may work in turn within the greatest spread."""
    spreads = [kind.duty.max_spread for kind in book.types]
    longest = max(math.inf if spread is None else seconds(spread) for spread in spreads)
    for position, before in enumerate(pieces):
        for after in takewhile(
            lambda later, start=before.start: later.start - start <= longest, pieces[position + 1 :]
        ):
            report = DutyReport("", (before, after))
            _check_connection(book, report, before, gap_between(book, before, after), after)
            if not report.violations and (
                before.follower == after.id or not (before.tied or after.continues)
            ):
                yield before, after


def best_of(reports: Sequence[DutyReport]) -> DutyReport:
    return min(reports, key=lambda report: (len(report.violations), report.cost))


def _laid_out(book: Rulebook, name: str, pieces: Sequence[Piece]) -> DutyReport:
    """All that is the same for every type."""
    report = DutyReport(name, pieces)
    _sign_on_and_off(book, report)
    report.driving = sum(piece.end - piece.start for piece in pieces)
    report.spells, taken = [], pieces[0].start
    for before, after in pairwise(pieces):
        report.gaps.append(gap := gap_between(book, before, after))
        report.waiting += max(0, after.start - before.end) - gap.unpaid
        _check_connection(book, report, before, gap, after)
        if gap.is_split or _changes_vehicle(before, after):
            report.spells.append(before.release - taken)
            taken = after.start
    report.spells.append(pieces[-1].release - taken)
    _check_reliefs(report)
    _count_breaks(book, report)
    _count_meal(book.rules.duty, report)
    report.work = report.sign_off - report.sign_on - sum(gap.unpaid for gap in report.gaps)
    report.work -= report.unpaid_meal
    return report


def _sign_on_and_off(book: Rulebook, report: DutyReport) -> None:
    rules, first, last = book.rules.duty, report.pieces[0], report.pieces[-1]
    on_at, off_at = (first.start_stop, last.end_stop) if book.base is None else (book.base, book.base)
    report.travel_out = book.travel.seconds(on_at, first.start_stop) or 0
    report.travel_home = book.travel.seconds(last.end_stop, off_at) or 0
    report.sign_on = first.start - report.travel_out - seconds(rules.sign_on_at.get(on_at, rules.sign_on))
    report.sign_off = (
        last.release + report.travel_home + seconds(rules.sign_off_at.get(off_at, rules.sign_off))
    )


def _changes_vehicle(before: Piece, after: Piece) -> bool:
    return bool(before.block and after.block) and before.block != after.block


def _check_connection(book: Rulebook, report: DutyReport, before: Piece, gap: Gap, after: Piece) -> None:
    rules, stays = book.rules.duty, before.follower == after.id
    time = after.start - (before.end if stays else before.release)

    def breaks(rule: str, cause: str, seconds_short: int | None = None) -> None:
        amount = None if seconds_short is None else seconds_short / 60
        report.breaks(rule, f"works trip {after.id} after trip {before.id}, {cause}", (before, after), amount)

    def needs(rule: str, least: int, purpose: str) -> None:
        if 0 <= time < least:
            breaks(
                rule, f"with {time / 60:g} minutes between them; {purpose} takes {least / 60:g}", least - time
            )

    if after.start < before.end:
        breaks(
            "overlap",
            f"which overlap by {(before.end - after.start) / 60:g} minutes",
            before.end - after.start,
        )
    elif time < 0:
        breaks(
            "attend_vehicles", f"but must stay with its vehicle until {format_time(before.release)}", -time
        )
    if not (stays and before.seamless):
        needs("min_connection", seconds(rules.min_connection), "a connection")
    if book.successions is not None and (before.id, after.id) not in book.successions:
        breaks("succession", "which is not an allowed succession")

    travel = book.travel.seconds(before.end_stop, after.start_stop)
    if travel != 0:
        report.changes["place"] += 1
        move = f"from {before.end_stop} to {after.start_stop}"
        allowed = (
            stays
            or rules.change_place == "free"
            or (rules.change_place == "split" and gap.is_split)
            or (rules.change_place_on_vehicle and before.block == after.block != "")
            or any(before.end_stop in group and after.start_stop in group for group in rules.place_groups)
        )
        if not allowed and rules.change_place == "travel" and travel is not None:
            needs("change_place", travel, f"travel {move}")
        elif not allowed:
            breaks("change_place", f"but may not change place {move}")
    if _changes_vehicle(before, after):
        report.changes["vehicle"] += 1
        if not rules.change_vehicle:
            breaks("change_vehicle", f"but may not change from vehicle {before.block} to {after.block}")
        if travel == 0 or not rules.travel_covers_change:
            needs("vehicle_change_time", seconds(rules.vehicle_change_time), "a change of vehicle")
    if before.route and after.route and before.route != after.route:
        report.changes["line"] += 1
        grouped = any(before.route in group and after.route in group for group in rules.line_groups)
        if not rules.change_line or (rules.line_groups and not grouped):
            breaks("change_line", f"but may not change from line {before.route} to {after.route}")


def _check_reliefs(report: DutyReport) -> None:
    pieces = report.pieces
    for before, piece, after in zip([None, *pieces], pieces, [*pieces[1:], None], strict=False):
        if piece.tied and (after is None or after.id != piece.follower):
            message = f"leaves vehicle {piece.block} between trips {piece.id} and {piece.follower}"
            report.breaks("relief", f"{message}, where no relief is possible", (piece,))
        if piece.continues and (before is None or before.follower != piece.id):
            message = f"takes vehicle {piece.block} over before trip {piece.id}, where no relief is possible"
            report.breaks("relief", message, (piece,))


def _count_breaks(book: Rulebook, report: DutyReport) -> None:
    """A break is whole with one long rest, a split, or the last of its parts. Then all counts start again."""
    rules, first = book.rules.duty, report.pieces[0]
    report.driving_stretches, working_since = [first.end - first.start], report.sign_on
    owed = [list(parts) for parts in rules.break_parts]
    for gap, (before, after) in zip(report.gaps, pairwise(report.pieces), strict=True):
        length = break_length(book, before, gap, after)
        counts = whole = gap.is_split or (length is not None and length >= seconds(rules.min_break))
        for parts in owed:
            if length is not None and length >= seconds(parts[0]):
                parts.pop(0)
                counts, whole = True, whole or not parts
        report.rests.append(counts)
        if whole:
            gross = (
                rules.travel_in_splits and not rules.split_at_base if gap.is_split else rules.travel_in_breaks
            )
            begins = before.release if gap.is_split else before.end
            report.work_stretches.append((begins if gross else gap.start) - working_since)
            report.driving_stretches.append(0)
            owed, working_since = (
                [list(parts) for parts in rules.break_parts],
                after.start if gross else gap.end,
            )
        report.driving_stretches[-1] += after.end - after.start
    report.work_stretches.append(report.sign_off - working_since)


def _count_meal(rules: DutyRules, report: DutyReport) -> None:
    if rules.meal_part is None:
        return
    least, longest = seconds(rules.meal_part), seconds(rules.meal_longest)
    parts: list[Gap] = []
    in_time, splits = False, 0
    for position, gap in enumerate(report.gaps):
        splits += gap.unpaid
        if gap.restful and not gap.is_split and gap.end - gap.start >= least:
            parts.append(gap)
            report.rests[position] = True
            in_time |= rules.meal_by is None or gap.start - report.sign_on - splits <= seconds(rules.meal_by)

    def within(margins: tuple[float, float]) -> list[int]:
        opens, closes = report.sign_on + seconds(margins[0]), report.sign_off - seconds(margins[1])
        return [min(part.end, closes) - max(part.start, opens) for part in parts]

    if in_time and any(part.end - part.start >= longest for part in parts):
        centred = any(length >= longest for length in within(rules.centred_margins))
        most = rules.most_unpaid_meal if centred else rules.unpaid_meal
        report.meal = sum(part.end - part.start for part in parts)
        unpaid = sum(length for length in within(rules.unpaid_margins) if length >= least)
        report.unpaid_meal = min(unpaid, seconds(most))


def _check_limits(rules: DutyRules, report: DutyReport) -> None:
    spread = report.sign_off - report.sign_on
    for rule, time, limit in (
        ("max_spread", spread, rules.max_spread),
        ("max_work", report.work, rules.max_work),
        ("max_driving", report.driving, rules.max_driving),
        ("max_continuous_driving", max(report.driving_stretches), rules.max_continuous_driving),
        ("max_continuous_work", max(report.work_stretches), rules.max_continuous_work),
    ):
        if limit is not None and time > seconds(limit):
            what = rule.removeprefix("max_").replace("_", " ")
            message = f"has {time / 60:g} minutes of {what}, and the limit is {limit:g}"
            report.breaks(rule, message, amount=time / 60 - limit)
    for rule, time, least, what in (
        ("min_spread", spread, rules.min_spread, "of spread"),
        ("min_time_on_vehicle", min(report.spells), rules.min_time_on_vehicle, "on one of its vehicles"),
    ):
        if 0 < seconds(least) > time:
            message = f"has {time / 60:g} minutes {what}, and the least is {least:g}"
            report.breaks(rule, message, amount=least - time / 60)
    _check_times_of_day(rules, report)
    _check_counts(rules, report)
    if rules.break_required and len(report.driving_stretches) == 1:
        report.breaks("break_required", f"has no break of {rules.min_break:g} minutes between two trips")
    for work, needed in rules.meal_needed:
        if report.work > seconds(work) and report.meal < seconds(needed):
            message = f"has {report.work / 60:g} minutes of work and a meal break of {report.meal / 60:g}"
            message += f", and more than {work:g} need {needed:g}"
            report.breaks("meal_needed", message, amount=needed - report.meal / 60)


def _check_times_of_day(rules: DutyRules, report: DutyReport) -> None:
    for moment, time, verb in (("start", report.sign_on, "signs on"), ("end", report.sign_off, "signs off")):
        for side, sign in (("earliest", -1), ("latest", 1)):
            limit = parse_time(getattr(rules, f"{side}_{moment}") or "")
            if limit is not None and sign * (time - limit) > 0:
                message = f"{verb} at {format_time(time)}, and the {side} is {format_time(limit)}"
                report.breaks(f"{side}_{moment}", message, amount=abs(time - limit) / 60)


def _check_counts(rules: DutyRules, report: DutyReport) -> None:
    splits, changes = report.splits, report.changes["vehicle"]
    if splits > rules.max_splits:
        message = (
            f"has {splits} gaps of {rules.min_split:g} minutes or more, and the limit is {rules.max_splits}"
        )
        report.breaks("max_splits", message, amount=splits - rules.max_splits)
    if splits < rules.min_splits:
        message = f"has {splits} splits, and the least is {rules.min_splits}"
        report.breaks("min_splits", message, amount=rules.min_splits - splits)
    if rules.max_vehicle_changes is not None and changes > rules.max_vehicle_changes:
        message = f"changes vehicle {changes} times, and the limit is {rules.max_vehicle_changes}"
        report.breaks("max_vehicle_changes", message, amount=changes - rules.max_vehicle_changes)


def _price(book: Rulebook, kind: TypeRules, report: DutyReport) -> None:
    rules, weights = kind.duty, kind.cost
    if rules.break_required and len(report.driving_stretches) > 1 and report.splits == 0:
        report.waiting = max(0, report.waiting - seconds(rules.least_break))
    report.shortfall = max(0, seconds(rules.guaranteed_pay) - report.work)
    if rules.overtime_after is not None:
        report.overtime = max(0, report.work - seconds(rules.overtime_after))
    successions = book.successions or {}
    report.costs = {
        "duty": weights.per_duty,
        "paid": weights.paid * (report.work + report.shortfall) / 60,
        "overtime": weights.overtime * report.overtime / 60
        + _on_curve(weights.overtime_curve, report.overtime),
        "waiting": weights.waiting * report.waiting / 60,
        "shortfall": weights.shortfall * report.shortfall / 60,
        "idle": _on_curve(weights.idle_curve, report.waiting + report.shortfall),
        "spread": weights.spread * (report.sign_off - report.sign_on) / 60,
        "travel": weights.travel * report.travel / 60,
        "split": weights.split * report.splits,
        "vehicle_change": weights.vehicle_change * report.changes["vehicle"],
        "line_change": weights.line_change * report.changes["line"],
        "place_change": weights.place_change * report.changes["place"],
        "succession": sum(successions.get((one.id, other.id), 0) for one, other in pairwise(report.pieces)),
    }


def _on_curve(curve: Curve | None, time: int) -> float:
    if curve is None or time <= 0:
        return 0.0
    return curve.beyond if time > seconds(curve.limit) else curve.scale * (time / 60) ** curve.power
