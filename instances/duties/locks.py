"""Duties that a planner has settled."""

from collections import Counter
from collections.abc import Iterable, Mapping

from ...core.errors import InputError
from ..tables import TableSource
from ..timetable import Timetable
from ..timetable.events import read_duty_table
from .checker import best_of, judge_duty
from .pieces import Lock, Piece
from .rulebook import Rulebook


def read_locks(source: "TableSource | None", timetable: Timetable) -> tuple[Lock, ...]:
    """From any table with duty_id and trip_id, such as some rows of a duties.csv."""
    if source is None:
        return ()
    duties = read_duty_table(source)
    return tuple(Lock(name, timetable.expanded(trips), kind) for name, (trips, kind) in duties.items())


def in_order(
    locks: tuple[Lock, ...], index: Mapping[str, int], types: Mapping[str, object]
) -> tuple[Lock, ...]:
    """The locks with their pieces in the order of `index`, or an InputError for one that cannot be meant."""
    held = Counter(piece for lock in locks for piece in lock.pieces)
    for lock in locks:
        for piece in lock.pieces:
            if piece not in index:
                raise InputError(
                    f"locked_duties: duty {lock.id} has trip {piece}, which is not among the trips to plan. "
                    "Remove that duty, or correct the id."
                )
            if held[piece] > 1:
                raise InputError(f"locked_duties: trip {piece} is there twice. Keep it in one duty.")
        if types and lock.type and lock.type not in types:
            raise InputError(
                f'locked_duties: duty {lock.id} is of type "{lock.type}". '
                f"The rules have only: {', '.join(types)}."
            )
    return tuple(
        Lock(lock.id, tuple(sorted(lock.pieces, key=index.__getitem__)), lock.type if types else "")
        for lock in locks
    )


def require_legal(book: Rulebook, locks: Iterable[Lock], pieces: Iterable[Piece]) -> None:
    """Raise an InputError for a locked duty that breaks a rule."""
    by_id = {piece.id: piece for piece in pieces}
    for lock in locks:
        reports = judge_duty(book, lock.id, [by_id[piece] for piece in lock.pieces])
        if broken := best_of([report for report in reports if lock.type in ("", report.type)]).violations:
            raise InputError(
                f"locked_duties: {broken[0].message} (rule {broken[0].rule}). "
                "Correct that duty, or unlock it."
            )
