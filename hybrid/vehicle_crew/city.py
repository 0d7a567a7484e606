"""Where the coupled LP leads: it chooses the blocks, and `crew` cuts them while the bound rises."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress

from ...core.arrays import IntArray
from ...core.deadline import Deadline, Expired
from ...heuristics.vehicle_crew.annealing import ANNEALING
from ...instances.vehicles.arrays import BusData
from .context import Context
from .coupling import Coupled
from .search_worker import greedy_plan, search_workers
from .sequential import plan_in_sequence


def city_hybrid(context: Context) -> float:
    """Returns the cost of the sequential plan that it makes beside the LP's first solve, or infinity."""
    run, params, start, costs = context.run, context.params.coupling, greedy_plan(context), [math.inf]
    alone = run.threads == 1
    with suppress(Expired):
        lp, opening = Coupled(context), run.deadline.part(params.first_share)
        sequential = _cut(
            context, opening.part(params.sequential_share if alone else 1), "hybrid", None, costs
        )
        run.together(sequential, lp.solve(opening))
        share = params.cutting_share_alone if alone else params.cutting_share
        cutting = _cut(context, run.deadline.part(share), "hybrid", lp.blocks(), [])
        workers = [cutting, lp.tighten(run.deadline)]
        searches = search_workers(context, start, ANNEALING.low_temperature, 2)
        workers = [_then(*pair) for pair in zip(workers, searches, strict=True)]
        run.together(*workers, shares=[params.plan_weight, 1.0])
    return min(costs)


def city_exact(context: Context) -> None:
    run, params, lp = context.run, context.params.coupling, Coupled(context)
    run.together(lp.solve(run.deadline.part(params.first_share)))
    deadline = run.deadline.part(params.cutting_share_alone if run.threads == 1 else 1)
    run.together(_cut(context, deadline, "exact", lp.blocks(), []), lp.tighten(run.deadline))


def _cut(
    context: Context,
    deadline: Deadline,
    method: str,
    blocks_of: Callable[[BusData], IntArray] | None,
    costs: list[float],
) -> Iterator[None]:
    """A worker of one long step, which leaves a thread to the LP. It adds its plan's cost to `costs`."""
    threads = max(1, context.run.threads - 1)
    if (plan := plan_in_sequence(context, deadline, method, threads, blocks_of)) is not None:
        costs.append(context.cost_if_legal(plan))
    yield


def _then(first: Iterator[None], second: Iterator[None]) -> Iterator[None]:
    yield from first
    yield from second
