"""The models' side of a run: the fleet's bound, and the distance's for the best plan's fleet."""

import math
from collections.abc import Iterator, Sequence

from ...core.deadline import Deadline, now
from ...models.pdptw.cheap import clique_bound
from ...models.pdptw.goal import distance_goal, fleet_goal
from ...models.pdptw.graph import Graph, graph_of
from ...models.pdptw.proof import Prover, greedy_routes
from .board import Board, DistanceLedger, FleetLedger
from .first import raise_fleet_bound

MOST_REQUESTS = 1_250
_FLEET_SHARE = 0.4


def proving(board: Board, afterwards: Iterator[None], warm_start: bool = False) -> Iterator[None]:
    """Bound both objectives. While nothing is left to prove, step `afterwards`, and end when it does."""
    run, instance = board.run, board.instance
    if instance.size > MOST_REQUESTS:
        run.note(f"Above {MOST_REQUESTS:,} requests only the cheap bounds are computed.")
        yield from afterwards
        return
    graph = yield from graph_of(instance)
    raise_fleet_bound(run, clique_bound(graph.compatible), "incompatible requests")
    if warm_start:
        board.offer_from_model((yield from greedy_routes(graph, distance_goal(instance, graph, 1, 1))))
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
    ledger = FleetLedger(board)
    proof = Prover(graph, board.run.deadline).prove(fleet_goal(board.instance, graph), ledger)
    while board.least_fleet() < ledger.cutoff() and next(proof, False) is None:
        yield


def _distance_proof(board: Board, graph: Graph, prover: Prover, cap: float | None) -> Iterator[None]:
    if cap is not None:
        goal = distance_goal(
            board.instance, graph, board.least_fleet(), int(min(cap, board.instance.most_routes))
        )
        yield from prover.prove(goal, DistanceLedger(board, cap))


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
