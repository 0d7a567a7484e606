"""The vehicle problem and its plans."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ...core.errors import InputError
from ..base import Instance, Solution, numbered
from ..clock import DAY
from ..crew import CrewInstance, Duty
from ..crew.order import times
from ..rules import Rules
from ..timetable import Timetable, Travel, Trip
from .depot import Depot, place_depot
from .stated import StatedLinks, stated_chains, stated_links, with_links_rising

_LONGEST_TIMETABLE = 3650 * DAY
"""The arrays' time for "never" must be longer than any gap between two trips."""


class Block(Solution):
    id: str = ""
    trips: tuple[str, ...]


class VehicleSolution(Solution):
    blocks: tuple[Block, ...]


@dataclass(frozen=True, repr=False)
class VehicleInstance(Instance):
    """Every trip of the timetable goes into exactly one block, which starts and ends at the depot."""

    problem = "vehicles"
    objectives = ("vehicles", "cost")

    timetable: Timetable
    rules: Rules
    fixed_order: bool = False
    """Whether simultaneous trips of no length are worked only in the order of `trips`, as duties are."""

    def __post_init__(self) -> None:
        if self.trips and max(trip.end for trip in self.trips) - self.trips[0].start > _LONGEST_TIMETABLE:
            raise InputError(
                f"{self.timetable.name}: the trips from {self.trips[0].id} on span more than ten years. "
                "Give times as seconds after the service day's midnight."
            )
        modes = sorted({trip.mode or "bus" for trip in self.trips})
        assumed = (
            Travel(self.timetable, self.rules.travel).assumption(),
            self.depot.assumption,
            f"A bus lays over for at least {self.rules.vehicle.min_layover:g} minutes between trips.",
            f"Each mode has its own vehicles, from one depot: {', '.join(modes)}." if len(modes) > 1 else "",
            self._stated.assumption,
            *(self.crew.order_assumptions if self.fixed_order else ()),
        )
        object.__setattr__(self, "name", self.timetable.name)
        object.__setattr__(self, "assumptions", (*self.timetable.assumptions, *filter(None, assumed)))

    def __repr__(self) -> str:
        return f"<vehicles instance {self.name}: {len(self.trips)} trips>"

    @cached_property
    def depot(self) -> Depot:
        return place_depot(self.timetable, self.rules)

    @cached_property
    def crew(self) -> CrewInstance:
        """The same trips as drivers see them. Buses share its order of trips and its travel times."""
        crew = CrewInstance(self.depot.timetable, self.rules)
        if all(crew.index[before] < crew.index[after] for before, after in self.next_trips.items()):
            return crew
        timetable = replace(crew.timetable, trips=with_links_rising(crew.trips, self.next_trips))
        return replace(crew, timetable=timetable, in_order=True)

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

    @property
    def trips(self) -> tuple[Trip, ...]:
        """In order of time, and each before its stated next. Solvers index this."""
        return self.crew.trips

    @property
    def index(self) -> Mapping[str, int]:
        return self.crew.index

    @property
    def travel(self) -> Travel:
        return self.crew.travel

    def pull_out(self, stop: str) -> int:
        """Seconds from the depot to a terminal."""
        return self.travel.seconds(self.depot.name, stop) or 0

    def pull_in(self, stop: str) -> int:
        return self.travel.seconds(stop, self.depot.name) or 0

    @cached_property
    def deadhead_limit(self) -> int:
        """The seconds at which the deadhead curve ends."""
        if (minutes := self.rules.vehicle_cost.deadhead_limit) is not None:
            return round(60 * minutes)
        return max((max(self.pull_out(stop), self.pull_in(stop)) for stop in self.crew.stops), default=0)

    @cached_property
    def minimum_fleet(self) -> int:
        from .arrays import bus_data
        from .timelines import minimum_fleet

        return minimum_fleet(bus_data(self))

    def with_only(self, trips: Iterable[str]) -> "VehicleInstance":
        kept = CrewInstance(self.timetable, self.rules).with_only(trips).timetable
        # The depot may be a stop of the trips that are left out.
        named = {(self.depot.name, self.depot.name): 0} if self.rules.vehicle.depot else {}
        return replace(self, timetable=replace(kept, deadheads={**kept.deadheads, **named}))

    def solution(self, blocks: Iterable[Sequence[int]]) -> VehicleSolution:
        """A plan from lists of trip indices."""
        ordered = sorted(map(self.in_order, blocks))
        ids = ([self.trips[trip].id for trip in block] for block in ordered)
        return named_blocks(dict(zip(numbered("B", len(ordered)), ids, strict=True)))

    def in_order(self, block: Iterable[int]) -> list[int]:
        """Trip indices by time. Simultaneous ones stay as they are listed, unless their order is fixed."""
        trips = self.trips
        return sorted(block) if self.fixed_order else sorted(block, key=lambda trip: times(trips[trip]))

    def indices(self, blocks: Iterable[Block | Duty]) -> list[list[int]]:
        """Each block's or duty's trip indices, rising, without unknown ids."""
        return [sorted({self.index[trip] for trip in block.trips if trip in self.index}) for block in blocks]

    def given(self) -> VehicleSolution:
        """The blocks that the timetable itself names. A trip without a block_id has a bus of its own.

        Where a link is stated, it shares the bus of the trips that it is linked to.
        """
        if self.trips and not any(trip.block for trip in self.trips):
            raise InputError(f"{self.name}: no trip has a block_id, so the timetable holds no blocks.")
        blocks: dict[str, list[str]] = {}
        for chain in self.chains:
            shared = next((trip.block for trip in chain if trip.block), own_block_id(chain[0]))
            for trip in chain:
                blocks.setdefault(trip.block or shared, []).append(trip.id)
        return named_blocks({name: sorted(ids, key=self.index.__getitem__) for name, ids in blocks.items()})


def own_block_id(trip: Trip) -> str:
    """The name of the block that a trip without a block_id gets."""
    return f"({trip.id})"


def named_blocks(trips: Mapping[str, Sequence[str]]) -> VehicleSolution:
    return VehicleSolution(blocks=tuple(Block(id=name, trips=tuple(ids)) for name, ids in trips.items()))
