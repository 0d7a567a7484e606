"""Time to get from one stop to another out of service."""

import math
from copy import copy
from typing import NamedTuple

from ..rules.travel import TravelRules
from .timetable import Stop, Timetable

EARTH_RADIUS_KM = 6371.0
_MOST_REMEMBERED = 200_000
"""Pairs of stops whose time is worked out only once."""
_EXAMPLE_KM = (2, 10, 50)


class PaceParams(NamedTuple):
    """Under `speed_from_trips`, a run of `km` as the crow flies takes `pace * km ** power` minutes.

    Attributes:
        power: Below 1, since longer runs find faster roads.
        least_km: Only trips whose ends are this far apart say anything of the pace.
        quantile: The pace is this quantile of theirs: the quick and direct ones.
        without_stops: The share of their time that is left when nobody gets on or off.
        town_km: The pace is never slower than `speed_kmh` over this distance.
        top_kmh: No run is faster than this on the road.
    """

    power: float = 0.75
    least_km: float = 2.0
    quantile: float = 0.1
    without_stops: float = 0.85
    town_km: float = 5.0
    top_kmh: float = 90.0


PARAMS = PaceParams()


def great_circle_km(origin: Stop, destination: Stop) -> float:
    first, second = math.radians(origin.latitude), math.radians(destination.latitude)
    across = math.radians(destination.longitude - origin.longitude)
    chord = (
        math.sin((second - first) / 2) ** 2 + math.cos(first) * math.cos(second) * math.sin(across / 2) ** 2
    )
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(chord)))


def _pace(timetable: Timetable, rules: TravelRules) -> float:
    stops, paces = timetable.stops, []
    for trip in timetable.whole_trips:
        placed = trip.start_stop in stops and trip.end_stop in stops and trip.end > trip.start
        if (
            placed
            and (km := great_circle_km(stops[trip.start_stop], stops[trip.end_stop])) >= PARAMS.least_km
        ):
            paces.append(PARAMS.without_stops * (trip.end - trip.start) / 60 / km**PARAMS.power)
    in_town = 60 * rules.detour / rules.speed_kmh * PARAMS.town_km ** (1 - PARAMS.power)
    return min(in_town, sorted(paces)[int(PARAMS.quantile * len(paces))]) if paces else in_town


class Travel:
    """The user's table, else an estimate from coordinates, else the shortest trip between the two."""

    def __init__(self, timetable: Timetable, rules: TravelRules) -> None:
        self._timetable, self._rules = timetable, rules
        self._known: dict[tuple[str, str], int | None] = dict(timetable.deadheads)
        self._speed_kmh = rules.speed_kmh
        self._pace = _pace(timetable, rules) if rules.speed_from_trips and timetable.stops else None
        self._scheduled: dict[frozenset[str], int] = {}
        for trip in timetable.trips:
            ends, length = frozenset((trip.start_stop, trip.end_stop)), trip.end - trip.start
            self._scheduled[ends] = min(length, self._scheduled.get(ends, length))

    def for_drivers(self) -> "Travel":
        """The times of a driver without a bus: the drivers' table, else at their speed, else a bus's."""
        timetable, speed = self._timetable, self._rules.driver_speed_kmh
        if speed is None and not timetable.driver_times:
            return self
        drivers, placed = copy(self), timetable.stops.keys()
        by_bus = {
            pair: time for pair, time in timetable.deadheads.items() if not (speed and placed >= set(pair))
        }
        drivers._known = {**by_bus, **timetable.driver_times}
        if speed is not None:
            drivers._speed_kmh, drivers._pace = speed, None
        return drivers

    def seconds(self, origin: str, destination: str) -> int | None:
        """None when nothing says how to get there. Zero means that the two stops are one place."""
        if origin == destination:
            return 0
        if (pair := (origin, destination)) in self._known:
            return self._known[pair]
        stops = self._timetable.stops
        if origin in stops and destination in stops:
            time = self.estimate(stops[origin], stops[destination])
        else:
            scheduled = self._scheduled.get(frozenset(pair))
            time = None if scheduled is None else max(1, scheduled)
        if len(self._known) < _MOST_REMEMBERED:
            self._known[pair] = time
        return time

    def estimate(self, origin: Stop, destination: Stop) -> int:
        km = great_circle_km(origin, destination)
        return 0 if km * 1000 <= self._rules.same_place_metres else 60 * self._minutes(km)

    def _minutes(self, km: float) -> int:
        minutes = km * self._rules.detour / self._speed_kmh * 60
        if self._pace is not None:
            quickest = km * self._rules.detour / PARAMS.top_kmh * 60
            minutes = min(minutes, max(quickest, self._pace * km**PARAMS.power))
        return math.ceil(minutes)

    def assumption(self) -> str:
        rules = self._rules
        lead = (
            "Travel that the deadhead table leaves out"
            if self._timetable.deadheads
            else "Travel between stops"
        )
        if not self._timetable.stops:
            return f"{lead} takes as long as the shortest scheduled trip between the two."
        estimate = f"{rules.detour:g} x the great-circle distance at {self._speed_kmh:g} km/h"
        if self._pace is not None:
            examples = ", ".join(f"{self._minutes(km)} for {km} km" for km in _EXAMPLE_KM)
            estimate = f"follows the timetable's quickest trips. In minutes, as the crow flies: {examples}"
        return f"{lead} takes no time within {rules.same_place_metres:g} m, and otherwise {estimate}."
