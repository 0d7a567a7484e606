"""What the searches and the proofs of one run know of each other."""

import math
import threading
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ...core.deadline import now
from ...instances.pdptw import check
from ...instances.pdptw.instance import Nodes
from ...instances.pdptw.schedule import illegal_prefix, route_distance, total_distance
from ..engine.bounds import is_better
from .compression import compressed
from .first import PdptwRun, SimplePlan, raise_fleet_bound

_POOL_STOPS = 1_000_000
_CHECKING_SHARE = 0.02


@dataclass(frozen=True)
class Incumbent:
    routes: list[Nodes]
    distance: float


class Board:
    """The best plan as nodes, and a pool of routes. Safe to use from several threads.

    With `baseline`, the models' plans only tighten their own cutoffs, so that the plan returned is the
    search's. `instance` and all distances here are compressed; the run's are not.
    """

    def __init__(self, run: PdptwRun, baseline: bool = False) -> None:
        self.run, self.compression = run, compressed(run.instance)
        self.instance = self.compression.instance
        self.finished = False
        """Whether the gap is as small as precision allows."""
        self.best: Incumbent | None = None
        routes = self.instance.nodes(run.best) if run.best else None
        self._simple, given = (routes, None) if isinstance(run.best, SimplePlan) else (None, routes)
        self.given_fleet = len(given or ())
        self._baseline = baseline
        self._published: Incumbent | None = None
        self._next_check = 0.0
        self._pool: dict[frozenset[int], tuple[float, Nodes]] = {}
        self._seen: set[Nodes] = set()
        self._pool_stops = 0
        self._lock = threading.Lock()
        if given is not None:
            self.offer(given)

    def best_routes(self) -> list[Nodes] | None:
        return self.best.routes if self.best else None

    def simple_routes(self) -> list[Nodes] | None:
        return self._simple

    def best_fleet(self) -> float:
        return len(self.best.routes) if self.best else math.inf

    def least_fleet(self) -> int:
        return max(1, int(self.run.bound("vehicles"))) if self.instance.objective == "vehicles" else 1

    def improves(self, vehicles: int, distance: float) -> bool:
        best, ranked = self.best, slice(-len(self.instance.objectives), None)
        return best is None or is_better(
            (vehicles, distance)[ranked], (len(best.routes), best.distance)[ranked]
        )

    def keep(self, routes: Sequence[Nodes], distance: float) -> None:
        """Take a plan as the best if it is, without checking it yet."""
        with self._lock:
            if self.improves(len(routes), distance):
                self.best = Incumbent(list(routes), distance)

    def publish_now_and_then(self) -> None:
        """Hand the best plan to the run. Checking a large one is slow, so it gets a share of the time."""
        best, began, deadline = self.best, now(), self.run.deadline
        due = began >= self._next_check or deadline.remaining() < 0.2 or deadline.iterations is not None
        if due and best is not None and best is not self._published:
            self._published = best
            self.run.offer(self.instance.solution(best.routes))
            self._next_check = began + min((now() - began) / _CHECKING_SHARE, 2.0)

    def offer(self, routes: Sequence[Nodes]) -> None:
        self.run.offer(self.instance.solution(routes))
        self.keep(routes, total_distance(self.instance, routes))

    def offer_from_model(self, routes: Sequence[Nodes]) -> None:
        """The models widen every limit, so a plan of theirs may just fail it."""
        verdict = check(self.instance, self.instance.solution(routes))
        if verdict.feasible and self._baseline:
            self.keep(routes, verdict.values["distance"])
        elif verdict.feasible:
            self.offer(routes)

    def collect(self, routes: Iterable[Nodes]) -> None:
        """Pool the shortest route seen through each set of stops. A full pool loses its older half."""
        with self._lock:
            for nodes in (nodes for nodes in routes if nodes not in self._seen):
                self._seen.add(nodes)
                self._pool_stops += len(nodes)
                key, entry = frozenset(nodes), (route_distance(self.instance, nodes), nodes)
                self._pool[key] = min(entry, self._pool.pop(key, entry))
            if self._pool_stops > _POOL_STOPS:
                self._pool = dict(list(self._pool.items())[len(self._pool) // 2 :])
                self._seen = {nodes for _, nodes in self._pool.values()}
                self._pool_stops = sum(map(len, self._seen))

    def pool(self) -> list[tuple[float, Nodes]]:
        """Each route with its distance, the newest last."""
        self.collect(self.best_routes() or ())
        with self._lock:
            return list(self._pool.values())


class _Ledger:
    def __init__(self, board: Board) -> None:
        self._board = board
        self.offer, self.collect, self.note = board.offer_from_model, board.collect, board.run.note

    def illegal_prefix(self, route: Nodes) -> Nodes:
        return illegal_prefix(self._board.instance, route)

    def plan(self) -> list[Nodes]:
        return self._board.best_routes() or []

    def routes(self) -> list[Nodes]:
        return [nodes for _, nodes in self._board.pool()[-10 * self._board.instance.size :]]


class FleetLedger(_Ledger):
    def __init__(self, board: Board, evidence: str) -> None:
        """`evidence` is what to say if the fleet proves too small."""
        super().__init__(board)
        self._evidence = evidence

    def cutoff(self) -> float:
        """With no plan, one more than the limit. Where the fleet is no objective, any plan ends the proof."""
        board = self._board
        if board.best is None:
            return board.instance.most_routes + 1
        return board.best_fleet() if board.instance.objective == "vehicles" else 1

    def raise_bound(self, value: float, source: str) -> None:
        raise_fleet_bound(self._board.run, value, source, self._evidence)

    def raise_beyond(self, value: float, slope: float, source: str) -> None:
        """The fleet's bound already holds for every number of routes."""


class DistanceLedger(_Ledger):
    """For plans of at most `cap` vehicles. It needs a plan to exist."""

    def __init__(self, board: Board, cap: float) -> None:
        super().__init__(board)
        self._cap = cap

    def cutoff(self) -> float:
        assert self._board.best is not None
        return self._board.best.distance

    def raise_bound(self, value: float, source: str) -> None:
        self._board.run.raise_bound("distance", self._board.compression.original(value), source, self._cap)

    def raise_beyond(self, value: float, slope: float, source: str) -> None:
        """A user's plan, or a baseline's, may have more vehicles than the best, and needs its own bound."""
        run = self._board.run
        for fleet in {self._board.given_fleet, len(run.best.routes) if run.best else 0}:
            if fleet > self._cap:
                bound = value * (1 - 1e-11) + slope * (fleet - self._cap)
                run.raise_bound("distance", self._board.compression.original(bound), source, fleet)
