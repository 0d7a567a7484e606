"""Where the coupled LP leads: it chooses the blocks, and `crew` cuts them while the bound rises."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress

from ...core.arrays import IntArray
from ...core.deadline import Deadline, Expired
from ...heuristics.vehicle_crew.annealing import ANNEALING
from ...instances.vehicles.arrays import BusData
from .context import Context
from .count_bounds import CountBounds
from .coupling import Coupled
from .search_worker import greedy_plan, search_workers
from .sequential import plan_in_sequence


def city_hybrid(context: Context) -> float:
    """Returns the cost of the sequential plan, or infinity. Short of time, it cuts no other blocks."""
    run, params, start, costs = context.run, context.params.coupling, greedy_plan(context), [math.inf]
    rounds, own = _affordable_rounds(context), min(run.threads, 2) - 1
    bounded = rounds >= params.rounds_for_a_bound[own]
    share = params.cutting_share_alone if bounded and not own else params.cutting_share
    with suppress(Expired):
        if rounds >= params.rounds_for_blocks[own]:
            lp, opening = Coupled(context), run.deadline.part(params.first_share)
            deadline = opening.part(1 if own else params.sequential_share)
            run.together(_cut(context, deadline, "hybrid", None, costs), lp.solve(opening))
            cutting = _cut(context, run.deadline.part(share), "hybrid", lp.blocks(), [])
            bounding = lp.tighten(run.deadline)
        else:
            cutting = _cut(context, run.deadline.part(share), "hybrid", None, costs, alone=not bounded)
            bounding = _bound(context, bounded)
        first, second = search_workers(context, start, ANNEALING.low_temperature, 2)
        workers = _then(cutting, first), _then(bounding, second) if bounded else bounding
        run.together(*workers, shares=[params.plan_weight, 1.0])
    return min(costs)


def city_exact(context: Context) -> None:
    run, params, lp = context.run, context.params.coupling, Coupled(context)
    run.together(lp.solve(run.deadline.part(params.first_share)))
    deadline = run.deadline.part(params.cutting_share_alone if run.threads == 1 else 1)
    run.together(_cut(context, deadline, "exact", lp.blocks(), []), lp.tighten(run.deadline))


def _affordable_rounds(context: Context) -> float:
    """About how many rounds of the coupled LP one thread has time for."""
    deadline, pairs = context.run.deadline, context.trips**2 * len(context.data.duty.types)
    seconds = math.inf if deadline.iterations else deadline.remaining()
    return seconds * context.params.coupling.pairs_per_second / pairs


def _bound(context: Context, coupled: bool) -> Iterator[None]:
    if coupled:
        lp, deadline = Coupled(context), context.run.deadline
        yield from lp.solve(deadline.part(context.params.coupling.first_share))
        yield from lp.tighten(deadline)
    else:
        CountBounds(context)


def _cut(
    context: Context,
    deadline: Deadline,
    method: str,
    blocks_of: Callable[[BusData], IntArray] | None,
    costs: list[float],
    alone: bool = False,
) -> Iterator[None]:
    """A worker of one long step. It adds its plan's cost to `costs`, and spares a thread unless `alone`."""
    threads = max(1, context.run.threads - (not alone))
    if (plan := plan_in_sequence(context, deadline, method, threads, blocks_of)) is not None:
        costs.append(context.cost_if_legal(plan))
    yield


def _then(first: Iterator[None], second: Iterator[None]) -> Iterator[None]:
    yield from first
    yield from second
