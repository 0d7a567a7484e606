"""Time to get from one stop to another out of service."""

import math

from ..rules.travel import TravelRules
from .timetable import Stop, Timetable

EARTH_RADIUS_KM = 6371.0


def great_circle_km(origin: Stop, destination: Stop) -> float:
    first, second = math.radians(origin.latitude), math.radians(destination.latitude)
    across = math.radians(destination.longitude - origin.longitude)
    chord = (
        math.sin((second - first) / 2) ** 2 + math.cos(first) * math.cos(second) * math.sin(across / 2) ** 2
    )
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(chord)))


class Travel:
    """The user's table, else an estimate from coordinates, else the shortest trip between the two."""

    def __init__(self, timetable: Timetable, rules: TravelRules) -> None:
        self._timetable = timetable
        self._rules = rules
        self._scheduled: dict[frozenset[str], int] = {}
        for trip in timetable.trips:
            ends, length = frozenset((trip.start_stop, trip.end_stop)), trip.end - trip.start
            self._scheduled[ends] = min(length, self._scheduled.get(ends, length))

    def seconds(self, origin: str, destination: str) -> int | None:
        """None when nothing says how to get there. Zero means that the two stops are one place."""
        if origin == destination:
            return 0
        if (origin, destination) in self._timetable.deadheads:
            return self._timetable.deadheads[origin, destination]
        stops = self._timetable.stops
        if origin in stops and destination in stops:
            return self.estimate(stops[origin], stops[destination])
        scheduled = self._scheduled.get(frozenset((origin, destination)))
        return None if scheduled is None else max(1, scheduled)

    def estimate(self, origin: Stop, destination: Stop) -> int:
        km, rules = great_circle_km(origin, destination), self._rules
        if km * 1000 <= rules.same_place_metres:
            return 0
        return 60 * math.ceil(km * rules.detour / rules.speed_kmh * 60)

    def assumption(self) -> str:
        rules = self._rules
        lead = (
            "Travel that the deadhead table leaves out"
            if self._timetable.deadheads
            else "Travel between stops"
        )
        if not self._timetable.stops:
            return f"{lead} takes as long as the shortest scheduled trip between the two."
        return (
            f"{lead} takes no time within {rules.same_place_metres:g} m, and otherwise "
            f"{rules.detour:g} x the great-circle distance at {rules.speed_kmh:g} km/h."
        )
