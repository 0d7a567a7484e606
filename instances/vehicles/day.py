"""A timetable as buses see it: the trips in order, the depot, and which trips must or may share a bus."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from ..rules import Rules
from ..timetable import Timetable, Travel, Trip
from ..timetable.depot import Depot, place_depot
from ..timetable.order import times, working_order
from ..timetable.timetable import counted, listed
from .settled import Blocks, LockedBlock, Settled, own_blocks, settled_blocks
from .stated import StatedLinks, stated_chains, stated_links, with_links_rising

RETURN_MARGIN = 1e-12
"""A return to the depot must save this share of the cost of waiting, so that rounding decides no tie."""


@dataclass(frozen=True, repr=False)
class BusDay:
    """All that links and arrays are made from. `VehicleInstance` adds the plans, and lists the attributes."""

    timetable: Timetable
    rules: Rules
    fixed_order: bool = False
    locked_blocks: tuple[LockedBlock, ...] = ()
    keeps_blocks: bool = False
    aside: frozenset[str] = frozenset()

    @cached_property
    def depot(self) -> Depot:
        return place_depot(self.timetable, self.rules)

    @cached_property
    def travel(self) -> Travel:
        return Travel(self.depot.timetable, self.rules.travel)

    @cached_property
    def _all_trips(self) -> tuple[Trip, ...]:
        ordered = list(working_order(self.timetable.trips, self.travel, None))
        return with_links_rising(ordered, self._stated.following)

    @cached_property
    def trips(self) -> tuple[Trip, ...]:
        return tuple(trip for trip in self._all_trips if trip.id not in self.aside)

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
        return stated_links([trip for trip in self.timetable.trips if trip.id not in self.aside])

    @cached_property
    def _own_blocks(self) -> Blocks:
        return own_blocks(stated_chains(self.trips, self._stated.following), self.index)

    @cached_property
    def _settled(self) -> Settled:
        own = self._own_blocks if self.keeps_blocks else {}
        blocks, said = settled_blocks(self.locked_blocks, own, self._all_trips if self.locked_blocks else ())
        left = {name: [trip for trip in trips if trip.id not in self.aside] for name, trips in blocks.items()}
        return Settled({name: trips for name, trips in left.items() if trips}, said)

    @property
    def settled_blocks(self) -> Blocks:
        """By id, the trips of each block that is kept or locked. No other trip joins one."""
        return self._settled.blocks

    @cached_property
    def settled_in(self) -> Mapping[str, str]:
        """By trip id, the id of its settled block."""
        return {trip.id: name for name, trips in self.settled_blocks.items() for trip in trips}

    @cached_property
    def next_trips(self) -> Mapping[str, str]:
        """By trip id, the trip that the same vehicle must work next: in a settled block, or as stated."""
        settled = self.settled_in
        stated = {
            one: other for one, other in self._stated.following.items() if not {one, other} & settled.keys()
        }
        return stated | {
            one.id: other.id for trips in self.settled_blocks.values() for one, other in pairwise(trips)
        }

    @cached_property
    def _followers(self) -> frozenset[str]:
        return frozenset(self.next_trips.values())

    def is_stated(self, before: Trip, after: Trip) -> bool:
        """Whether the timetable itself links the two trips. Their bus then goes straight on."""
        return self._stated.following.get(before.id) == after.id == self.next_trips.get(before.id)

    def may_link(self, before: Trip, after: Trip) -> bool:
        """Whether modes, links and settled blocks let one trip follow another on a bus, given the time."""
        if before.id in self.next_trips or after.id in self._followers:
            return self.next_trips.get(before.id) == after.id
        return (
            before.mode == after.mode and before.id not in self.settled_in and after.id not in self.settled_in
        )

    def layover(self, trip: Trip) -> int:
        """The least seconds that a bus stands after a trip, unless it changes route or runs empty."""
        rules = self.rules.vehicle
        own = [rules.layover_by_route.get(trip.route), rules.layover_by_stop.get(trip.end_stop)]
        if own == [None, None] and not rules.layover_share:
            return round(60 * rules.min_layover)
        length = trip.end - (self.timetable.parts[trip.whole][0] if trip.whole else trip).start
        given = [value for value in own if value is not None]
        minutes = [
            float(value[:-1]) / 100 * length if isinstance(value, str) else 60 * value for value in given
        ]
        return round(max(minutes or [60 * rules.min_layover, rules.layover_share * length]))

    def link_assumptions(self) -> Iterable[str]:
        yield self._stated.assumption
        yield self._settled.assumption
        broken = [
            f"{one} to {other}"
            for one, other in self._stated.following.items()
            if self.next_trips.get(one) != other
        ]
        if broken:
            yield f"The settled blocks overrule {counted(len(broken), 'stated link')}: {listed(broken)}."

    @cached_property
    def chains(self) -> list[list[Trip]]:
        """The trips, joined by `next_trips`. A block is made of whole chains."""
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
