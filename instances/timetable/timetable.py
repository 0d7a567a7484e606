"""Trips and stops."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Trip:
    """Times are seconds after midnight. A stop, route or block that is not known is the empty string."""

    id: str
    start: int
    end: int
    start_stop: str = ""
    end_stop: str = ""
    route: str = ""
    block: str = ""


@dataclass(frozen=True, slots=True)
class Stop:
    name: str
    latitude: float
    longitude: float


@dataclass(frozen=True)
class Timetable:
    name: str
    trips: tuple[Trip, ...]
    stops: Mapping[str, Stop] = field(default_factory=dict)
    """The stops whose position is known."""
    deadheads: Mapping[tuple[str, str], int] = field(default_factory=dict)
    """The user's seconds from one stop to another."""
    assumptions: tuple[str, ...] = ()
