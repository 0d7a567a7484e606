"""Trips and stops."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from ...core.errors import InputError

MAX_TRIPS = 50_000
MAX_TERMINALS = 2_000
PART_SIGN = "#"
"""Between a trip's id and the number of one of its parts."""


@dataclass(frozen=True, slots=True)
class Trip:
    """One run in service, which needs a vehicle and a driver throughout.

    Attributes:
        id: Unique in its timetable.
        start: Seconds after the service day's midnight, so it may pass 24 hours.
        end: Likewise, and no earlier than `start`.
        start_stop: A stop's id. Like the stop, route and block below, it is empty when not known.
        end_stop: A stop's id.
        route: The `route_id`.
        block: The `block_id` that the timetable itself gives it.
        mode: The kind of vehicle, such as "tram". Empty for an ordinary bus. Modes never share a vehicle.
        next_trip: The id of the trip that the same vehicle must work next, or empty.
        whole: Where relief points cut a trip into parts, the id of that trip. Otherwise empty.
    """

    id: str
    start: int
    end: int
    start_stop: str = ""
    end_stop: str = ""
    route: str = ""
    block: str = ""
    mode: str = ""
    next_trip: str = ""
    whole: str = ""


@dataclass(frozen=True, slots=True)
class Stop:
    """A stop's name, and its position in degrees."""

    name: str
    latitude: float
    longitude: float


@dataclass(frozen=True)
class Timetable:
    """One service day's trips, in the order of the input, and what is known of the places between them."""

    name: str
    trips: tuple[Trip, ...]
    stops: Mapping[str, Stop] = field(default_factory=dict)
    """The stops whose position is known: for a feed, also those where no trip starts or ends."""
    deadheads: Mapping[tuple[str, str], int] = field(default_factory=dict)
    """The user's seconds from one stop to another."""
    assumptions: tuple[str, ...] = ()
    feed_terminals: frozenset[str] = frozenset()
    """Where the feed's trips start or end on any date, so that all its days can assume one depot."""
    relief_points: Mapping[str, bool] | None = None
    """The user's stops for reliefs, each with whether a break may be taken there. None for all terminals."""
    driver_times: Mapping[tuple[str, str], int] = field(default_factory=dict)
    """The user's seconds from one stop to another, for a driver without a bus."""

    @cached_property
    def parts(self) -> Mapping[str, Sequence[Trip]]:
        """By the id of each trip that relief points cut, its parts in order."""
        parts: dict[str, list[Trip]] = {}
        for part in sorted((trip for trip in self.trips if trip.whole), key=lambda trip: trip.start):
            parts.setdefault(part.whole, []).append(part)
        return parts

    @cached_property
    def whole_trips(self) -> Sequence[Trip]:
        """The trips as they were before any was cut."""
        wholes = {parts[0].id: whole for whole, parts in self.parts.items()}

        def joined(first: Trip) -> Trip:
            last = self.parts[first.whole][-1] if first.whole else first
            ends = {"end": last.end, "end_stop": last.end_stop, "whole": ""}
            following = wholes.get(last.next_trip, last.next_trip)
            return replace(first, id=first.whole or first.id, next_trip=following, **ends)

        if not wholes:
            return self.trips
        return [joined(trip) for trip in self.trips if not trip.whole or trip.id in wholes]

    def expanded(self, ids: Iterable[str]) -> tuple[str, ...]:
        """These trip ids, with the ids of its parts in place of a trip that is cut."""
        if not self.parts:
            return tuple(ids)
        named = ([part.id for part in self.parts[id_]] if id_ in self.parts else [id_] for id_ in ids)
        return tuple(id_ for some in named for id_ in some)

    def wholes(self, ids: Iterable[str]) -> tuple[str, ...]:
        """These trip ids, each once, with a trip's own id in place of any of its parts."""
        return tuple(dict.fromkeys(self._whole_of.get(id_, id_) for id_ in ids))

    @cached_property
    def _whole_of(self) -> Mapping[str, str]:
        return {part.id: part.whole for part in self.trips if part.whole}

    def collapsed(self, ids: Sequence[str]) -> tuple[str, ...]:
        """The inverse of `expanded`: a trip's own id stands for all of its parts in a row."""
        found, position = [], 0
        while position < len(ids):
            whole = ids[position].rpartition(PART_SIGN)[0]
            parts = [part.id for part in self.parts.get(whole, ())]
            complete = bool(parts) and list(ids[position : position + len(parts)]) == parts
            found.append(whole if complete else ids[position])
            position += len(parts) if complete else 1
        return tuple(found)

    @property
    def terminals(self) -> set[str]:
        """The stops where a trip starts or ends."""
        return {stop for trip in self.trips for stop in (trip.start_stop, trip.end_stop)}

    def with_only(self, trips: Iterable[str]) -> "Timetable":
        """With only the trips that have these ids."""
        kept = set(trips)
        return replace(self, trips=tuple(trip for trip in self.trips if trip.id in kept))

    def require_few_terminals(self) -> None:
        """Solvers keep a table of the times between all terminals."""
        if len(self.terminals) > MAX_TERMINALS:
            raise InputError(
                f"{self.name}: trips start or end at more than {MAX_TERMINALS:,} stops, "
                "which is the limit. Plan one depot's routes at a time, with --routes."
            )


def listed(words: Sequence[str], most: int = 5) -> str:
    """The first few of `words`, for a message."""
    return ", ".join(words[:most]) + (f" and {len(words) - most:,} more" if len(words) > most else "")


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
