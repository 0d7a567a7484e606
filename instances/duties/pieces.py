"""Pieces of work: what a duty is made of."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from operator import attrgetter
from typing import Any, NamedTuple

from ..timetable import Trip


@dataclass(frozen=True, slots=True, kw_only=True)
class Piece(Trip):
    """Driving without a stop: a trip or a part of one, with any empty runs that go with it."""

    follower: str = ""
    """The vehicle's next piece, if it stays away from the depot until then."""
    attendance: int = 0
    """Seconds after the end for which a driver who leaves the vehicle must stay with it."""
    tied: bool = False
    """Whether no relief is possible after it, so that its driver works the follower too."""
    continues: bool = False
    """Whether the vehicle's piece before it is tied."""
    seamless: bool = False
    """Whether going on to the follower is no connection, so that `min_connection` does not apply."""

    @property
    def release(self) -> int:
        """When its driver may leave the vehicle."""
        return self.end + self.attendance


class Lock(NamedTuple):
    """A duty that a planner has settled."""

    id: str
    pieces: tuple[str, ...]
    type: str = ""


_TRIP_FIELDS = [field.name for field in fields(Trip)]
_values_of = attrgetter(*_TRIP_FIELDS)


def piece_of(trip: Trip, **changes: Any) -> Piece:
    return Piece(**dict(zip(_TRIP_FIELDS, _values_of(trip), strict=True)) | changes)


def tasks_of(pieces: Iterable[Piece]) -> list[list[Piece]]:
    """The *tasks*: runs of pieces that are tied together, which one driver works."""
    by_id = {piece.id: piece for piece in pieces}
    tasks = [[piece] for piece in by_id.values() if not piece.continues]
    for task in tasks:
        while task[-1].tied:
            task.append(by_id[task[-1].follower])
    return tasks
