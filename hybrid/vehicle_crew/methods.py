"""The methods of `vehicle-crew`."""

import math
from collections.abc import Iterator

from ...core.deadline import Deadline
from ...core.rng import random_state
from ...heuristics.vehicle_crew.annealing import WARM, Annealer
from ...instances.vehicle_crew.arrays import Schedule
from ...models.vehicle_crew.graph import MAX_TRIPS
from .exchange import Exchange
from .first_bounds import JointRun
from .model_side import model_side
from .search_side import paper_side, refine, search_side
from .sequential import plan_in_sequence

_POLISH_MOVES = 5000


def hybrid(run: JointRun) -> None:
    exchange = Exchange(run)
    share = 0.8 if not exchange.free_blocks else 0.1 + 0.3 * min(1.0, exchange.trips / MAX_TRIPS)
    start, baseline = _sequential_plan(exchange, run.deadline.part(share))
    searches = [search_side(exchange, stream, start) for stream in range(1, max(2, run.threads))]
    try:
        run.together(*searches, model_side(exchange))
    finally:
        if exchange.free_blocks and math.isfinite(baseline):
            saved = max(0.0, baseline - exchange.cost)
            run.details |= {"sequential_cost": baseline, "saved": saved}
            run.note(
                f"Planning buses and drivers together saved {saved / (baseline or 1):.1%} of {baseline:,.2f}."
            )


def exact(run: JointRun) -> None:
    exchange = Exchange(run)
    if not exchange.free_blocks and (schedule := plan_in_sequence(exchange, run.deadline.part(0.8), "exact")):
        exchange.offer_if_legal(schedule)
    run.together(model_side(exchange))


def heuristic(run: JointRun) -> None:
    exchange = Exchange(run)
    run.together(*(search_side(exchange, stream + 1) for stream in range(run.threads)))


def sequential(run: JointRun) -> None:
    exchange = Exchange(run)
    _sequential_plan(exchange, run.deadline.part(0.8))
    run.together(model_side(exchange, plans=False))


def ils_vnd_btra(run: JointRun) -> None:
    exchange = Exchange(run)
    run.together(paper_side(exchange), model_side(exchange, plans=False), shares=[4, 1])


def _sequential_plan(exchange: Exchange, deadline: Deadline) -> tuple[Schedule | None, float]:
    """Blocks, duties, and a search on the duties alone under the costs that `crew` cannot see."""
    schedule = plan_in_sequence(exchange, deadline.part(0.85))
    if schedule is None:
        return None, math.inf
    costs = [exchange.offer_if_legal(schedule)]

    def polish() -> Iterator[None]:
        annealer = Annealer(exchange.data, random_state(exchange.run.seed))
        moves = _POLISH_MOVES * exchange.trips
        costs.append((yield from refine(exchange, annealer, schedule, WARM, moves, deadline.part(), False)))

    if not deadline.expired():
        exchange.run.together(polish())
    return schedule, min(costs)
