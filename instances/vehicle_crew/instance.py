"""The vehicle-crew problem and its plans."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from ...core.errors import InputError
from ..base import Instance, Solution
from ..crew import CrewInstance
from ..duties import Duty, Lock, Piece, Rulebook
from ..duties.locks import in_order, require_legal
from ..duties.plans import named_duties, uncovered_ids
from ..duties.summary import rules_in_force
from ..duties.uncovered import Uncovered, uncovered_sentence
from ..rules import Rules
from ..rules.units import seconds
from ..timetable import Timetable, Trip
from ..timetable.timetable import counted
from ..vehicles import Block, VehicleInstance
from ..vehicles.settled import LockedBlock
from .coverage import BusCoverage, bus_coverage
from .pieces import Cutter
from .sharing import first_blocks

if TYPE_CHECKING:
    import networkx as nx


class VehicleCrewSolution(Solution):
    """A plan for buses and drivers. Every trip is in exactly one block and one duty.

    `VehicleCrewInstance.solution` makes one from trip indices.

    Attributes:
        blocks: For each bus, its `id` and the ids of its `trips`.
        duties: The same for each driver. Empty runs are not listed: they follow from the blocks.
    """

    blocks: tuple[Block, ...]
    duties: tuple[Duty, ...]


class _Covered(NamedTuple):
    cutter: Cutter
    uncovered: list[Uncovered]
    coverage: BusCoverage | None


@dataclass(frozen=True, repr=False)
class VehicleCrewInstance(Instance):
    """Every trip goes into one block and one duty. A trip's driver also drives the empty runs around it.

    Times are whole seconds since midnight of the service day. Only `rules` is in minutes.

    Attributes:
        timetable: The trips as they were read, with their stops and the given deadhead times.
        rules: The rules and costs of buses (`vehicle`, `vehicle_cost`), of duties (`duty`, `duty_cost`) and
            of both (`vehicle_crew`).
        locked_duties: Duties that a planner has settled.
        locked_blocks: The same for blocks.
        name: The timetable's.
        assumptions: Sentences on what the input left open, such as the depot's place.
        trips: Each has an `id`, a `start` and an `end`, a `start_stop` and an `end_stop`, a `route`, a
            `block` and a `mode`. Blocks and duties work them in this order, and trip indices refer to it.
        vehicles: The buses' half, as a `VehicleInstance`: `index` by trip id, `depot`, `pull_out(stop)`,
            `pull_in(stop)`, `travel.seconds(stop, stop)` and `may_link(trip, trip)`.
        uncovered: The work that `allow_uncovered` has set aside, with the reasons. It is not in `trips`.
        crew: The duty rules, as a `CrewInstance` of the bare trips.
        reliefs: By trip id, the seconds that the bus must stand after it for its driver to leave.
        longest_task: The most seconds that one driver may drive on end. Infinite without a limit.
        caps: How many returns to the depot, and how many split duties, are free.
        keep_blocks: Whether a plan must have the timetable's own blocks.
        kept_blocks: Then the trip indices of each, and otherwise None.
        buses: By the id of each kept block that takes the bus of an earlier one, the first block on that bus.
    """

    problem = "vehicle-crew"
    objectives = ("cost",)

    timetable: Timetable
    rules: Rules
    locked_duties: tuple[Lock, ...] = ()
    locked_blocks: tuple[LockedBlock, ...] = ()

    def __post_init__(self) -> None:
        if self.keep_blocks and self.timetable.trips and not any(trip.block for trip in self.timetable.trips):
            raise InputError(
                f"{self.timetable.name}: no trip has a block_id, so the timetable holds no blocks."
            )
        if self.locked_duties:
            locks = in_order(self.locked_duties, self._whole.vehicles.index, self.rules.duty_types)
            object.__setattr__(self, "locked_duties", locks)
            self._require_workable_locks()
        object.__setattr__(self, "name", self.timetable.name)
        object.__setattr__(self, "assumptions", tuple(self._assumptions()))

    def __repr__(self) -> str:
        return f"<vehicle-crew instance {self.name}: {len(self.trips)} trips>"

    def _require_workable_locks(self) -> None:
        """On settled blocks a duty can be judged in full. Otherwise only its bare trips can."""
        vehicles = self.vehicles
        in_order(self.locked_duties, vehicles.index, {})
        pieces = [
            piece for name, trips in vehicles.settled_blocks.items() for piece in self.cutter.cut(name, trips)
        ]
        known = [lock for lock in self.locked_duties if vehicles.settled_in.keys() >= set(lock.pieces)]
        require_legal(self.book, known, pieces)
        bare = (Piece(trip.id, trip.start, trip.end, route=trip.route) for trip in self.trips)
        require_legal(self.book.relaxed, self.locked_duties, bare)

    def _assumptions(self) -> Iterator[str]:
        vehicles = self.vehicles
        if self.uncovered:
            yield uncovered_sentence(self.timetable, self.uncovered)
        yield from vehicles.assumptions
        if self.keep_blocks:
            yield "The timetable's own blocks are kept, and the bound is for plans that keep them."
            if free := len(
                self.timetable.collapsed(
                    [trip.id for trip in self.trips if trip.id not in vehicles.settled_in]
                )
            ):
                yield f"Blocks of ours are planned for {counted(free, 'trip')} without a block_id."
        if self.buses:
            blocks = len(vehicles.settled_blocks)
            yield f"The {blocks:,} kept blocks take {blocks - len(self.buses):,} buses, as some share one."
        if self.book.travel is not vehicles.travel and self.rules.travel.driver_speed_kmh:
            yield f"A driver without a bus travels at {self.rules.travel.driver_speed_kmh:g} km/h."
        yield from rules_in_force(self.book)

    def _cutter(self, aside: Iterable[str] = ()) -> Cutter:
        vehicles = VehicleInstance(
            self.timetable, self.rules, True, self.locked_blocks, self.keep_blocks, frozenset(aside)
        )
        book = Rulebook(
            self.rules, vehicles.travel.for_drivers(), vehicles.depot.name, self.timetable.relief_points
        )
        return Cutter(vehicles, book)

    @cached_property
    def _whole(self) -> Cutter:
        return self._cutter()

    @cached_property
    def _covered(self) -> _Covered:
        """A trip that leaves a settled block changes its neighbours' empty runs, so they are judged again."""
        cutter, uncovered, coverage = self._whole, list[Uncovered](), None
        while (
            self.rules.duty.allow_uncovered
            and (coverage := bus_coverage(cutter, self.locked_duties)).uncovered
        ):
            uncovered += coverage.uncovered
            cutter = self._cutter(self.timetable.expanded(self.timetable.wholes(uncovered_ids(uncovered))))
        return _Covered(cutter, uncovered, coverage)

    @cached_property
    def needed_blocks(self) -> list[list[int]]:
        """Trip indices that a first plan puts on one bus, for a locked duty or one that holds a long trip."""
        return (self._covered.coverage or bus_coverage(self.cutter, self.locked_duties)).blocks

    @property
    def uncovered(self) -> list[Uncovered]:
        return self._covered.uncovered

    @property
    def cutter(self) -> Cutter:
        """Cuts blocks into the pieces that drivers work."""
        return self._covered.cutter

    @property
    def book(self) -> Rulebook:
        """All that judges a duty, but for its pieces."""
        return self.cutter.book

    @property
    def vehicles(self) -> VehicleInstance:
        """The buses' half of the problem."""
        return self.cutter.vehicles

    @cached_property
    def crew(self) -> CrewInstance:
        """The duty rules, with the depot as one of the places."""
        duty = self.rules.duty.model_copy(update={"allow_uncovered": False})
        timetable = replace(self.vehicles.depot.timetable, trips=self.trips)
        return CrewInstance(timetable, self.rules.model_copy(update={"duty": duty}), in_order=True)

    @property
    def trips(self) -> tuple[Trip, ...]:
        """In the order that blocks and duties work them. Solvers index this."""
        return self.vehicles.trips

    @property
    def keep_blocks(self) -> bool:
        return self.rules.vehicle_crew.keep_blocks

    @cached_property
    def kept_blocks(self) -> list[list[int]] | None:
        index = self.vehicles.index
        kept = [[index[trip.id] for trip in trips] for trips in self.vehicles.settled_blocks.values()]
        return kept if self.keep_blocks else None

    @cached_property
    def buses(self) -> Mapping[str, str]:
        shared = self.keep_blocks and self.rules.vehicle_crew.blocks_share_buses
        return (
            {block: first for block, first in first_blocks(self.vehicles).items() if block != first}
            if shared
            else {}
        )

    @property
    def reliefs(self) -> dict[str, int]:
        """By trip id, the seconds that the bus must stand after it for its driver to leave."""
        return self.cutter.reliefs

    @cached_property
    def longest_task(self) -> float:
        """The seconds that a driver may drive on end, under the limits on spread, work and driving."""
        longest = []
        for _, rules, *_ in self.book.relaxed.types:
            signing = seconds(rules.sign_on) + seconds(rules.sign_off)
            limits = [(rules.max_spread, signing), (rules.max_work, signing)]
            limits += [(rules.max_driving, 0), (rules.max_continuous_driving, 0)]
            longest.append(
                min((seconds(limit) - less for limit, less in limits if limit is not None), default=math.inf)
            )
        return max(longest)

    @cached_property
    def caps(self) -> tuple[int, int]:
        """How many returns to the depot, and how many split duties, are free."""
        rules = self.rules.vehicle_crew
        if rules.excess_split_block == rules.excess_split_duty == 0:
            return len(self.trips), len(self.trips)
        fleet = self.vehicles.minimum_fleet if rules.fleet is None else rules.fleet
        return math.floor(rules.split_block_cap * fleet + 1e-9), math.floor(
            rules.split_duty_cap * fleet + 1e-9
        )

    def to_networkx(self) -> "nx.DiGraph":
        """The graph of `VehicleInstance.to_networkx`, in which every block is a path.

        Each edge also has `relief`: whether the driver may leave the bus there. Where it
        is false, the two trips are in one task. A settled block has only its own links.
        """
        graph = self.vehicles.to_networkx()
        for before, after, edge in graph.edges(data=True):
            edge["relief"] = not self.cutter.ending(
                graph.nodes[before]["trip"], graph.nodes[after]["trip"]
            ).tied
        return graph

    def with_only(self, trips: Iterable[str]) -> "VehicleCrewInstance":
        """The instance with only the trips that have these ids."""
        kept = set(trips)
        vehicles, locks = self.vehicles.with_only(kept), self.locked_duties
        locks = tuple(lock for lock in locks if kept.issuperset(lock.pieces) and not vehicles.settled_in)
        return VehicleCrewInstance(vehicles.timetable, self.rules, locks, vehicles.locked_blocks)

    def solution(
        self, blocks: Iterable[Sequence[int]], duties: Iterable[Sequence[int]]
    ) -> VehicleCrewSolution:
        """A plan from lists of trip indices. Settled blocks are always in it, with their own ids."""
        vehicles, trips = self.vehicles, self.trips
        settled = [[vehicles.index[trip.id] for trip in block] for block in vehicles.settled_blocks.values()]
        free = ([trip for trip in block if trips[trip].id not in vehicles.settled_in] for block in blocks)
        drafts = (([trips[trip].id for trip in duty], "") for duty in sorted(map(sorted, duties)))
        return VehicleCrewSolution(
            blocks=vehicles.solution([*settled, *filter(None, free)]).blocks,
            duties=named_duties(self.timetable, drafts, self.locked_duties),
        )

    def indices(self, solution: VehicleCrewSolution) -> tuple[list[list[int]], list[list[int]]]:
        """The trip indices of a legal plan's blocks and duties."""
        parted = self.in_parts(solution)
        return self.vehicles.indices(parted.blocks), self.vehicles.indices(parted.duties)

    def in_parts(self, solution: VehicleCrewSolution) -> VehicleCrewSolution:
        """The plan with its parts in place of each trip that relief points cut."""
        if not self.timetable.parts:
            return solution
        blocks, duties = (
            tuple(item.model_copy(update={"trips": self.timetable.expanded(item.trips)}) for item in items)
            for items in (solution.blocks, solution.duties)
        )
        return solution.model_copy(update={"blocks": blocks, "duties": duties})
