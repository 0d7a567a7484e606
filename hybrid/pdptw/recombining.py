"""Set partitioning over the pool of routes, which joins the good parts of different plans."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.deadline import Deadline, now
from ...core.rounding import tolerance
from ...instances.pdptw.instance import Routes
from ...models.colgen.columns import columns_of
from ...models.colgen.master import SimplexMaster, best_partition
from ...models.pdptw.pool import RoutePool
from ..engine.incumbent import Incumbent


class RecombiningParams(NamedTuple):
    """How often the pool is recombined, and how large a MIP that takes."""

    least_wait: float = 1.5
    """Seconds before the first round, and between two."""
    time_share: float = 0.15
    """Of the worker's time."""
    longest: float = 6.0
    """Seconds for one round."""
    remaining_share: float = 0.9
    """The most of the remaining time that one round may take."""
    reserve_rounds: int = 2
    """The last round starts this many rounds' time before the deadline."""
    reserve_seconds: float = 0.3
    """And this much earlier still."""
    steps_between: int = 100
    """The worker's steps between two rounds, in a repeatable run."""
    columns: int = 500
    """Routes in the MIP."""
    columns_per_request: int = 8
    """More of those."""
    longest_route: float = 2.0
    """In incumbent's distances. A longer route is of no use, and a huge one would spoil the scaling."""
    uncovered_cost: float = 2.0
    """What the LP pays for leaving a request out, in incumbent's distances."""


RECOMBINING = RecombiningParams()


def recombining(incumbent: Incumbent[Routes], pool: RoutePool, worker: Iterator[None]) -> Iterator[None]:
    """The worker, with recombinations between its steps for a share of the time."""
    params, deadline = RECOMBINING, incumbent.run.deadline
    due = now() + params.least_wait
    for step, _ in enumerate(worker, 1):
        began = now()
        if incumbent.plan and (
            began >= due if deadline.iterations is None else step % params.steps_between == 0
        ):
            longest = min(params.longest, params.time_share * deadline.seconds)
            recombine(incumbent, pool, deadline.part(params.remaining_share, at_most=longest))
            seconds = now() - began
            wait = max(params.least_wait, seconds / params.time_share)
            # The pool is richest at the end, so one more round is fitted in before the deadline.
            last_chance = deadline.remaining() - params.reserve_rounds * seconds - params.reserve_seconds
            due = now() + (min(wait, last_chance) if last_chance > params.least_wait else wait)
        yield
    if incumbent.plan:
        recombine(incumbent, pool, deadline.part(at_most=params.longest))


def recombine(incumbent: Incumbent[Routes], pool: RoutePool, deadline: Deadline) -> None:
    """The LP over the whole pool, then the MIP over the routes of least reduced cost. Neither is a bound."""
    params, instance, best, values = RECOMBINING, pool.instance, incumbent.plan, incumbent.values
    assert best is not None and values is not None
    size, distance = instance.size, values[-1]
    pool.add(best)
    routes = [route for route in pool.routes() if route.distance <= params.longest_route * distance]
    if not routes:
        return
    requests = [[node - 1 for node in route.nodes if node <= size] for route in routes]
    columns = columns_of(requests, (route.distance for route in routes))
    most = len(best) if instance.objective == "vehicles" else instance.most_routes
    scale = distance / size or 1.0
    master = SimplexMaster(size, 0, most, params.uncovered_cost * size * scale, scale)
    master.add(columns)
    if not master.solve(deadline):
        return
    reduced_costs = columns.costs - columns.sums(master.duals) - master.count_dual
    hopeful = np.flatnonzero(reduced_costs <= distance - master.objective)
    room = params.columns + params.columns_per_request * size
    kept = hopeful[np.argsort(reduced_costs[hopeful], kind="stable")[:room]]
    if master.objective < distance - tolerance(distance):
        chosen = best_partition(columns.take(kept), size, 0, most, deadline).chosen
        if chosen is not None:
            incumbent.offer_if_legal([routes[column].nodes for column in kept[chosen]])
