"""The crew problem that is left once the blocks are fixed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ..crew import CrewInstance, CrewSolution
from ..timetable import Travel, Trip
from ..vehicles import Block
from .instance import VehicleCrewInstance
from .pieces import cut_blocks, tasks_of


@dataclass(frozen=True, repr=False, kw_only=True)
class TaskInstance(CrewInstance):
    """Its trips are the tasks, each named after its first trip.

    A task on several lines has none, so a duty may cost more than it does here, but never less.
    """

    whole: VehicleCrewInstance
    members: dict[str, list[int]]
    """The trip indices of each task."""

    @cached_property
    def travel(self) -> Travel:
        return self.whole.vehicles.travel

    def duties(self, solution: CrewSolution) -> list[list[int]]:
        """The trip indices of each duty."""
        return [
            sorted(trip for task in duty.trips for trip in self.members[task]) for duty in solution.duties
        ]


def task_instance(instance: VehicleCrewInstance, blocks: Sequence[Block]) -> TaskInstance:
    index, rules = instance.vehicles.index, instance.rules
    tasks = sorted(tasks_of(cut_blocks(instance, blocks)), key=lambda task: index[task[0].id])
    return TaskInstance(
        replace(instance.vehicles.depot.timetable, trips=tuple(map(_merged, tasks))),
        rules.model_copy(update={"duty": rules.duty.model_copy(update={"objective": "cost"})}),
        in_order=True,
        whole=instance,
        members={task[0].id: [index[piece.id] for piece in task] for task in tasks},
    )


def _merged(pieces: Sequence[Trip]) -> Trip:
    first, last = pieces[0], pieces[-1]
    route = first.route if all(piece.route == first.route for piece in pieces) else ""
    return replace(first, end=last.end, end_stop=last.end_stop, route=route, next_trip="")
