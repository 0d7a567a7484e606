"""Trips and stops."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from ...core.errors import InputError

MAX_TRIPS = 50_000
MAX_TERMINALS = 2_000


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
