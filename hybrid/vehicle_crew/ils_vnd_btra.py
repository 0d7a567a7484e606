"""The worker that runs ILS-VND-BTRA of Souza, Ribas and Coelho."""

from collections.abc import Iterator

from ...heuristics.vehicle_crew.evaluation import new_plan
from ...heuristics.vehicle_crew.greedy import one_duty_a_task
from ...heuristics.vehicle_crew.ils_vnd_btra.construction import greedy_duties
from ...heuristics.vehicle_crew.ils_vnd_btra.params import penalty_weights
from ...heuristics.vehicle_crew.ils_vnd_btra.search import IlsVndBtra
from ...heuristics.vehicles.souza_greedy import greedy_blocks
from .context import Context
from .search_worker import offer_plan


def ils_worker(context: Context) -> Iterator[None]:
    data, start, weights = context.data, context.incumbent.plan, penalty_weights(context.duty_cost)
    if start is None:
        blocks = (
            greedy_blocks(data.bus, data.costs.per_vehicle) if context.free_blocks else data.bus.next_trip
        )
        plan = one_duty_a_task(data, blocks)
        yield from greedy_duties(plan, weights.violation)
    else:
        plan = new_plan(data, start)
    offer_plan(context, plan)
    for _ in IlsVndBtra(plan, weights, context.run.seed).steps():
        offer_plan(context, plan)
        yield
