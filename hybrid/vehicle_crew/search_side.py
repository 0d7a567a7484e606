"""The searches' side of a run."""

import itertools
import math
from collections.abc import Generator, Iterator

import numpy as np

from ...core.deadline import Deadline
from ...core.rng import random_state
from ...heuristics.vehicle_crew.annealing import HOT, MILD, WARM, Annealer
from ...heuristics.vehicle_crew.ils import IlsVndBtra, paper_penalties
from ...heuristics.vehicle_crew.plan import Plan, is_legal, new_plan, schedule_of, total_cost
from ...heuristics.vehicle_crew.tasks import greedy_duties, one_duty_a_task, stay_with_buses
from ...heuristics.vehicles.souza_greedy import greedy_blocks
from ...instances.vehicle_crew.arrays import Schedule
from .exchange import Exchange

MOVES_PER_TRIP = 8000
_LONGEST = 16


def greedy_plan(exchange: Exchange) -> Schedule:
    """Greedy blocks in which every trip is a task, cut into stretches. It is offered if it is legal."""
    data = exchange.data
    bus = data.bus._replace(layover=np.maximum(data.bus.layover, data.relief))
    plan = one_duty_a_task(
        data, greedy_blocks(bus, data.prices.per_vehicle) if exchange.free_blocks else data.kept
    )
    stay_with_buses(plan, 100 * exchange.duty_cost)
    _offer(exchange, plan)
    return schedule_of(plan.nodes, plan.trips)


def search_side(exchange: Exchange, stream: int, start: Schedule, heat: float) -> Iterator[None]:
    """Anneal again and again: the model's drafts while there are any, else the best plan, for ever longer."""
    annealer, deadline = (
        Annealer(exchange.data, random_state(exchange.run.seed, stream)),
        exchange.run.deadline,
    )
    heats, effort = itertools.chain([heat], itertools.cycle([MILD, WARM, HOT])), 1.0
    while not exchange.exhausted:
        try:
            plan, heat, effort = exchange.drafts.popleft(), WARM, 1.0
        except IndexError:
            plan, heat = exchange.best or start, next(heats)
        moves = effort * exchange.trips * min(MOVES_PER_TRIP, 100 * exchange.trips)
        yield from refine(exchange, annealer, plan, heat, moves, deadline.part(), exchange.free_blocks)
        effort = min(1.3 * effort, _LONGEST)
        yield


def refine(
    exchange: Exchange,
    annealer: Annealer,
    start: Schedule,
    heat: float,
    moves: float,
    deadline: Deadline,
    free_blocks: bool,
) -> Generator[None, None, float]:
    """Returns the cost of the best legal plan on the way."""
    cost = math.inf
    for found in annealer.cool(start, heat, moves, deadline, free_blocks):
        if found:
            exchange.offer(*found)
            cost = found.cost
        yield
    return cost


def paper_side(exchange: Exchange) -> Iterator[None]:
    data, best, penalties = exchange.data, exchange.best, paper_penalties(exchange.duty_cost)
    if best is None:
        blocks = greedy_blocks(data.bus, data.prices.per_vehicle) if exchange.free_blocks else data.kept
        plan = one_duty_a_task(data, blocks)
        yield from greedy_duties(plan, penalties.excess)
    else:
        plan = new_plan(data, best)
    _offer(exchange, plan)
    for _ in IlsVndBtra(plan, penalties, exchange.run.seed).steps():
        _offer(exchange, plan)
        yield


def _offer(exchange: Exchange, plan: Plan) -> None:
    if is_legal(plan) and exchange.run.improves([total_cost(plan)]):
        exchange.offer(schedule_of(plan.nodes, plan.trips), total_cost(plan))
