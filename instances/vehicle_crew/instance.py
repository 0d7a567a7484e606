"""The vehicle-crew problem and its plans."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

from ...core.errors import InputError
from ..base import Instance, Solution
from ..clock import DAY, parse_time
from ..crew import CrewInstance, Duty
from ..rules import Rules
from ..timetable import Timetable, Trip
from ..vehicles import Block, VehicleInstance
from ..vehicles.checker import check_vehicles
from ..vehicles.links import link_between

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


@dataclass(frozen=True, repr=False)
class VehicleCrewInstance(Instance):
    """Every trip goes into one block and one duty. A trip's driver also drives the empty runs around it.

    Times are whole seconds since midnight of the service day. Only `rules` is in minutes.

    Attributes:
        timetable: The trips as they were read, with their stops and the given deadhead times.
        rules: The rules and costs of buses (`vehicle`, `vehicle_cost`), of duties (`duty`, `duty_cost`) and
            of both (`vehicle_crew`).
        name: The timetable's.
        assumptions: Sentences on what the input left open, such as the depot's place.
        trips: Each has an `id`, a `start` and an `end`, a `start_stop` and an `end_stop`, a `route`, a
            `block` and a `mode`. Blocks and duties work them in this order, and trip indices refer to it.
        vehicles: The buses' half, as a `VehicleInstance`: `index` by trip id, `depot`, `pull_out(stop)`,
            `pull_in(stop)`, `travel.seconds(stop, stop)` and `may_link(trip, trip)`.
        crew: The duty rules, as a `CrewInstance` of the bare trips.
        reliefs: By trip id, the seconds that the bus must stand after it for its driver to leave.
        longest_task: The most seconds that one driver may drive on end. Infinite without a limit.
        caps: How many returns to the depot, and how many split duties, are free.
        keep_blocks: Whether a plan must have the timetable's own blocks.
        kept_blocks: Then the trip indices of each, and otherwise None.
    """

    problem = "vehicle-crew"
    objectives = ("cost",)

    timetable: Timetable
    rules: Rules

    def __post_init__(self) -> None:
        assumed = list(self.vehicles.assumptions)
        if self.keep_blocks:
            if broken := check_vehicles(self.vehicles, self.vehicles.given()).violations:
                raise InputError(
                    f"{self.timetable.name}: the blocks cannot be kept, because {broken[0].message}. "
                    "`check vehicles` lists every broken rule."
                )
            assumed.append("The timetable's own blocks are kept, and the bound is for plans that keep them.")
        object.__setattr__(self, "name", self.timetable.name)
        object.__setattr__(self, "assumptions", tuple(assumed))

    def __repr__(self) -> str:
        return f"<vehicle-crew instance {self.name}: {len(self.trips)} trips>"

    @cached_property
    def vehicles(self) -> VehicleInstance:
        """The buses' half of the problem."""
        return VehicleInstance(self.timetable, self.rules, fixed_order=True)

    @cached_property
    def crew(self) -> CrewInstance:
        """The duty rules, with the depot as one of the places."""
        return CrewInstance(
            replace(self.vehicles.depot.timetable, trips=self.trips), self.rules, in_order=True
        )

    @property
    def trips(self) -> tuple[Trip, ...]:
        """In the order that blocks and duties work them. Solvers index this."""
        return self.vehicles.trips

    @property
    def keep_blocks(self) -> bool:
        return self.rules.vehicle_crew.keep_blocks

    @cached_property
    def kept_blocks(self) -> list[list[int]] | None:
        return self.vehicles.indices(self.vehicles.given().blocks) if self.keep_blocks else None

    @cached_property
    def reliefs(self) -> dict[str, int]:
        """By trip id, the seconds that the bus must stand after it for its driver to leave."""
        rules = self.rules.vehicle_crew
        peaks = [((parse_time(first) or 0), (parse_time(last) or 0) + 60) for first, last in rules.peaks]

        def minutes(time: int) -> float:
            in_peak = any((time - first) % DAY < last - first for first, last in peaks)
            return rules.peak_relief if in_peak else rules.relief

        return {trip.id: round(60 * minutes(trip.end)) for trip in self.trips}

    @cached_property
    def longest_task(self) -> float:
        """The seconds that a driver may drive on end, under every upper limit on a duty."""
        rules = self.rules.duty
        signing = round(60 * rules.sign_on) + round(60 * rules.sign_off)
        limits = [(rules.max_spread, signing), (rules.max_work, signing)]
        limits += [(rules.max_driving, 0), (rules.max_continuous_driving, 0)]
        return min(
            (round(60 * limit) - less for limit, less in limits if limit is not None), default=math.inf
        )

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
        is false, the two trips are in one task. With `keep_blocks`, only the kept links are left.
        """
        graph, trips, index = self.vehicles.to_networkx(), self.trips, self.vehicles.index
        kept = {link for block in self.kept_blocks or () for link in pairwise(block)}
        for before, after in list(graph.edges):
            if self.keep_blocks and (index[before], index[after]) not in kept:
                graph.remove_edge(before, after)
            else:
                link = link_between(self.vehicles, trips[index[before]], trips[index[after]])
                graph.edges[before, after]["relief"] = link.via_depot or link.standing >= self.reliefs[before]
        return graph

    def with_only(self, trips: Iterable[str]) -> "VehicleCrewInstance":
        """The instance with only the trips that have these ids."""
        return VehicleCrewInstance(self.vehicles.with_only(trips).timetable, self.rules)

    def solution(
        self, blocks: Iterable[Sequence[int]], duties: Iterable[Sequence[int]]
    ) -> VehicleCrewSolution:
        """A plan from lists of trip indices. Blocks that are kept keep their ids."""
        buses = self.vehicles.given() if self.keep_blocks else self.vehicles.solution(blocks)
        return VehicleCrewSolution(blocks=buses.blocks, duties=self.crew.solution(duties).duties)

    def indices(self, solution: VehicleCrewSolution) -> tuple[list[list[int]], list[list[int]]]:
        """The trip indices of a legal plan's blocks and duties."""
        return self.vehicles.indices(solution.blocks), self.vehicles.indices(solution.duties)
