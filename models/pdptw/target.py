"""What a proof on one objective has to reach."""

from abc import ABC, abstractmethod

from ...instances.encoding import IncumbentView
from ...instances.pdptw.instance import Routes
from ..colgen.columns import Columns
from .goal import route_columns
from .pool import RoutePool

_POOLED_PER_REQUEST = 10
"""The newest routes of the pool that a master starts with."""


class Target(ABC):
    """The incumbent's value on one objective, and the place for the bounds on it."""

    def __init__(self, incumbent: IncumbentView[Routes], pool: RoutePool) -> None:
        self.incumbent, self.pool, self.instance = incumbent, pool, pool.instance

    @abstractmethod
    def cutoff(self) -> float:
        """The bound at which the proof ends."""

    @abstractmethod
    def raise_bound(self, value: float, source: str) -> None: ...

    @abstractmethod
    def raise_beyond(self, value: float, slope: float, source: str) -> None:
        """`value` is a bound, and changes by no less than `slope` for each route beyond the goal's most."""

    def first_columns(self) -> Columns:
        """The incumbent's routes, and the newest of the pool."""
        plan = self.incumbent.plan or []
        self.pool.add(plan)
        newest = self.pool.routes()[-_POOLED_PER_REQUEST * self.instance.size :]
        return route_columns(plan + [route.nodes for route in newest])
