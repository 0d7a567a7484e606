"""The crew problem and its plans."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import repeat
from typing import TYPE_CHECKING

from ..base import Instance, Solution
from ..duties import Duty, Lock, Piece, Rulebook
from ..duties.checker import connections
from ..duties.locks import in_order, require_legal
from ..duties.plans import named_duties, uncovered_ids
from ..duties.summary import rules_in_force
from ..duties.uncovered import Coverage, Uncovered, coverage_of, uncovered_sentence
from ..rules import Rules
from ..timetable import Timetable, Travel, Trip
from ..timetable.depot import Depot, place_depot
from ..timetable.order import order_assumptions, times, working_order
from .pieces import BUSES_THAT_STAY, follows_buses, pieces_of

if TYPE_CHECKING:
    import networkx as nx

_NO_EMPTY_RUNS = (
    "Only the timetable's trips get drivers. The buses' empty runs (pull-outs, deadheads and pull-ins) need "
    "drivers too, so a real plan usually takes more duties: vehicle-crew includes them."
)


class CrewSolution(Solution):
    """A plan for the drivers.

    Attributes:
        duties: One for each driver. A legal plan has each of the instance's trips in exactly one.
    """

    duties: tuple[Duty, ...]


@dataclass(frozen=True, repr=False)
class CrewInstance(Instance):
    """Every trip of the timetable goes into exactly one legal duty.

    The fewest `duties` come first and then the least `cost`, or `cost` alone, as the rules say. A duty is a
    path in `to_networkx()`, and `solution` makes a plan from trip indices. Times are seconds, but minutes in
    `rules`.

    Attributes:
        timetable: The trips as they were read, with the stops' positions and the user's travel times.
        rules: Its sections `duty`, `duty_cost`, `duty_types` and `travel` apply, and the depot of `vehicle`.
        crews: If set, the plan has exactly this many duties.
        successions: If set, the only pairs of trip ids that may follow each other, with each pair's cost.
        in_order: Whether simultaneous trips are worked as listed, because a larger problem has ordered them.
        locks: Duties that a planner has settled.
        trips: Those to cover, in the order that a duty works them. A *trip index* is a position in this.
        pieces: The same, with what is known of each one's bus.
        index: Each trip id's index.
        stops: The ids of the terminals, sorted.
        travel: `travel.seconds(origin, destination)` is a driver's time between two stops, or None.
        uncovered: The work that `allow_uncovered` has set aside, with the reasons.
    """

    problem = "crew"

    timetable: Timetable
    rules: Rules
    crews: int | None = None
    successions: Mapping[tuple[str, str], float] | None = None
    in_order: bool = False
    locks: tuple[Lock, ...] = ()

    def __post_init__(self) -> None:
        self.timetable.require_few_terminals()
        if self.locks:
            index = {piece.id: position for position, piece in enumerate(self._all_pieces)}
            object.__setattr__(self, "locks", in_order(self.locks, index, self.rules.duty_types))
            require_legal(self.book, self.locks, self._all_pieces)
        counted = self.rules.duty.objective == "duties" and self.crews is None
        object.__setattr__(self, "name", self.timetable.name)
        object.__setattr__(self, "objectives", ("duties", "cost") if counted else ("cost",))
        object.__setattr__(self, "assumptions", tuple(self._assumptions()))

    def __repr__(self) -> str:
        return f"<crew instance {self.name}: {len(self.trips)} trips>"

    def _assumptions(self) -> Iterable[str]:
        if self.uncovered:
            yield uncovered_sentence(self.timetable, self.uncovered)
        yield from self.timetable.assumptions
        if (self.rules.duty.change_place == "travel" and len(self.stops) > 1) or self.timetable.stops:
            yield self.travel.assumption()
        if self._depot:
            yield self._depot.assumption
        yield from order_assumptions(self.trips)
        if self.successions is None:
            yield from rules_in_force(self.book)
            yield from [BUSES_THAT_STAY] * follows_buses(self.book)
            yield _NO_EMPTY_RUNS

    @cached_property
    def _depot(self) -> Depot | None:
        follows_buses = self.rules.duty.attend_vehicles or self.timetable.relief_points is not None
        needed = self.rules.duty.base == "depot" or (follows_buses and self.rules.vehicle.depot is not None)
        return place_depot(self.timetable, self.rules) if needed else None

    @cached_property
    def travel(self) -> Travel:
        return Travel(
            self._depot.timetable if self._depot else self.timetable, self.rules.travel
        ).for_drivers()

    @cached_property
    def book(self) -> Rulebook:
        """All that judges a duty, but for its pieces."""
        depot = self._depot.name if self._depot else None
        return Rulebook(self.rules, self.travel, depot, self.timetable.relief_points, self.successions)

    @cached_property
    def _all_trips(self) -> Sequence[Trip]:
        if self.in_order:
            return sorted(self.timetable.trips, key=times)
        return list(working_order(self.timetable.trips, self.travel, self.successions))

    @cached_property
    def _all_pieces(self) -> tuple[Piece, ...]:
        return pieces_of(self.book, self._all_trips)

    @cached_property
    def coverage(self) -> Coverage:
        """What a short search says of the tasks that are no legal duty alone."""
        locked = {piece for lock in self.locks for piece in lock.pieces}
        return coverage_of(self.book, [piece for piece in self._all_pieces if piece.id not in locked])

    @property
    def needed_duties(self) -> list[list[Piece]]:
        """Legal duties for the tasks that pass a limit alone. Only travel or a standing bus can make any."""
        depends_on_ends = self.book.base is not None or any(piece.attendance for piece in self._all_pieces)
        return self.coverage.duties if depends_on_ends or self.rules.duty.allow_uncovered else []

    @property
    def uncovered(self) -> list[Uncovered]:
        return self.coverage.uncovered if self.rules.duty.allow_uncovered else []

    @cached_property
    def pieces(self) -> tuple[Piece, ...]:
        aside = set(uncovered_ids(self.uncovered))
        return tuple(piece for piece in self._all_pieces if piece.id not in aside)

    @cached_property
    def trips(self) -> tuple[Trip, ...]:
        return tuple(trip for trip in self._all_trips if trip.id in self.index)

    @cached_property
    def index(self) -> dict[str, int]:
        return {piece.id: position for position, piece in enumerate(self.pieces)}

    @cached_property
    def stops(self) -> list[str]:
        return sorted({stop for piece in self.pieces for stop in (piece.start_stop, piece.end_stop)})

    def to_networkx(self) -> "nx.DiGraph":
        """The connection graph: a node for each trip id, and an edge where a driver may work both in turn.

        A node has its `trip`, and an edge its `gap` in seconds. A legal duty is a path, but a path may pass a
        limit on the whole duty. It looks at every pair within a spread, so it suits about a thousand trips.
        """
        import networkx as nx

        graph = nx.DiGraph(name=self.name)
        graph.add_nodes_from((trip.id, {"trip": trip}) for trip in self.trips)
        graph.add_edges_from(
            (before.id, after.id, {"gap": after.start - before.end})
            for before, after in connections(self.book, self.pieces)
        )
        return graph

    def with_only(self, trips: Iterable[str]) -> "CrewInstance":
        """The instance with only the trips that have these ids."""
        kept = set(trips)
        successions = self.successions and {
            pair: cost for pair, cost in self.successions.items() if kept.issuperset(pair)
        }
        timetable, depot = self.timetable.with_only(kept), self._depot
        if depot and self.rules.vehicle.depot:
            # The depot may be a stop of the trips that are left out.
            timetable = replace(timetable, deadheads={**timetable.deadheads, (depot.name, depot.name): 0})
        locks = tuple(lock for lock in self.locks if kept.issuperset(lock.pieces))
        crews = self.crews and min(self.crews, len(kept))
        return CrewInstance(timetable, self.rules, crews, successions, self.in_order, locks)

    def solution(self, duties: Iterable[Sequence[int]], types: Iterable[int] | None = None) -> CrewSolution:
        """A plan from lists of trip indices and, if chosen, the duties' positions among the types."""
        names = repeat("") if types is None else (self.book.types[kind].name for kind in types)
        ordered = sorted(zip(map(sorted, duties), names, strict=False))
        drafts = (([self.pieces[piece].id for piece in duty], kind) for duty, kind in ordered)
        return CrewSolution(duties=named_duties(self.timetable, drafts, self.locks))

    def indices(self, solution: CrewSolution) -> list[tuple[int, ...]]:
        """The trip indices of each duty, rising, without unknown ids."""
        expanded = (self.timetable.expanded(duty.trips) for duty in solution.duties)
        return [
            tuple(sorted({self.index[trip] for trip in trips if trip in self.index})) for trips in expanded
        ]
