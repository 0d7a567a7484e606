"""Set partitioning over the pool of routes, which joins the good parts of different plans."""

from collections.abc import Iterator

import numpy as np

from ...core.deadline import Deadline, now
from ...core.rounding import tolerance
from ...models.colgen.columns import columns_of
from ...models.colgen.master import SimplexMaster, best_partition
from .board import Board

_FIRST_SECONDS = 1.5
_TIME_SHARE = 0.15
_LONGEST_SECONDS = 6.0
_STEPS_BETWEEN = 100
_COLUMNS_PER_REQUEST = 8


def recombining(board: Board, side: Iterator[None]) -> Iterator[None]:
    """The side, with recombinations between its steps for a share of the time."""
    deadline, due = board.run.deadline, now() + _FIRST_SECONDS
    for step, _ in enumerate(side, 1):
        began = now()
        if board.best and (began >= due if deadline.iterations is None else step % _STEPS_BETWEEN == 0):
            recombine(
                board, deadline.part(0.9, at_most=min(_LONGEST_SECONDS, _TIME_SHARE * deadline.seconds))
            )
            wait = max(_FIRST_SECONDS, (now() - began) / _TIME_SHARE)
            # The pool is richest at the end, so one more round is fitted in before the deadline.
            last_chance = deadline.remaining() - 2 * (now() - began) - 0.3
            due = now() + (min(wait, last_chance) if last_chance > _FIRST_SECONDS else wait)
        yield
    if board.best:
        recombine(board, deadline.part(at_most=_LONGEST_SECONDS))


def recombine(board: Board, deadline: Deadline) -> None:
    """The LP over the whole pool, then the MIP over the routes of least reduced cost. Neither is a bound."""
    instance, best = board.instance, board.best
    assert best is not None
    # A route longer than the whole plan is of no use, and a huge one would spoil the solver's scaling.
    pool = [(distance, nodes) for distance, nodes in board.pool() if distance <= 2 * best.distance]
    if not pool:
        return
    size, routes = instance.size, [nodes for _, nodes in pool]
    requests = [[node - 1 for node in nodes if node <= size] for nodes in routes]
    columns = columns_of(requests, (distance for distance, _ in pool))
    most = len(best.routes) if instance.objective == "vehicles" else instance.most_routes
    scale = best.distance / size or 1.0
    master = SimplexMaster(size, 0, most, 2 * size * scale, scale)
    master.add(columns)
    if not master.solve(deadline):
        return
    reduced_costs = columns.costs - columns.sums(master.duals) - master.count_dual
    hopeful = np.flatnonzero(reduced_costs <= best.distance - master.objective)
    kept = hopeful[np.argsort(reduced_costs[hopeful], kind="stable")[: 500 + _COLUMNS_PER_REQUEST * size]]
    if master.objective < best.distance - tolerance(best.distance):
        chosen = best_partition(columns.take(kept), size, 0, most, deadline).chosen
        if chosen is not None:
            board.offer_from_model([routes[column] for column in kept[chosen]])
