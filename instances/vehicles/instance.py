"""The vehicle problem and its plans."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ...core.errors import InputError
from ..base import Instance, Solution, numbered
from ..crew import CrewInstance, Duty
from ..rules import Rules
from ..timetable import Timetable, Travel, Trip
from .depot import Depot, place_depot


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

    def __post_init__(self) -> None:
        self.timetable.require_few_terminals()
        assumed = (
            Travel(self.timetable, self.rules.travel).assumption(),
            self.depot.assumption,
            f"A bus lays over for at least {self.rules.vehicle.min_layover:g} minutes between trips.",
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
        return CrewInstance(self.depot.timetable, self.rules)

    @property
    def trips(self) -> tuple[Trip, ...]:
        """In the order that a block works them. Solvers index this."""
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
        return VehicleInstance(replace(kept, deadheads={**kept.deadheads, **named}), self.rules)

    def solution(self, blocks: Iterable[Sequence[int]]) -> VehicleSolution:
        """A plan from lists of trip indices."""
        ordered = sorted(map(sorted, blocks))
        ids = ([self.trips[trip].id for trip in block] for block in ordered)
        return named_blocks(dict(zip(numbered("B", len(ordered)), ids, strict=True)))

    def indices(self, blocks: Iterable[Block | Duty]) -> list[list[int]]:
        """Each block's or duty's trip indices, in order, without unknown ids."""
        return [sorted({self.index[trip] for trip in block.trips if trip in self.index}) for block in blocks]

    def given(self) -> VehicleSolution:
        """The blocks that the timetable itself names. A trip without a block_id has a bus of its own."""
        if self.trips and not any(trip.block for trip in self.trips):
            raise InputError(f"{self.name}: no trip has a block_id, so the timetable holds no blocks.")
        blocks: dict[str, list[str]] = {}
        for trip in self.trips:
            blocks.setdefault(trip.block or f"({trip.id})", []).append(trip.id)
        return named_blocks(blocks)


def named_blocks(trips: Mapping[str, Sequence[str]]) -> VehicleSolution:
    return VehicleSolution(blocks=tuple(Block(id=name, trips=tuple(ids)) for name, ids in trips.items()))
