"""The pickup and delivery problem and its plans."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ...core.arrays import FloatArray
from ...core.errors import InputError
from ..base import Instance, Solution, numbered
from ..clock import format_time

if TYPE_CHECKING:
    import networkx as nx

MAX_REQUESTS = 5_000
LARGEST_NUMBER = 1e15
_ROUNDING, _MOST_FORGIVEN = 1e-11, 1e-3
_DATES = (1e8, 2.5e11)
"""Seconds in this range count from 1970, as VROOM's may: the years 1973 to 9892."""

Nodes = tuple[int, ...]
"""One route's nodes in order, without the depot."""
Routes = list[Nodes]
"""A plan as the searches and models pass it round."""


def forgiven(limit: Any) -> Any:
    """The excess over a closing time or a capacity that the checker puts down to rounding."""
    return np.minimum(_ROUNDING * limit, _MOST_FORGIVEN)


class Route(Solution):
    """One vehicle's work.

    Attributes:
        id: Its name in messages and files. By default its position in the plan, from 1.
        stops: The ids of its pickups and deliveries in order, without the depot. With none, it is no vehicle.
    """

    id: str = ""
    stops: tuple[str, ...]


class PdptwSolution(Solution):
    """A plan. `PdptwInstance.solution` makes one from node numbers.

    Attributes:
        routes: One for each vehicle. Times are no part of a plan: service starts as early as it can.
    """

    routes: tuple[Route, ...]


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class PdptwInstance(Instance):
    """n requests, served by identical vehicles from one depot.

    Node 0 is the depot, nodes 1..n are the pickups, and node n + i is the delivery of pickup i. Arrays hold
    floats and are indexed by node, of which there are 2n + 1. All times share one unit, as do loads and the
    capacity. The matrices need be neither symmetric nor metric.

    A route leaves the depot at `early[0]`. After node i, service at j starts at
    `max(start[i] + service[i] + travel[i, j], early[j])`, which must not be after `late[j]`.

    Attributes:
        distance: (nodes, nodes) what is minimised, from the row to the column. Row 0 leaves the depot and
            column 0 returns to it.
        travel: (nodes, nodes) travel times. Pass the distance matrix again where the two are the same.
        early: (nodes,) the earliest start of service. A vehicle that comes sooner waits.
        late: (nodes,) the latest start of service, or infinity. The depot's is the latest return.
        service: (nodes,) the time spent at each stop; 0 at the depot.
        load: (nodes,) what comes on board: 0 at the depot, and at a delivery its pickup's, negated.
        capacity: The most that a vehicle has on board at once.
        fleet: The most vehicles that a plan may use, or None for any number.
        objective: "vehicles" for the fewest vehicles and then the least distance, or "distance" alone.
        objectives: The names of the objectives, in order of priority. It follows from `objective`.
        name: The instance's name in results.
        ids: (nodes,) the ids by which plans name the stops. By default the node numbers, as strings.
        requests: (n,) the requests' ids. By default their pickups'.
        places: (nodes,) names that are only shown.
        coordinates: (nodes, 2) east and north, or None. Distances are never computed from them.
        geographic: Whether `coordinates` are longitude and latitude, in degrees.
        clock_seconds: Seconds in one unit of time, where times are times of day: 60 from a table of requests,
            1 from VROOM's JSON, and None from a benchmark file.
        assumptions: Sentences on each default that stood in for missing data.

    Raises:
        InputError: If a shape or a value is wrong.
    """

    problem = "pdptw"

    distance: FloatArray
    travel: FloatArray
    early: FloatArray
    late: FloatArray
    service: FloatArray
    load: FloatArray
    capacity: float = math.inf
    fleet: int | None = None
    objective: Literal["vehicles", "distance"] = "vehicles"
    name: str = "pdptw"
    ids: tuple[str, ...] = ()
    requests: tuple[str, ...] = ()
    places: tuple[str, ...] = ()
    coordinates: FloatArray | None = None
    geographic: bool = False
    clock_seconds: int | None = None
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
        """The most vehicles that a plan can use: the fleet limit, or one for each request."""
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
        """The overload that the checker forgives."""
        return float(forgiven(self.capacity))

    def request_of(self, node: int) -> str:
        """The id of a pickup's or a delivery's request."""
        return self.requests[(node - 1) % self.size]

    def is_date(self, time: float) -> bool:
        """Whether the time is taken as seconds since 1970."""
        return self.clock_seconds == 1 and _DATES[0] <= time < _DATES[1]

    def time_text(self, time: float) -> str:
        """A moment as messages show it: a date, a time of day or a number."""
        if self.is_date(time):
            return f"{datetime.fromtimestamp(0, UTC) + timedelta(seconds=round(time)):%Y-%m-%d %H:%M:%S} UTC"
        if self.clock_seconds is None or time * self.clock_seconds >= _DATES[0]:
            return f"{time:.10g}" if time < _DATES[0] else f"{time:.16g}"
        return format_time(time * self.clock_seconds)

    def duration_text(self, time: float) -> str:
        """A length of time as messages show it: in minutes, where the unit is known."""
        return (
            f"{time:.6g}" if self.clock_seconds is None else f"{time * self.clock_seconds / 60:.4g} minutes"
        )

    def solution(self, routes: Iterable[Sequence[int]]) -> PdptwSolution:
        """A plan from lists of nodes, without the depot. Empty lists are left out."""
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

    def to_networkx(self) -> "nx.DiGraph[int]":
        """The nodes by number, and an arc wherever one may directly follow another.

        A node has `id`, `kind` ("depot", "pickup" or "delivery"), `request` (None at the depot), `early`,
        `late`, `service` and `load`. An arc has `distance` and `travel`. Arcs that are late even from the
        start of their tail's window are left out, as are those that put a delivery before its pickup. So
        every legal route is a cycle through node 0, but not every such cycle is legal.
        """
        import networkx as nx

        size, graph = self.size, nx.DiGraph(name=self.name, capacity=self.capacity, fleet=self.fleet)
        for node, kind in enumerate(["depot", *["pickup"] * size, *["delivery"] * size]):
            values = {key: getattr(self, key).item(node) for key in ("early", "late", "service", "load")}
            request = self.request_of(node) if node else None
            graph.add_node(node, id=self.ids[node], kind=kind, request=request, **values)
        usable = (self.early + self.service)[:, None] + self.travel - self.late <= self.time_tolerance
        pickups = np.arange(1, size + 1)
        usable[0, pickups + size] = usable[pickups, 0] = usable[pickups + size, pickups] = False
        np.fill_diagonal(usable, False)
        graph.add_edges_from(
            (tail, head, {"distance": self.distance.item(tail, head), "travel": self.travel.item(tail, head)})
            for tail, head in np.argwhere(usable).tolist()
        )
        return graph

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
