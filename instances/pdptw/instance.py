"""The pickup and delivery problem and its plans."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Any, Literal

import numpy as np

from ...core.arrays import FloatArray
from ...core.errors import InputError
from ..base import Instance, Solution, numbered
from ..clock import format_time

MAX_REQUESTS = 5_000
LARGEST_NUMBER = 1e15
_ROUNDING, _MOST_FORGIVEN = 1e-11, 1e-3
_DATES = (1e8, 2.5e11)
"""Seconds in this range count from 1970, as VROOM's may: the years 1973 to 9892."""

Nodes = tuple[int, ...]
"""One route's nodes in order, without the depot."""


def forgiven(limit: Any) -> Any:
    """The excess over a closing time or a capacity that the checker puts down to rounding."""
    return np.minimum(_ROUNDING * limit, _MOST_FORGIVEN)


class Route(Solution):
    id: str = ""
    stops: tuple[str, ...]


class PdptwSolution(Solution):
    routes: tuple[Route, ...]


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class PdptwInstance(Instance):
    """n requests, served by identical vehicles from one depot.

    Node 0 is the depot, nodes 1..n are the pickups, and node n + i is the delivery of pickup i. Every array
    is indexed by node. Row 0 of a matrix leaves the depot and column 0 returns to it. The matrices need be
    neither symmetric nor metric.
    """

    problem = "pdptw"

    distance: FloatArray
    travel: FloatArray
    """Travel times. Pass the distance matrix again where the two are the same."""
    early: FloatArray
    late: FloatArray
    """The window for the start of service; the depot's holds the whole route. `late` may be infinite."""
    service: FloatArray
    load: FloatArray
    """What comes on board: negative at a delivery."""
    capacity: float = math.inf
    fleet: int | None = None
    """The most vehicles that a plan may use."""
    objective: Literal["vehicles", "distance"] = "vehicles"
    name: str = "pdptw"
    ids: tuple[str, ...] = ()
    """By default the node numbers."""
    requests: tuple[str, ...] = ()
    """The n requests' ids. By default their pickups'."""
    places: tuple[str, ...] = ()
    coordinates: FloatArray | None = None
    geographic: bool = False
    """Whether `coordinates` are longitude and latitude."""
    clock_seconds: int | None = None
    """Seconds in one unit of time, where times are times of day."""
    assumptions: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        one_matrix = self.travel is self.distance
        for field in ("distance", "travel", "early", "late", "service", "load"):
            given = self.distance if field == "travel" and one_matrix else getattr(self, field)
            object.__setattr__(self, field, np.require(given, np.float64, ["C", "W"]))
        nodes = self.early.size
        ids = tuple(map(str, self.ids or range(nodes)))
        derived = {
            "ids": ids,
            "requests": tuple(map(str, self.requests or ids[1 : nodes // 2 + 1])),
            "places": self.places or ("",) * nodes,
            "capacity": float(self.capacity),
            "objectives": ("vehicles", "distance") if self.objective == "vehicles" else ("distance",),
        }
        for field, value in derived.items():
            object.__setattr__(self, field, value)
        fault = self._shape_fault() or self._value_fault()
        if fault:
            raise InputError(f"{self.name}: {fault}")

    def __repr__(self) -> str:
        return f"<pdptw instance {self.name}: {self.size} requests>"

    @property
    def size(self) -> int:
        """The number of requests."""
        return len(self.ids) // 2

    @property
    def most_routes(self) -> int:
        return self.size if self.fleet is None else min(self.fleet, self.size)

    @cached_property
    def index(self) -> dict[str, int]:
        """The node of each stop. The depot is no stop."""
        return {stop: node for node, stop in enumerate(self.ids) if node}

    @cached_property
    def horizon(self) -> float:
        """A finite time by which every legal route is back, if it leaves each stop as soon as it can."""
        longest = self.early.max() + self.service.sum() + self.travel.max(axis=1).sum()
        return float(min(self.late[0], longest))

    @cached_property
    def vehicle_cost(self) -> float:
        """A weight that puts the fleet first: more than any plan's distance. 0 when only distance counts."""
        longest = float(self.distance.max(axis=1).sum() + self.distance[0].sum())
        return (2 * longest or 1.0) if self.objective == "vehicles" else 0.0

    @cached_property
    def time_tolerance(self) -> FloatArray:
        """The lateness that the checker forgives at each node. Searches allow half of it, and bounds more."""
        return forgiven(self.late)

    @cached_property
    def load_tolerance(self) -> float:
        return float(forgiven(self.capacity))

    def request_of(self, node: int) -> str:
        return self.requests[(node - 1) % self.size]

    def is_date(self, time: float) -> bool:
        return self.clock_seconds == 1 and _DATES[0] <= time < _DATES[1]

    def time_text(self, time: float) -> str:
        if self.is_date(time):
            return f"{datetime.fromtimestamp(0, UTC) + timedelta(seconds=round(time)):%Y-%m-%d %H:%M:%S} UTC"
        if self.clock_seconds is None or time * self.clock_seconds >= _DATES[0]:
            return f"{time:.10g}" if time < _DATES[0] else f"{time:.16g}"
        return format_time(time * self.clock_seconds)

    def duration_text(self, time: float) -> str:
        return (
            f"{time:.6g}" if self.clock_seconds is None else f"{time * self.clock_seconds / 60:.4g} minutes"
        )

    def solution(self, routes: Iterable[Sequence[int]]) -> PdptwSolution:
        """A plan from lists of nodes."""
        ordered = sorted(tuple(route) for route in routes if len(route))
        return PdptwSolution(
            routes=tuple(
                Route(id=name, stops=tuple(self.ids[node] for node in route))
                for name, route in zip(numbered("V", len(ordered)), ordered, strict=True)
            )
        )

    def nodes(self, solution: PdptwSolution) -> list[Nodes]:
        """The nodes of a legal plan's routes."""
        return [tuple(self.index[stop] for stop in route.stops) for route in solution.routes if route.stops]

    def subset(self, requests: Sequence[str]) -> "PdptwInstance":
        """The instance with only these requests."""
        wanted = set(requests)
        pickups = [node for node, request in enumerate(self.requests, 1) if request in wanted]
        kept = [0, *pickups, *(node + self.size for node in pickups)]
        distance = self.distance[np.ix_(kept, kept)]
        changes: dict[str, Any] = {
            field: getattr(self, field)[kept] for field in ("early", "late", "service", "load")
        }
        return replace(
            self,
            distance=distance,
            travel=distance if self.travel is self.distance else self.travel[np.ix_(kept, kept)],
            ids=tuple(self.ids[node] for node in kept),
            requests=tuple(self.request_of(node) for node in pickups),
            places=tuple(self.places[node] for node in kept),
            coordinates=None if self.coordinates is None else self.coordinates[kept],
            **changes,
        )

    def _shape_fault(self) -> str | None:
        nodes = self.early.size
        require_size(nodes // 2, self.name)
        vectors = (self.early, self.late, self.service, self.load)
        if nodes % 2 == 0 or len(self.ids) != nodes or any(array.shape != (nodes,) for array in vectors):
            return "give ids, windows, service and load for the depot, n pickups and n deliveries."
        if self.distance.shape != (nodes, nodes) or self.travel.shape != (nodes, nodes):
            return f"the matrices must be {nodes} by {nodes}: the depot, the pickups, then the deliveries."
        for noun, ids in (("stop", self.ids[1:]), ("request", self.requests)):
            for repeated in (item for item, count in Counter(ids).items() if count > 1):
                return f"two {noun}s have the id {repeated}. Rename one."
        return None

    def _value_fault(self) -> str | None:
        pickups, deliveries = self.load[1 : self.size + 1], self.load[self.size + 1 :]
        amounts = {"distance": self.distance, "travel time": self.travel, "opening time": self.early}
        for noun, array in (amounts | {"service time": self.service, "load": pickups}).items():
            if array.size and not (array.min() >= 0 and array.max() <= LARGEST_NUMBER):
                return f"every {noun} must be a number from 0 to {LARGEST_NUMBER:g}."
        for node in np.flatnonzero(~(self.early <= self.late)):
            return f"the window of {self.ids[node]} closes before it opens. Correct it."
        for request in np.flatnonzero(pickups != -deliveries):
            return f"request {self.requests[request]} delivers another load than it picks up. Correct it."
        if self.service[0] or self.load[0]:
            return "the depot has a service time or a load. Set both to 0."
        if not self.capacity >= 0 or (self.fleet or 0) < 0:
            return "the capacity and the fleet must be 0 or more."
        return None


def require_size(requests: int, source: str) -> None:
    """Readers call this before they allocate anything."""
    if requests > MAX_REQUESTS:
        raise InputError(
            f"{source}: {requests:,} requests are more than the limit of {MAX_REQUESTS:,}. "
            "Split them by day or by area."
        )
