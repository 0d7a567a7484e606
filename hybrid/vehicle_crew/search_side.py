"""The searches' side of a run."""

import itertools
import math
from collections.abc import Generator, Iterator

import numpy as np

from ...core.deadline import Deadline
from ...core.rng import random_state
from ...heuristics.vehicle_crew.annealing import HOT, WARM, Annealer
from ...heuristics.vehicle_crew.ils import IlsVndBtra, paper_penalties
from ...heuristics.vehicle_crew.plan import Plan, is_legal, new_plan, schedule_of, total_cost
from ...heuristics.vehicle_crew.tasks import greedy_duties, one_duty_a_task
from ...heuristics.vehicles.greedy import greedy_blocks
from ...instances.vehicle_crew.arrays import Schedule
from .exchange import Exchange

K = dict(first=2000, most=400000)


def search_side(exchange: Exchange, stream: int, start: Schedule | None = None) -> Iterator[None]:
    """Anneal again and again, for longer each time: the model's drafts when there are any, else the best plan."""
    annealer, deadline = (
        Annealer(exchange.data, random_state(exchange.run.seed, stream)),
        exchange.run.deadline,
    )
    if start is None and exchange.run.best is None:
        plan = yield from construct(exchange, with_reliefs=True)
        start = schedule_of(plan.nodes, plan.trips)
    for effort in itertools.count():
        moves = exchange.trips * min(K["first"] << min(effort, 20), 1000 * exchange.trips)
        start = exchange.best or start
        assert start is not None
        heat = HOT if effort % 2 == 0 else WARM
        if exchange.drafts:
            start, heat = exchange.drafts.pop(), WARM
        yield from refine(exchange, annealer, start, heat, moves, deadline.part(), exchange.free_blocks)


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


def construct(exchange: Exchange, with_reliefs: bool) -> Generator[None, None, Plan]:
    """The paper's greedy plan. `with_reliefs`, every trip is a task, so that none is too long for a driver."""
    data = exchange.data
    bus = data.bus._replace(layover=np.maximum(data.bus.layover, data.relief)) if with_reliefs else data.bus
    plan = one_duty_a_task(
        data, greedy_blocks(bus, data.prices.per_vehicle) if exchange.free_blocks else data.kept
    )
    _offer(exchange, plan)
    for slices, _ in enumerate(greedy_duties(plan, paper_penalties(exchange.duty_cost).excess), 1):
        if slices * 100 < plan.trips:
            yield
    _offer(exchange, plan)
    return plan


def paper_side(exchange: Exchange) -> Iterator[None]:
    best = exchange.best
    plan = new_plan(exchange.data, best) if best else (yield from construct(exchange, with_reliefs=False))
    for _ in IlsVndBtra(plan, paper_penalties(exchange.duty_cost), exchange.run.seed).steps():
        _offer(exchange, plan)
        yield


def _offer(exchange: Exchange, plan: Plan) -> None:
    if is_legal(plan) and exchange.run.improves([total_cost(plan)]):
        exchange.offer(schedule_of(plan.nodes, plan.trips), total_cost(plan))
