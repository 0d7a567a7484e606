"""The crew problem that is left once the blocks are fixed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ...core.errors import InputError
from ..crew import CrewInstance, CrewSolution
from ..duties import Piece, Rulebook
from ..duties.pieces import tasks_of
from ..rules.units import seconds
from ..timetable import Travel
from ..vehicles import Block
from .instance import VehicleCrewInstance


@dataclass(frozen=True, repr=False, kw_only=True)
class TaskInstance(CrewInstance):
    """Its trips are the blocks' pieces. Those that no rule can tell apart are one, named after the first."""

    whole: VehicleCrewInstance
    given: tuple[Piece, ...]
    members: dict[str, list[int]]
    """The trip indices in `whole` of each piece."""

    def _assumptions(self) -> Iterable[str]:
        return ()

    @cached_property
    def travel(self) -> Travel:
        return self.whole.book.travel

    @cached_property
    def book(self) -> Rulebook:
        return replace(self.whole.book, rules=self.rules)

    @cached_property
    def _all_pieces(self) -> tuple[Piece, ...]:
        return self.given

    @cached_property
    def _all_trips(self) -> Sequence[Piece]:
        return self.given

    def duties(self, solution: CrewSolution) -> list[list[int]]:
        """The trip indices in `whole` of each duty."""
        return [
            sorted(trip for piece in duty.trips for trip in self.members[piece]) for duty in solution.duties
        ]

    def solution_from(self, duties: Iterable[Sequence[int]]) -> CrewSolution:
        """The inverse of `duties`."""
        ids = ([self.whole.trips[trip].id for trip in duty] for duty in duties)
        return self.solution([self.index[trip] for trip in duty if trip in self.index] for duty in ids)


def task_instance(instance: VehicleCrewInstance, blocks: Sequence[Block]) -> TaskInstance | None:
    """None if a locked duty is illegal on these blocks."""
    index, rules = instance.vehicles.index, instance.rules
    locked = {trip for lock in instance.locked_duties for trip in lock.pieces}
    runs: list[list[Piece]] = []
    for task in tasks_of(instance.cutter.cut_blocks(blocks).values()):
        for before, piece in zip([None, *task], task, strict=False):
            unbroken = before and not before.attendance and before.route == piece.route
            # Where a break may have no length, there is one between any two pieces.
            if unbroken and seconds(rules.duty.min_break) and locked.isdisjoint((runs[-1][-1].id, piece.id)):
                runs[-1].append(piece)
            else:
                runs.append([piece])
    pieces = tuple(sorted(map(_merged, runs), key=lambda piece: (piece.start, index[piece.id])))
    duty = rules.duty.model_copy(update={"objective": "cost", "allow_uncovered": False})
    try:
        return TaskInstance(
            replace(instance.timetable, trips=()),
            rules.model_copy(update={"duty": duty}),
            locks=instance.locked_duties,
            whole=instance,
            given=pieces,
            members={run[0].id: [index[piece.id] for piece in run] for run in runs},
        )
    except InputError:
        return None


def _merged(run: Sequence[Piece]) -> Piece:
    first, last = run[0], run[-1]
    if first is last and not first.whole:
        return first
    return replace(
        last, id=first.id, start=first.start, start_stop=first.start_stop, continues=first.continues, whole=""
    )
