"""The worker that searches: a greedy plan, and simulated annealing from it or from the incumbent."""

import itertools
import math
from collections.abc import Generator, Iterator

import numpy as np

from ...core.deadline import Deadline
from ...core.rng import random_state
from ...heuristics.vehicle_crew.annealing import ANNEALING, Annealer
from ...heuristics.vehicle_crew.greedy import one_duty_a_task, stay_with_buses
from ...heuristics.vehicle_crew.plan import Plan, is_legal, schedule_of, total_cost
from ...heuristics.vehicles.souza_greedy import greedy_blocks
from ...instances.vehicle_crew.arrays import Schedule
from .context import Context


def greedy_plan(context: Context) -> Schedule:
    """Greedy blocks in which every trip is a task, cut into spells. It is offered if it is legal."""
    data = context.data
    bus = data.bus._replace(layover=np.maximum(data.bus.layover, data.relief))
    plan = one_duty_a_task(
        data, greedy_blocks(bus, data.costs.per_vehicle) if context.free_blocks else data.bus.next_trip
    )
    stay_with_buses(plan, context.params.search.greedy_penalty_weight * context.duty_cost)
    offer_plan(context, plan)
    return schedule_of(plan)


def search_workers(context: Context, start: Schedule, temperature: float, count: int) -> list[Iterator[None]]:
    return [_search(context, stream + 1, start, temperature) for stream in range(count)]


def _search(context: Context, stream: int, start: Schedule, temperature: float) -> Iterator[None]:
    """Anneal again and again: the model's drafts while there are any, else the incumbent, for ever longer."""
    params, incumbent, effort = context.params.search, context.incumbent, 1.0
    annealer = Annealer(context.data, random_state(context.run.seed, stream))
    cycle = ANNEALING.low_temperature, ANNEALING.medium_temperature, ANNEALING.high_temperature
    temperatures = itertools.chain([temperature], itertools.cycle(cycle))
    while not context.exhausted:
        try:
            plan, temperature, effort = incumbent.drafts.popleft(), ANNEALING.medium_temperature, 1.0
        except IndexError:
            plan, temperature = incumbent.plan or start, next(temperatures)
        moves, deadline = cooling_moves(context, params.moves_per_trip, effort), context.run.deadline.part()
        yield from refine(context, annealer, plan, temperature, moves, deadline, context.free_blocks)
        effort = min(params.growth * effort, params.most_growth)
        yield


def cooling_moves(context: Context, per_trip: int, effort: float = 1.0) -> float:
    return effort * context.trips * min(per_trip, context.params.search.moves_per_pair * context.trips)


def refine(
    context: Context,
    annealer: Annealer,
    start: Schedule,
    temperature: float,
    moves: float,
    deadline: Deadline,
    free_blocks: bool,
) -> Generator[None, None, float]:
    """Returns the cost of the best legal plan on the way."""
    cost = math.inf
    for found in annealer.cool(start, temperature, moves, deadline, free_blocks):
        if found:
            cost = found.cost
            context.incumbent.offer(found.schedule, (cost,))
        yield
    return cost


def offer_plan(context: Context, plan: Plan) -> None:
    """Offer a search's current plan, if it is legal and the best."""
    values = (float(total_cost(plan)),)
    if is_legal(plan) and context.incumbent.improves(values):
        context.incumbent.offer(schedule_of(plan), values)
