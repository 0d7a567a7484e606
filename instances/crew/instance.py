"""The crew problem and its plans."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..base import Instance, Solution, numbered
from ..rules import Rules
from ..timetable import Timetable, Travel, Trip
from ..timetable.order import order_assumptions, times, working_order

_NO_EMPTY_RUNS = (
    "Only the timetable's trips get drivers. The buses' empty runs (pull-outs, deadheads and pull-ins) need "
    "drivers too, so a real plan usually takes more duties: vehicle-crew includes them."
)


class Duty(Solution):
    id: str = ""
    trips: tuple[str, ...]


class CrewSolution(Solution):
    duties: tuple[Duty, ...]


@dataclass(frozen=True, repr=False)
class CrewInstance(Instance):
    """Every trip of the timetable goes into exactly one legal duty."""

    problem = "crew"

    timetable: Timetable
    rules: Rules
    crews: int | None = None
    """If set, the plan has exactly this many duties."""
    successions: Mapping[tuple[str, str], float] | None = None
    """If set, the only pairs of trips that may follow each other, with what each pair costs."""
    in_order: bool = False
    """Whether simultaneous trips are worked as listed, because a larger problem has ordered them."""

    def __post_init__(self) -> None:
        self.timetable.require_few_terminals()
        counted = self.rules.duty.objective == "duties" and self.crews is None
        travels = self.rules.duty.change_place == "travel" and len(self.stops) > 1
        assumed = [self.travel.assumption()] if travels or self.timetable.stops else []
        assumed += order_assumptions(self.trips)
        if self.successions is None:
            assumed.append(_NO_EMPTY_RUNS)
        object.__setattr__(self, "name", self.timetable.name)
        object.__setattr__(self, "objectives", ("duties", "cost") if counted else ("cost",))
        object.__setattr__(self, "assumptions", (*self.timetable.assumptions, *assumed))

    def __repr__(self) -> str:
        return f"<crew instance {self.name}: {len(self.trips)} trips>"

    @cached_property
    def trips(self) -> tuple[Trip, ...]:
        """In the order that a duty works them: see `working_order`. Solvers index this."""
        if self.in_order:
            return tuple(sorted(self.timetable.trips, key=times))
        return tuple(working_order(self.timetable.trips, self.travel, self.successions))

    @cached_property
    def index(self) -> dict[str, int]:
        return {trip.id: position for position, trip in enumerate(self.trips)}

    @cached_property
    def stops(self) -> list[str]:
        return sorted({stop for trip in self.trips for stop in (trip.start_stop, trip.end_stop)})

    @cached_property
    def travel(self) -> Travel:
        return Travel(self.timetable, self.rules.travel)

    def with_only(self, trips: Iterable[str]) -> "CrewInstance":
        kept = set(trips)
        timetable = self.timetable.with_only(kept)
        successions = self.successions and {
            pair: cost for pair, cost in self.successions.items() if kept.issuperset(pair)
        }
        crews = self.crews and min(self.crews, len(kept))
        return CrewInstance(timetable, self.rules, crews, successions, self.in_order)

    def solution(self, duties: Iterable[Sequence[int]]) -> CrewSolution:
        """A plan from lists of trip indices."""
        ordered = sorted(sorted(duty) for duty in duties)
        return CrewSolution(
            duties=tuple(
                Duty(id=name, trips=tuple(self.trips[trip].id for trip in duty))
                for name, duty in zip(numbered("D", len(ordered)), ordered, strict=True)
            )
        )

    def indices(self, solution: CrewSolution) -> list[tuple[int, ...]]:
        """The trip indices of a legal plan's duties."""
        return [tuple(sorted(self.index[trip] for trip in duty.trips)) for duty in solution.duties]
