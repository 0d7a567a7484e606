"""A timetable's trips as pieces of work, where nothing is known of the buses but their block_id."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from ..duties import Piece, Rulebook
from ..duties.pieces import piece_of
from ..rules.units import seconds
from ..timetable import Trip

BUSES_THAT_STAY = (
    "A bus is taken to stay out between two trips of its block if they meet at one place and the gap is no "
    "split. Only there do the rules on reliefs and on attending it apply."
)


def follows_buses(book: Rulebook) -> bool:
    return book.rules.duty.attend_vehicles or book.relief_points is not None


def pieces_of(book: Rulebook, trips: Sequence[Trip]) -> tuple[Piece, ...]:
    """One for each of `trips`, which are in the order in which they are worked."""
    changes: dict[str, dict[str, object]] = {trip.id: {} for trip in trips}
    for before, after in _stays(book, trips) if follows_buses(book) else ():
        within_trip = bool(before.whole) and before.whole == after.whole
        tied = not (book.allows_relief(before.end_stop) or book.allows_relief(after.start_stop))
        attended = tied or within_trip or book.rules.duty.attend_vehicles
        changes[before.id] |= {"follower": after.id, "tied": tied, "seamless": tied or within_trip}
        changes[before.id]["attendance"] = (after.start - before.end) * attended
        changes[after.id]["continues"] = tied
    return tuple(piece_of(trip, **changes[trip.id]) for trip in trips)


def _stays(book: Rulebook, trips: Sequence[Trip]) -> Iterator[tuple[Trip, Trip]]:
    """The pairs of trips between which a bus stands away from the depot."""
    blocks: dict[tuple[str, str], list[Trip]] = {}
    for trip in trips:
        if trip.block or trip.whole:
            blocks.setdefault((trip.block, "" if trip.block else trip.whole), []).append(trip)
    longest = book.rules.duty.min_split
    for block in blocks.values():
        for before, after in pairwise(block):
            gap, within_trip = after.start - before.end, bool(before.whole) and before.whole == after.whole
            meet = (
                book.travel.seconds(before.end_stop, after.start_stop) == 0 and before.end_stop != book.depot
            )
            if within_trip or (meet and gap >= 0 and (longest is None or gap < seconds(longest))):
                yield before, after
