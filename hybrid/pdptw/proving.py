"""The models' side of a run: the fleet's bound, and the distance's for the best plan's fleet."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...core.deadline import Deadline, now
from ...instances.pdptw import PdptwInstance
from ...models.pdptw.clique import incompatible_requests
from ...models.pdptw.goal import distance_goal, fleet_goal, resolution
from ...models.pdptw.graph import Graph, graph_of
from ...models.pdptw.proof import Prover, greedy_routes
from .board import Board, DistanceLedger, FleetLedger
from .first import late_alone_text, named, raise_fleet_bound

MOST_REQUESTS = 1_250
_FLEET_SHARE = 0.4
_HARDEST = 5


def proving(board: Board, afterwards: Iterator[None], warm_start: bool = False) -> Iterator[None]:
    """Bound both objectives. While nothing is left to prove, step `afterwards`, and end when it does."""
    run, instance = board.run, board.instance
    if instance.size > MOST_REQUESTS:
        run.note(f"Above {MOST_REQUESTS:,} requests only the cheap bounds are computed.")
        yield from afterwards
        return
    graph = yield from graph_of(instance)
    clique = incompatible_requests(graph.compatible)
    evidence = f"No two of these can share a vehicle: {named(instance, clique)}."
    raise_fleet_bound(run, len(clique), "incompatible requests", evidence)
    if warm_start:
        board.offer_from_model((yield from greedy_routes(graph, distance_goal(instance, graph, 1, 1))))
        if simple := board.simple_routes():
            board.offer(simple)
    fleet, prover = _fleet_proof(board, graph), Prover(graph, run.deadline)
    while True:
        cap = _cap(board)
        proofs = _in_turn(
            [fleet, _distance_proof(board, graph, prover, cap)],
            [_FLEET_SHARE, 1 - _FLEET_SHARE],
            run.deadline,
        )
        while _cap(board) == cap and next(proofs, False) is None:
            yield
        board.finished = _cap(board) == cap and all(
            item.value is not None and item.value - item.bound <= resolution(item.value, len(instance.ids))
            for item in run.objectives()
        )
        while _cap(board) == cap:
            if next(afterwards, False) is not None:
                return
            yield


def _cap(board: Board) -> float | None:
    """The fleet for which distance is to be bounded; None with no plan."""
    if board.best is None:
        return None
    return board.best_fleet() if board.instance.objective == "vehicles" else math.inf


def _fleet_proof(board: Board, graph: Graph) -> Iterator[None]:
    ledger = FleetLedger(board, _hardest_to_fit(board.instance, graph))
    proof = Prover(graph, board.run.deadline).prove(fleet_goal(board.instance, graph), ledger)
    while board.least_fleet() < ledger.cutoff() and next(proof, False) is None:
        yield


def _hardest_to_fit(instance: PdptwInstance, graph: Graph) -> str:
    """An LP's proof of infeasibility rests on all requests. This names those to look at first."""
    if text := late_alone_text(instance):
        return text
    conflicts = np.count_nonzero(~graph.compatible, axis=1)
    if not conflicts.any():
        return "Any two requests might share a vehicle, so no pair is to blame."
    hardest = np.argsort(-conflicts, kind="stable")[: min(_HARDEST, np.count_nonzero(conflicts))]
    return f"These can share a vehicle with the fewest others: {named(instance, hardest + 1)}."


def _distance_proof(board: Board, graph: Graph, prover: Prover, cap: float | None) -> Iterator[None]:
    """An arc longer than the best plan is in no better one, so the proof starts afresh without it."""
    if cap is None:
        return
    instance, ledger = board.instance, DistanceLedger(board, cap)
    while True:
        longest = instance.distance.max(where=graph.arcs, initial=0.0)
        if longest > ledger.cutoff():
            graph = yield from graph_of(instance, ledger.cutoff())
            prover = Prover(graph, board.run.deadline)
            continue
        goal = distance_goal(instance, graph, board.least_fleet(), int(min(cap, instance.most_routes)))
        proof = prover.prove(goal, ledger)
        while longest <= ledger.cutoff():
            if next(proof, False) is not None:
                return
            yield


def _in_turn(jobs: Sequence[Iterator[None]], shares: Sequence[float], deadline: Deadline) -> Iterator[None]:
    """One side made of several jobs, which share its time (or its steps, in a repeatable run)."""
    used = dict.fromkeys(range(len(jobs)), 0.0)
    while used:
        job, began = min(used, key=used.__getitem__), now()
        if next(jobs[job], False) is None:
            used[job] += (now() - began if deadline.iterations is None else 1) / shares[job]
            yield
        else:
            del used[job]
