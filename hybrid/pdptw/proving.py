"""The models' worker: the fleet's bound, and the distance's for the incumbent's fleet."""

import math
import threading
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...core.deadline import Deadline, now
from ...instances.pdptw.instance import PdptwInstance, Routes
from ...models.pdptw.clique import incompatible_requests
from ...models.pdptw.goal import distance_goal, fleet_goal, resolution
from ...models.pdptw.graph import Graph, graph_of
from ...models.pdptw.pool import RoutePool
from ...models.pdptw.proof import Prover, greedy_routes
from ..engine.incumbent import Incumbent
from .first import late_alone_text, named, raise_fleet_bound
from .targets import DistanceTarget, FleetTarget


class ProofParams(NamedTuple):
    """When the models run, and how they share their time."""

    most_requests: int = 1_250
    """Larger instances get only the cheap bounds, since shortest paths take cubic time."""
    fleet_share: float = 0.4
    """The fleet's share of the time, while both objectives are open."""
    named_requests: int = 5
    """How many of the hardest to fit a proof of infeasibility names."""


PROOFS = ProofParams()


class Proofs:
    def __init__(self, incumbent: Incumbent[Routes], pool: RoutePool) -> None:
        self._incumbent, self._pool = incumbent, pool
        self._run, self._instance = incumbent.run, pool.instance
        self.finished = threading.Event()
        """Set once the gap is as small as precision allows."""

    def steps(self, afterwards: Iterator[None], warm_start: bool = False) -> Iterator[None]:
        """Bound both objectives. While nothing is left to prove, step `afterwards`, and end when it does."""
        run, instance = self._run, self._instance
        if instance.size > PROOFS.most_requests:
            run.note(f"Above {PROOFS.most_requests:,} requests only the cheap bounds are computed.")
            yield from afterwards
            return
        graph = yield from graph_of(instance)
        clique = incompatible_requests(graph.compatible)
        evidence = f"No two of these can share a vehicle: {named(instance, clique)}."
        raise_fleet_bound(run, len(clique), "incompatible requests", evidence)
        if warm_start:
            yield from self._warm_start(graph)
        fleet = FleetTarget(self._incumbent, self._pool, _hardest_to_fit(instance, graph))
        fleet_proof, prover = self._fleet_proof(graph, fleet), Prover(graph, run.deadline)
        while True:
            cap = self._cap()
            proofs = _in_turn(
                [fleet_proof, self._distance_proof(graph, prover, fleet, cap)],
                [PROOFS.fleet_share, 1 - PROOFS.fleet_share],
                run.deadline,
            )
            while self._cap() == cap and next(proofs, False) is None:
                yield
            if self._cap() == cap and self._at_precision():
                self.finished.set()
            while self._cap() == cap:
                if next(afterwards, False) is not None:
                    return
                yield

    def _warm_start(self, graph: Graph) -> Iterator[None]:
        """The better of a greedy plan from pricing and the simple plan."""
        run = self._run
        simple = self._incumbent.encoding.plan(run.best) if run.is_simple else None
        greedy = yield from greedy_routes(graph, distance_goal(self._instance, graph, 1, 1))
        self._incumbent.offer_if_legal(greedy)
        if simple:
            self._incumbent.offer(simple)

    def _cap(self) -> float | None:
        """The fleet for which distance is to be bounded; None with no plan."""
        plan = self._incumbent.plan
        if plan is None:
            return None
        return len(plan) if self._instance.objective == "vehicles" else math.inf

    def _at_precision(self) -> bool:
        self._run.collect(at_once=True)
        nodes = len(self._instance.ids)
        return all(
            item.value is not None and item.value - item.bound <= resolution(item.value, nodes)
            for item in self._run.objectives()
        )

    def _fleet_proof(self, graph: Graph, target: FleetTarget) -> Iterator[None]:
        proof = Prover(graph, self._run.deadline).prove(fleet_goal(self._instance, graph), target)
        while target.fewest() < target.cutoff() and next(proof, False) is None:
            yield

    def _distance_proof(
        self, graph: Graph, prover: Prover, fleet: FleetTarget, cap: float | None
    ) -> Iterator[None]:
        """An arc longer than the incumbent is in no better plan, so the proof starts afresh without it."""
        if cap is None:
            return
        instance, target = self._instance, DistanceTarget(self._incumbent, self._pool, cap)
        while True:
            longest = instance.distance.max(where=graph.arcs, initial=0.0)
            if longest > target.cutoff():
                graph = yield from graph_of(instance, target.cutoff())
                prover = Prover(graph, self._run.deadline)
                continue
            goal = distance_goal(instance, graph, fleet.fewest(), int(min(cap, instance.most_routes)))
            proof = prover.prove(goal, target)
            while longest <= target.cutoff():
                if next(proof, False) is not None:
                    return
                yield


def _hardest_to_fit(instance: PdptwInstance, graph: Graph) -> str:
    """An LP's proof of infeasibility rests on all requests. This names those to look at first."""
    if text := late_alone_text(instance):
        return text
    conflicts = np.count_nonzero(~graph.compatible, axis=1)
    if not conflicts.any():
        return "Any two requests might share a vehicle, so no pair is to blame."
    hardest = np.argsort(-conflicts, kind="stable")[: min(PROOFS.named_requests, np.count_nonzero(conflicts))]
    return f"These can share a vehicle with the fewest others: {named(instance, hardest + 1)}."


def _in_turn(jobs: Sequence[Iterator[None]], shares: Sequence[float], deadline: Deadline) -> Iterator[None]:
    """One worker made of several jobs, which share its time (or its steps, in a repeatable run)."""
    used = dict.fromkeys(range(len(jobs)), 0.0)
    while used:
        job, began = min(used, key=used.__getitem__), now()
        if next(jobs[job], False) is None:
            used[job] += (now() - began if deadline.iterations is None else 1) / shares[job]
            yield
        else:
            del used[job]
