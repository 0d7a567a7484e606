"""Plans as each trip's next trip, for its bus and for its driver."""

from ...heuristics.vehicle_crew.evaluation import new_plan
from ...heuristics.vehicle_crew.plan import total_cost
from ...instances.encoding import Encoding, Values
from ...instances.vehicle_crew import VehicleCrewInstance, VehicleCrewSolution
from ...instances.vehicle_crew.arrays import JointData, Schedule
from ...instances.vehicles.arrays import chains, successors


class ScheduleEncoding(Encoding[Schedule]):
    def __init__(self, instance: VehicleCrewInstance, data: JointData) -> None:
        self._instance, self._data = instance, data

    def plan(self, solution: VehicleCrewSolution) -> Schedule:
        trips = len(self._instance.trips)
        return Schedule(*(successors(lists, trips) for lists in self._instance.indices(solution)))

    def solution(self, plan: Schedule) -> VehicleCrewSolution:
        return self._instance.solution(*map(chains, plan))

    def values(self, plan: Schedule) -> Values:
        return (float(total_cost(new_plan(self._data, plan))),)
