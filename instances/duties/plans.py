"""Duties as plans hold them, in the input's own ids."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import Any

from ..base import Solution, Violation, numbered
from ..timetable import Timetable
from .pieces import Lock
from .uncovered import Uncovered


class Duty(Solution):
    """One driver's day.

    Attributes:
        id: Its name, which may be empty.
        trips: The ids of its trips, which are worked in order of time. Where a relief point cuts trip `T1`,
            its parts are `T1#1`, `T1#2` and so on.
        type: One of the rules' `duty_types`. If empty, the checker picks what makes the plan cheapest.
    """

    id: str = ""
    trips: tuple[str, ...]
    type: str = ""


def named_duties(
    timetable: Timetable, duties: Iterable[tuple[Sequence[str], str]], locks: Sequence[Lock]
) -> tuple[Duty, ...]:
    """From each duty's pieces and type, in order. A locked duty keeps its id, and no other takes one."""
    drafts, locked = list(duties), {lock.pieces: lock.id for lock in locks}
    taken = set(locked.values())
    names = (name for name in numbered("D", len(drafts) + len(locks)) if name not in taken)
    return tuple(
        Duty(id=locked.get(tuple(pieces)) or next(names), trips=timetable.collapsed(pieces), type=kind)
        for pieces, kind in drafts
    )


def with_unique_names(duties: Sequence[Duty]) -> Sequence[Duty]:
    """Duties keep their own ids, unless one is missing or repeated."""
    names = [duty.id for duty in duties]
    if all(names) and len(set(names)) == len(names):
        return duties
    return [
        duty.model_copy(update={"id": name})
        for duty, name in zip(duties, numbered("D", len(duties)), strict=True)
    ]


def uncovered_ids(uncovered: Iterable[Uncovered]) -> list[str]:
    return [piece.id for task in uncovered for piece in task.pieces]


def described_uncovered(
    named: Callable[[list[str]], Iterable[str]], uncovered: Sequence[Uncovered]
) -> dict[str, Any]:
    """The keys of a result's `solution` that list the work set aside. `named` gives its trips' ids."""
    return {
        "uncovered": list(named(uncovered_ids(uncovered))),
        "uncovered_reasons": [
            {"trips": list(named(uncovered_ids([task]))), "rule": task.rule, "reason": task.reason}
            for task in uncovered
        ],
    }


def with_uncovered_explained(violations: Iterable[Violation], aside: Collection[str]) -> Iterator[Violation]:
    """A trip that is set aside is not unknown, though a plan must not hold it."""
    for violation in violations:
        if violation.rule == "unknown" and (trip := violation.ids[0]) in aside:
            message = f"trip {trip} is set aside as uncovered. Leave it out, or set allow_uncovered=false"
            yield Violation("allow_uncovered", violation.ids, message)
        else:
            yield violation
