"""The two things to prove: the fleet, and the distance for a given fleet."""

from ...instances.pdptw.instance import Routes
from ...models.pdptw.pool import RoutePool
from ...models.pdptw.target import Target
from ..engine.incumbent import Incumbent
from .first import raise_fleet_bound

_ROUNDED_DOWN = 1 - 1e-11
"""Covers the rounding of a bound's slope."""


class FleetTarget(Target):
    def __init__(self, incumbent: Incumbent[Routes], pool: RoutePool, evidence: str) -> None:
        """`evidence` is what to say if the fleet proves too small."""
        super().__init__(incumbent, pool)
        self._run, self._evidence = incumbent.run, evidence

    def cutoff(self) -> float:
        """With no plan, one more than the limit. Where the fleet is no objective, any plan ends the proof."""
        plan = self.incumbent.plan
        if plan is None:
            return self.instance.most_routes + 1
        return len(plan) if self.instance.objective == "vehicles" else 1

    def fewest(self) -> int:
        """The bound so far."""
        return max(1, int(self.incumbent.bound("vehicles"))) if self.instance.objective == "vehicles" else 1

    def raise_bound(self, value: float, source: str) -> None:
        raise_fleet_bound(self._run, value, source, self._evidence)

    def raise_beyond(self, value: float, slope: float, source: str) -> None:
        """The fleet's bound already holds for every number of routes."""


class DistanceTarget(Target):
    """For plans of at most `cap` vehicles. It needs a plan to exist."""

    def __init__(self, incumbent: Incumbent[Routes], pool: RoutePool, cap: float) -> None:
        super().__init__(incumbent, pool)
        self._run, self._cap = incumbent.run, cap

    def cutoff(self) -> float:
        values = self.incumbent.values
        assert values is not None
        return values[-1]

    def raise_bound(self, value: float, source: str) -> None:
        self.incumbent.raise_bound("distance", value, source, self._cap)

    def raise_beyond(self, value: float, slope: float, source: str) -> None:
        """A user's plan, or a paper's, may have more vehicles than the incumbent, and needs its own bound."""
        for plan in filter(None, (self._run.start, self._run.best)):
            fleet = sum(bool(route.stops) for route in plan.routes)
            if fleet > self._cap:
                bound = value * _ROUNDED_DOWN + slope * (fleet - self._cap)
                self.incumbent.raise_bound("distance", bound, source, fleet)
