"""Plans as lists of nodes, valued in compressed distances."""

from ...instances.encoding import Encoding, Values
from ...instances.pdptw.instance import PdptwInstance, PdptwSolution, Routes
from ...instances.pdptw.schedule import total_distance
from .compression import compressed


class RouteEncoding(Encoding[Routes]):
    def __init__(self, instance: PdptwInstance) -> None:
        self._compression = compressed(instance)
        self.instance = self._compression.instance
        """The one that searches and models work on."""

    def plan(self, solution: PdptwSolution) -> Routes:
        return self.instance.nodes(solution)

    def solution(self, plan: Routes) -> PdptwSolution:
        return self.instance.solution(plan)

    def values(self, plan: Routes) -> Values:
        return self.ranked(len(plan), total_distance(self.instance, plan))

    def ranked(self, vehicles: int, distance: float) -> Values:
        """Those of the two that are objectives."""
        return (vehicles, distance) if self.instance.objective == "vehicles" else (distance,)

    def true_bound(self, bound: float) -> float:
        return self._compression.original(bound)
