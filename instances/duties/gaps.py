"""What a driver does between two pieces, as the checker sees it. Times are seconds."""

from typing import NamedTuple

from ..rules.units import seconds
from .pieces import Piece
from .rulebook import Rulebook


class Gap(NamedTuple):
    """The driver travels to `place`, rests there from `start` to `end`, and travels on to the next piece."""

    place: str
    start: int
    end: int
    travel_before: int = 0
    travel_after: int = 0
    unpaid: int = 0
    """The length of the split, if it is one."""
    restful: bool = False
    """Whether a break may be taken at that place."""

    @property
    def is_split(self) -> bool:
        return self.unpaid > 0

    @property
    def travel(self) -> int:
        return self.travel_before + self.travel_after


def gap_between(book: Rulebook, before: Piece, after: Piece) -> Gap:
    """A split if there is time for one. Else a rest where the driver is, or where breaks are allowed."""
    free = max(0, after.start - before.release)
    stays = before.follower == after.id
    ride = 0 if stays else min(book.travel.seconds(before.end_stop, after.start_stop) or 0, free)
    here = Gap(before.end_stop, before.end, after.start - ride, travel_after=ride)
    if split := _split(book, before, after, here):
        return split
    if book.allows_break(before.end_stop):
        return here._replace(restful=True)
    ways = [_by_way_of(book, before, place, after) for place in (after.start_stop, *book.break_places)]
    allowed = [way for way in ways if way and way.start <= way.end and book.allows_break(way.place)]
    away = min(allowed, key=lambda way: (way.travel, way.travel_before), default=None)
    return away if away and _is_worth_going(book, before, away, after) else here


def break_length(book: Rulebook, before: Piece, gap: Gap, after: Piece) -> int | None:
    """How much of a gap counts towards a break. None if no break may be taken in it."""
    if not gap.restful:
        return None
    return after.start - before.end if book.rules.duty.travel_in_breaks else gap.end - gap.start


def _split(book: Rulebook, before: Piece, after: Piece, here: Gap) -> Gap | None:
    rules = book.rules.duty
    if rules.split_at_base and book.base is not None:
        gap = _by_way_of(book, before, book.base, after)
    else:
        gap = here._replace(start=before.release, restful=True)
    if rules.min_split is None or gap is None:
        return None
    unpaid = gap.end - gap.start + gap.travel * (rules.travel_in_splits and not rules.split_at_base)
    return gap._replace(unpaid=unpaid) if unpaid >= seconds(rules.min_split) else None


def _by_way_of(book: Rulebook, before: Piece, place: str, after: Piece) -> Gap | None:
    there, back = book.travel.seconds(before.end_stop, place), book.travel.seconds(place, after.start_stop)
    if there is None or back is None:
        return None
    return Gap(place, before.release + there, after.start - back, there, back, restful=True)


def _is_worth_going(book: Rulebook, before: Piece, away: Gap, after: Piece) -> bool:
    """Whether the rest would count for something."""
    rules = book.rules.duty
    is_meal = rules.meal_part is not None and away.end - away.start >= seconds(rules.meal_part)
    return is_meal or (break_length(book, before, away, after) or 0) >= seconds(rules.least_break_part)
