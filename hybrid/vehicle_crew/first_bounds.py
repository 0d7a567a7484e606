"""The independent bound at a glance: buses at the peak, and drivers who never wait."""

from typing import TYPE_CHECKING, TypeAlias

from ...instances.vehicle_crew import VehicleCrewInstance, VehicleCrewSolution
from ...models.vehicle_crew.independent import relaxed_crew
from ..vehicles.first_bounds import peak_buses
from .infeasibility import refuse_long_tasks

if TYPE_CHECKING:
    from ..engine.run import Run

JointRun: TypeAlias = "Run[VehicleCrewInstance, VehicleCrewSolution]"


def first_bounds(run: JointRun) -> None:
    instance, rules = run.instance, run.instance.rules.vehicle_crew
    crew = run.stage(relaxed_crew(instance), run.deadline.part())
    crew.problem.first_bounds(crew)
    refuse_long_tasks(instance)
    bound = rules.per_vehicle * peak_buses(instance.trips) + rules.crew_weight * crew.bound("cost")
    run.raise_bound("cost", bound, "peak buses, and pay without waiting")
    if not instance.trips:
        run.offer(instance.solution([], []))
