"""The vehicle problem and its plans."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, combinations, count, groupby
from typing import TYPE_CHECKING, Protocol

from ...core.errors import InputError
from ..base import Instance, Solution, numbered
from ..clock import DAY
from ..timetable import Travel, Trip
from ..timetable.order import order_assumptions, times
from .assumptions import layover_assumptions, timed_links_assumption
from .day import BusDay
from .links import link_between, link_cost, run_cost
from .stated import stated_chains

if TYPE_CHECKING:
    import networkx as nx

_LONGEST_TIMETABLE = 3650 * DAY
"""The arrays' time for "never" must be longer than any gap between two trips."""


class Block(Solution):
    """One bus's day, from the depot and back to it.

    Attributes:
        id: Its name, which may be empty.
        trips: The ids of its trips. They are worked in order of time, so the order here matters only between
            trips of no length at one moment. Empty runs and returns to the depot follow from the rules.
    """

    id: str = ""
    trips: tuple[str, ...]


class VehicleSolution(Solution):
    """A plan for the buses.

    Attributes:
        blocks: One for each bus. A legal plan has each trip in exactly one.
    """

    blocks: tuple[Block, ...]


class _HasTrips(Protocol):
    @property
    def trips(self) -> tuple[str, ...]: ...


@dataclass(frozen=True, repr=False)
class VehicleInstance(BusDay, Instance):
    """Every trip of the timetable goes into exactly one block, which starts and ends at the depot.

    The fewest `vehicles` come first, and then the least `cost`. A plan is a cover of `to_networkx()` by
    disjoint paths, and `solution` makes one from trip indices. Times are seconds, but minutes in `rules`.

    Attributes:
        timetable: The trips as they were read, with the stops' positions and the user's deadhead times.
        rules: Its sections `vehicle`, `vehicle_cost` and `travel` apply.
        fixed_order: Whether simultaneous trips of no length are worked only in the order of `trips`, as
            duties work them.
        locked_blocks: Blocks that a planner has settled, each with an `id` and the ids of its `trips`.
        keeps_blocks: Whether the timetable's own blocks are settled too.
        aside: The ids of the timetable's trips that are not to be planned.
        trips: In order of time, and each before its stated next. A *trip index* is a position in this.
        index: Each trip id's index.
        stops: The ids of the terminals, sorted.
        depot: The depot's `name`, and the timetable with the depot as one of its places.
        travel: `travel.seconds(origin, destination)` is the time of an empty run, or None if none is known.
            `pull_out(stop)` and `pull_in(stop)` are the times from and to the depot.
        settled_blocks: By id, the trips of each block that is locked or kept.
        next_trips: By trip id, the trip that the same bus must work next.
        chains: The trips, joined by those links. A block is made of whole chains.
    """

    problem = "vehicles"
    objectives = ("vehicles", "cost")

    def __post_init__(self) -> None:
        self.timetable.require_few_terminals()
        if self.trips and max(trip.end for trip in self.trips) - self.trips[0].start > _LONGEST_TIMETABLE:
            raise InputError(
                f"{self.timetable.name}: the trips from {self.trips[0].id} on span more than ten years. "
                "Give times as seconds after the service day's midnight."
            )
        modes = sorted({trip.mode or "bus" for trip in self.trips})
        assumed = (
            Travel(self.timetable, self.rules.travel).assumption(),
            self.depot.assumption,
            *layover_assumptions(self),
            f"Each mode has its own vehicles, from one depot: {', '.join(modes)}." if len(modes) > 1 else "",
            *self.link_assumptions(),
            timed_links_assumption(self),
            *(order_assumptions(self.trips) if self.fixed_order else ()),
        )
        object.__setattr__(self, "name", self.timetable.name)
        object.__setattr__(self, "assumptions", (*self.timetable.assumptions, *filter(None, assumed)))

    def __repr__(self) -> str:
        return f"<vehicles instance {self.name}: {len(self.trips)} trips>"

    @cached_property
    def minimum_fleet(self) -> int:
        """The fewest buses that work the trips in the order of `trips`, by a maximum flow."""
        from .arrays import bus_data
        from .timelines import minimum_fleet

        return minimum_fleet(bus_data(self))

    def to_networkx(self) -> "nx.DiGraph":
        """The connection graph: a node for each trip id, and an edge where one bus may work both in turn.

        A node has its `trip`, and the `pull_out_cost` and `pull_in_cost` of a block that starts or ends with
        it. Each is None where a stated link forbids that. An edge has its `cost`, and `via_depot`.
        Only trips of no length at one moment can form a cycle. Every pair of trips is looked at, so this
        suits a few thousand.
        """
        import networkx as nx

        graph, followers = nx.DiGraph(name=self.name), set(self.next_trips.values())
        for trip in self.trips:
            out, back = self.pull_out(trip.start_stop), self.pull_in(trip.end_stop)
            graph.add_node(
                trip.id,
                trip=trip,
                pull_out_cost=None if trip.id in followers else run_cost(self, out),
                pull_in_cost=None if trip.id in self.next_trips else run_cost(self, back),
            )
        ties = () if self.fixed_order else groupby(self.trips, times)
        falling = (pair[::-1] for _, tied in ties for pair in combinations(tied, 2))
        for before, after in chain(combinations(self.trips, 2), falling):
            if before.end <= after.start and (link := link_between(self, before, after)).legal:
                cost = link_cost(self, before, after, link)
                graph.add_edge(before.id, after.id, cost=cost, via_depot=link.via_depot)
        return graph

    def with_only(self, trips: Iterable[str]) -> "VehicleInstance":
        """The instance with only the trips that have these ids."""
        kept = self.timetable.with_only(trips)
        # The depot may be a stop of the trips that are left out.
        named = {(self.depot.name, self.depot.name): 0} if self.rules.vehicle.depot else {}
        ids = {trip.id for trip in kept.trips}
        locks = tuple(lock for lock in self.locked_blocks if ids.issuperset(lock.trips))
        return replace(
            self, timetable=replace(kept, deadheads={**kept.deadheads, **named}), locked_blocks=locks
        )

    def solution(self, blocks: Iterable[Sequence[int]]) -> VehicleSolution:
        """A plan from lists of trip indices. A settled block keeps its id, and no other takes one."""
        ids = [[self.trips[trip].id for trip in block] for block in sorted(map(self.in_order, blocks))]
        settled = {tuple(trip.id for trip in trips): name for name, trips in self.settled_blocks.items()}
        names = (
            name
            for name in numbered("B", len(ids) + len(self.locked_blocks))
            if name not in self.settled_blocks
        )
        spare = (name for name in map("B-{}".format, count(1)) if name not in self.settled_blocks)
        return named_blocks({settled.get(tuple(trips)) or next(chain(names, spare)): trips for trips in ids})

    def indices(self, blocks: Iterable[_HasTrips]) -> list[list[int]]:
        """Each block's or duty's trip indices, rising, without unknown ids."""
        return [sorted({self.index[trip] for trip in block.trips if trip in self.index}) for block in blocks]

    def given(self) -> VehicleSolution:
        """The blocks that the timetable itself names. A trip without a block_id has a bus of its own.

        Where a link is stated, it shares the bus of the trips that it is linked to.
        """
        if self.trips and not any(trip.block for trip in self.trips):
            raise InputError(f"{self.name}: no trip has a block_id, so the timetable holds no blocks.")
        blocks = dict(self._own_blocks)
        held = {trip.id for trips in blocks.values() for trip in trips}
        for linked in stated_chains(self.trips, self._stated.following):
            blocks |= {} if linked[0].id in held else {own_block_id(linked[0]): linked}
        ordered = sorted(blocks.items(), key=lambda block: self.index[block[1][0].id])
        return named_blocks({name: [trip.id for trip in trips] for name, trips in ordered})


def own_block_id(trip: Trip) -> str:
    """The name of the block that a trip without a block_id gets."""
    return f"({trip.id})"


def named_blocks(trips: Mapping[str, Sequence[str]]) -> VehicleSolution:
    return VehicleSolution(blocks=tuple(Block(id=name, trips=tuple(ids)) for name, ids in trips.items()))
