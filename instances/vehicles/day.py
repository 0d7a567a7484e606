"""A timetable as buses see it: the trips in order, the depot, and which trips must or may share a bus."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from ..rules import Rules
from ..timetable import Timetable, Travel, Trip
from ..timetable.depot import Depot, place_depot
from ..timetable.order import times, working_order
from .stated import StatedLinks, stated_chains, stated_links, with_links_rising

RETURN_MARGIN = 1e-12
"""A return to the depot must save this share of the cost of waiting, so that rounding decides no tie."""


@dataclass(frozen=True, repr=False)
class BusDay:
    """All that links and arrays are made from. `VehicleInstance` adds the plans, and lists the attributes."""

    timetable: Timetable
    rules: Rules
    fixed_order: bool = False

    @cached_property
    def depot(self) -> Depot:
        return place_depot(self.timetable, self.rules)

    @cached_property
    def travel(self) -> Travel:
        return Travel(self.depot.timetable, self.rules.travel)

    @cached_property
    def trips(self) -> tuple[Trip, ...]:
        return with_links_rising(
            list(working_order(self.timetable.trips, self.travel, None)), self.next_trips
        )

    @cached_property
    def index(self) -> Mapping[str, int]:
        return {trip.id: position for position, trip in enumerate(self.trips)}

    @cached_property
    def stops(self) -> list[str]:
        return sorted(self.timetable.terminals)

    def in_order(self, block: Iterable[int]) -> list[int]:
        """Trip indices by time. Simultaneous ones stay as they are listed, unless their order is fixed."""
        trips = self.trips
        return sorted(block) if self.fixed_order else sorted(block, key=lambda trip: times(trips[trip]))

    @cached_property
    def _stated(self) -> StatedLinks:
        return stated_links(self.timetable.trips)

    @property
    def next_trips(self) -> Mapping[str, str]:
        """By trip id, the trip that the same vehicle must work next: each `next_trip` that can be kept."""
        return self._stated.following

    def may_link(self, before: Trip, after: Trip) -> bool:
        """Whether modes and stated links let a vehicle work one trip right after another, given the time."""
        if before.id in self._stated.following or after.id in self._stated.previous:
            return self._stated.following.get(before.id) == after.id
        return before.mode == after.mode

    @cached_property
    def chains(self) -> list[list[Trip]]:
        """The trips, joined by their stated links. A block is made of whole chains."""
        return stated_chains(self.trips, self.next_trips)

    def pull_out(self, stop: str) -> int:
        """Seconds from the depot to a terminal."""
        return self.travel.seconds(self.depot.name, stop) or 0

    def pull_in(self, stop: str) -> int:
        """Seconds from a terminal to the depot."""
        return self.travel.seconds(stop, self.depot.name) or 0

    @cached_property
    def deadhead_limit(self) -> int:
        """The seconds at which the deadhead curve ends."""
        if (minutes := self.rules.vehicle_cost.deadhead_limit) is not None:
            return round(60 * minutes)
        return max((max(self.pull_out(stop), self.pull_in(stop)) for stop in self.stops), default=0)
