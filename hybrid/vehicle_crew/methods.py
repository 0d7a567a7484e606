"""The methods of `vehicle-crew`."""

import math
from collections.abc import Iterator
from contextlib import suppress

from ...core.deadline import Deadline, Expired
from ...core.rng import random_state
from ...heuristics.vehicle_crew.annealing import HOT, MILD, WARM, Annealer
from ...instances.vehicle_crew.arrays import Schedule
from ...models.vehicle_crew.graph import MAX_TRIPS
from .exchange import Exchange
from .first_bounds import JointRun
from .model_side import model_side
from .search_side import MOVES_PER_TRIP, greedy_plan, paper_side, refine, search_side
from .sequential import plan_in_sequence


def hybrid(run: JointRun) -> None:
    exchange = Exchange(run)
    rough = greedy_plan(exchange)
    share = 0.08 + 0.35 * min(1.0, exchange.trips / MAX_TRIPS) if exchange.free_blocks else 0.8
    start, baseline = _sequential_plan(exchange, run.deadline.part(share))
    if run.deadline.expired():
        return _report_saving(exchange, baseline)
    heat = HOT if start is None else MILD
    searches = [search_side(exchange, stream + 1, start or rough, heat) for stream in range(run.threads)]
    # The model gets half of a single thread, and otherwise a whole one.
    shares = [1.0] * run.threads + [run.threads / max(1, run.threads - 1)]
    with suppress(Expired):
        run.together(*searches, model_side(exchange), shares=shares)
    _report_saving(exchange, baseline)


def exact(run: JointRun) -> None:
    exchange = Exchange(run)
    if not exchange.free_blocks and (schedule := plan_in_sequence(exchange, run.deadline.part(0.8), "exact")):
        exchange.offer_if_legal(schedule)
    run.together(model_side(exchange))


def heuristic(run: JointRun) -> None:
    exchange = Exchange(run)
    start = greedy_plan(exchange)
    run.together(*(search_side(exchange, stream + 1, start, HOT) for stream in range(run.threads)))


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

    def polish(heat: float) -> Iterator[None]:
        annealer = Annealer(exchange.data, random_state(exchange.run.seed))
        moves = exchange.trips * min(4 * MOVES_PER_TRIP, 100 * exchange.trips)
        costs.append((yield from refine(exchange, annealer, schedule, heat, moves, deadline.part(), False)))

    if not deadline.expired():
        exchange.run.together(*map(polish, (MILD, WARM)[: exchange.run.threads]))
    return schedule, min(costs)


def _report_saving(exchange: Exchange, baseline: float) -> None:
    if exchange.free_blocks and math.isfinite(baseline):
        saved = max(0.0, baseline - exchange.cost)
        exchange.run.details |= {"sequential_cost": baseline, "saved": saved}
        exchange.run.note(
            f"Planning buses and drivers together saved {saved / (baseline or 1):.1%}: "
            f"a short run of blocks first and then duties had cost {baseline:,.2f}."
        )
