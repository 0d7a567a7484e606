"""The methods of `vehicle-crew`."""

import math
from collections.abc import Iterator
from contextlib import suppress

from ...core.deadline import Deadline, Expired
from ...core.errors import InputError
from ...core.rng import random_state
from ...heuristics.vehicle_crew.annealing import ANNEALING, Annealer
from ...instances.vehicle_crew.arrays import Schedule
from ...models.vehicle_crew.links import MAX_FREE_TRIPS
from .city import city_exact, city_hybrid
from .context import Context
from .first_bounds import JointRun
from .ils_vnd_btra import ils_worker
from .model_worker import model_worker
from .search_worker import cooling_moves, greedy_plan, refine, search_workers
from .sequential import plan_in_sequence


def hybrid(run: JointRun) -> None:
    context = Context(run)
    if context.is_city:
        return _report_saving(context, city_hybrid(context))
    params = context.params.sequential
    share = params.opening_share + params.opening_share_growth * min(1.0, context.trips / MAX_FREE_TRIPS)
    greedy = greedy_plan(context) if context.free_blocks else None
    start, baseline = _sequential_plan(
        context, run.deadline.part(share if context.free_blocks else _whole_share(context))
    )
    if not run.deadline.expired():
        temperature = ANNEALING.high_temperature if start is None else ANNEALING.low_temperature
        start = start or greedy or greedy_plan(context)
        # The model gets half of a single thread, and otherwise a whole one.
        shares = [1.0] * run.threads + [run.threads / max(1, run.threads - 1)]
        with suppress(Expired):
            run.together(
                *search_workers(context, start, temperature, run.threads),
                model_worker(context),
                shares=shares,
            )
    _report_saving(context, baseline)


def exact(run: JointRun) -> None:
    context = Context(run)
    if context.is_city:
        return city_exact(context)
    deadline = run.deadline.part(_whole_share(context))
    if not context.free_blocks and (schedule := plan_in_sequence(context, deadline, "exact")):
        context.incumbent.offer_if_legal(schedule)
    if not run.deadline.expired():
        run.together(model_worker(context))


def heuristic(run: JointRun) -> None:
    context = Context(run)
    run.together(*search_workers(context, greedy_plan(context), ANNEALING.high_temperature, run.threads))


def sequential(run: JointRun) -> None:
    context = Context(run)
    _sequential_plan(context, run.deadline.part(_whole_share(context)))
    run.together(model_worker(context, plans=False))


def ils_vnd_btra(run: JointRun) -> None:
    if run.instance.locked_duties:
        raise InputError("The method ils-vnd-btra has no locked_duties. Leave that out, or use hybrid.")
    context = Context(run)
    shares = [context.params.search.paper_time_ratio, 1]
    run.together(ils_worker(context), model_worker(context, plans=False), shares=shares)


def _is_only_crew(context: Context) -> bool:
    """Whether `crew` on the settled blocks sees the whole problem."""
    return not context.free_blocks and not context.data.costs.excess_duty


def _whole_share(context: Context) -> float:
    return 1.0 if _is_only_crew(context) else context.params.sequential.time_share


def _sequential_plan(context: Context, deadline: Deadline) -> tuple[Schedule | None, float]:
    """Blocks, duties, and a search on the duties alone under the costs that `crew` cannot see."""
    params = context.params.sequential
    schedule = plan_in_sequence(
        context, deadline.part(1.0 if _is_only_crew(context) else params.construction_share)
    )
    if schedule is None:
        return None, math.inf
    if _is_only_crew(context) and context.run.deadline.expired():
        context.run.offer_if_legal(context.incumbent.encoding.solution(schedule))
        return schedule, math.inf
    costs, moves = [context.cost_if_legal(schedule)], cooling_moves(context, params.polish_moves_per_trip)

    def polish(temperature: float) -> Iterator[None]:
        annealer = Annealer(context.data, random_state(context.run.seed))
        costs.append(
            (yield from refine(context, annealer, schedule, temperature, moves, deadline.part(), False))
        )

    if not deadline.expired():
        temperatures = ANNEALING.low_temperature, ANNEALING.medium_temperature
        context.run.together(*map(polish, temperatures[: context.run.threads]))
    return schedule, min(costs)


def _report_saving(context: Context, baseline: float) -> None:
    if context.free_blocks and math.isfinite(baseline):
        saved = max(0.0, baseline - context.upper_bound)
        context.run.details |= {"sequential_cost": baseline, "saved": saved}
        context.run.note(
            f"Planning buses and drivers together saved {saved / (baseline or 1):.1%}: "
            f"a short run of blocks first and then duties had cost {baseline:,.2f}."
        )
