"""What drivers work, once the blocks are known.

A trip's *piece* is the trip with the pull-out before it and the deadhead or pull-in after it. Where no relief
is possible after that, the piece is *tied* to the bus's next. Pieces that are tied together form a *task*.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ..clock import DAY, parse_time
from ..duties import Piece, Rulebook
from ..duties.pieces import piece_of
from ..timetable import Trip
from ..vehicles import Block, VehicleInstance
from ..vehicles.links import link_between


class Ending(NamedTuple):
    """The fields of a `Piece` that follow from what its bus does next."""

    end: int
    end_stop: str
    follower: str = ""
    attendance: int = 0
    tied: bool = False
    seamless: bool = False


@dataclass(frozen=True)
class Cutter:
    """Cuts the blocks of `vehicles` into pieces."""

    vehicles: VehicleInstance
    book: Rulebook

    @cached_property
    def reliefs(self) -> dict[str, int]:
        """By trip id, the seconds that the bus must stand after it for its driver to leave."""
        rules = self.book.rules.vehicle_crew
        peaks = [((parse_time(first) or 0), (parse_time(last) or 0) + 60) for first, last in rules.peaks]

        def minutes(trip: Trip) -> float:
            in_peak = any((trip.end - first) % DAY < last - first for first, last in peaks)
            return 0 if self.goes_on(trip) else rules.peak_relief if in_peak else rules.relief

        return {trip.id: round(60 * minutes(trip)) for trip in self.vehicles.trips}

    def goes_on(self, trip: Trip) -> bool:
        """Whether it is a part that ends in the middle of its trip."""
        return bool(trip.whole) and trip.id != self.vehicles.timetable.parts[trip.whole][-1].id

    def ending(self, trip: Trip, following: Trip | None) -> Ending:
        """How a trip's piece ends, if its bus works `following` next."""
        vehicles, book = self.vehicles, self.book
        if following is None or (link := link_between(vehicles, trip, following)).via_depot:
            return Ending(trip.end + vehicles.pull_in(trip.end_stop), vehicles.depot.name)
        if not link.legal:
            return Ending(trip.end, trip.end_stop, following.id)
        if link.standing < self.reliefs[trip.id]:
            return Ending(following.start, following.start_stop, following.id, tied=True, seamless=True)
        moves = vehicles.travel.seconds(trip.end_stop, following.start_stop) != 0
        stop = following.start_stop if moves else trip.end_stop
        tied = not (book.allows_relief(stop) or book.allows_relief(following.start_stop))
        attendance = link.standing * (tied or book.rules.duty.attend_vehicles)
        return Ending(
            following.start - link.standing, stop, following.id, attendance, tied, tied or self.goes_on(trip)
        )

    def cut(self, name: str, trips: Sequence[Trip]) -> list[Piece]:
        """The pieces of one block."""
        vehicles, pieces = self.vehicles, list[Piece]()
        for trip, following in zip(trips, [*trips[1:], None], strict=True):
            start = (
                {"continues": pieces[-1].tied}
                if pieces and pieces[-1].follower
                else {
                    "start": trip.start - vehicles.pull_out(trip.start_stop),
                    "start_stop": vehicles.depot.name,
                }
            )
            pieces.append(piece_of(trip, block=name, **start, **self.ending(trip, following)._asdict()))
        return pieces

    def cut_blocks(self, blocks: Iterable[Block]) -> dict[str, Piece]:
        """By trip id."""
        trips, blocks = self.vehicles.trips, list(blocks)
        return {
            piece.id: piece
            for number, (block, known) in enumerate(
                zip(blocks, self.vehicles.indices(blocks), strict=True), 1
            )
            if known
            for piece in self.cut(block.id or str(number), [trips[trip] for trip in known])
        }
