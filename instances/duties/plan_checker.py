"""The judge of a plan's duties together: their types, the caps on those, and the locks."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..base import Violation
from ..rules.units import seconds
from ..timetable.timetable import listed
from .checker import best_of, judge_duty
from .pieces import Lock, Piece
from .report import DutyReport
from .rulebook import Rulebook
from .type_choice import cheapest_types


class Draft(NamedTuple):
    """A duty to judge. Without a type, it gets the one that makes the plan cheapest."""

    name: str
    pieces: Sequence[Piece]
    type: str = ""


def judge_duties(
    book: Rulebook, drafts: Sequence[Draft], locks: Sequence[Lock] = ()
) -> tuple[list[DutyReport], list[Violation]]:
    """Each duty's report, and all that the duties break, alone or together."""
    locked = {lock.pieces: lock.type for lock in locks}
    choices = [
        _choices(book, draft._replace(type=draft.type or locked.get(_ids(draft.pieces), "")))
        for draft in drafts
    ]
    costs = [[report.cost if report else math.inf for report in reports] for reports in choices]
    caps = [kind.cap(len(drafts)) for kind in book.types]
    chosen = cheapest_types(np.array(costs, float).reshape(len(drafts), len(caps)), caps)
    reports = [report for reports, kind in zip(choices, chosen, strict=True) if (report := reports[kind])]
    broken = [violation for report in reports for violation in report.violations]
    return reports, [*broken, *_passed_caps(book, reports), *_broken_locks(locks, reports)]


def _ids(pieces: Sequence[Piece]) -> tuple[str, ...]:
    return tuple(piece.id for piece in pieces)


def _choices(book: Rulebook, draft: Draft) -> list[DutyReport | None]:
    """By type, the report if the duty may be given that type. If none suits it, any of the nearest."""
    reports = judge_duty(book, draft.name, draft.pieces)
    allowed = [report for report in reports if report.type == draft.type]
    if not allowed:
        fewest = len(best_of(reports).violations)
        allowed = [report for report in reports if len(report.violations) == fewest]
        # Rules that have no types take a plan that was made under others.
        if draft.type and book.rules.duty_types:
            allowed = [best_of(allowed)]
            names = ", ".join(book.rules.duty_types)
            allowed[0].breaks("type", f'is of type "{draft.type}", and the rules have only: {names}')
    return [report if any(report is other for other in allowed) else None for report in reports]


def _passed_caps(book: Rulebook, reports: Sequence[DutyReport]) -> Iterator[Violation]:
    counts = Counter(report.type for report in reports)
    for kind in book.types:
        if (count := counts[kind.name]) > (cap := kind.cap(len(reports))):
            rule = "max_count" if cap == kind.max_count else "max_share"
            message = f"{count} of the {len(reports)} duties are {kind.name}, and its {rule} allows {cap}"
            ids = tuple(report.name for report in reports if report.type == kind.name)
            yield Violation(rule, ids, message, count - cap)


def _broken_locks(locks: Sequence[Lock], reports: Sequence[DutyReport]) -> Iterator[Violation]:
    types = {_ids(report.pieces): report.type for report in reports}
    for lock in locks:
        if lock.pieces not in types:
            yield Violation("locks", (lock.id,), f"duty {lock.id} is locked, and no duty has just its trips")
        elif lock.type not in ("", types[lock.pieces]):
            yield Violation("locks", (lock.id,), f"duty {lock.id} is locked as {lock.type}, and is not")


def type_counts(book: Rulebook, reports: Sequence[DutyReport]) -> dict[str, int]:
    """For a breakdown: how many duties are of each named type."""
    counts = Counter(report.type for report in reports)
    return {f"{name}_type_duties": counts[name] for name in book.rules.duty_types}


def break_notes(book: Rulebook, reports: Sequence[DutyReport]) -> tuple[str, ...]:
    """A sentence on the legal duties that would lack a break if travel were no rest."""
    rules = book.rules
    if not rules.duty.travel_in_breaks:
        return ()
    strict = replace(book, rules=rules.model_copy(update={"duty": rules.duty.model_copy(update=_NET)}))
    travelled = [
        (report.name, spent)
        for report in reports
        if not report.violations
        and (spent := _travelled_break(book, report))
        and any(
            other.violations for other in judge_duty(strict, "", report.pieces) if other.type == report.type
        )
    ]
    if not travelled:
        return ()
    (name, spent), others = travelled[0], [name for name, _ in travelled[1:]]
    return (
        f"Duty {name} is legal only because these rules count travel as a break: {spent}."
        + (f" The same goes for {listed(others)}." if others else ""),
    )


_NET = {"travel_in_breaks": False}


def _travelled_break(book: Rulebook, report: DutyReport) -> str:
    """Describes the first break that is too short once its travel is taken off."""
    for gap, rests, (before, after) in zip(report.gaps, report.rests, pairwise(report.pieces), strict=True):
        if rests and gap.travel and gap.end - gap.start < seconds(book.rules.duty.min_break):
            return (
                f"travel from {before.end_stop} to {after.start_stop} takes {gap.travel / 60:g} of the "
                f"{(after.start - before.end) / 60:g} minutes between trips {before.id} and {after.id}"
            )
    return ""
