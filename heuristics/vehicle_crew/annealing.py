"""Our search: simulated annealing over blocks and duties at once.

Blocks stay legal. Duties may pass their limits at a price, which follows how often the plan is legal.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray, RandomState
from ...core.deadline import Deadline, Pacer
from ...core.jit import inlined, kernel
from ...core.rng import uniform
from ...instances.vehicle_crew.arrays import JointData, Schedule
from .moves import near_predecessors, random_move
from .plan import (
    BUS,
    CLASH,
    DRIVER,
    EXCESS,
    NEXT,
    Plan,
    begin,
    is_legal,
    is_tied,
    new_plan,
    schedule_of,
    settle_blocks,
    settle_duties,
    total_cost,
    undo,
)

HOT, WARM, MILD, COLD = 0.03, 0.015, 0.006, 0.002
"""Temperatures, as shares of a duty's cost."""
_LEGAL_SHARE = 0.3
_LEAST_SLICES = 40


class Found(NamedTuple):
    schedule: Schedule
    cost: float


class _Record(NamedTuple):
    nodes: IntArray  # as `Plan.nodes`, with only the successors filled in
    cost: FloatArray  # (1,)


class Annealer:
    def __init__(self, data: JointData, random: RandomState) -> None:
        self._data, self._random = data, random
        self._near = near_predecessors(data.bus)

    def cool(
        self, start: Schedule, heat: float, moves: float, deadline: Deadline, free_blocks: bool
    ) -> Iterator[Found | None]:
        """Cool over so many moves, or until the deadline. Yields after each slice, with any new best plan."""
        plan = new_plan(self._data, start)
        record = _Record(plan.nodes.copy(), np.full(1, math.inf))
        scale = max(total_cost(plan), 1e-9) / max(1, np.count_nonzero(start.driver < 0))
        pacer, penalty = Pacer(deadline, 100 * min(plan.trips, 1000)), scale / 3600
        if is_legal(plan):
            record.cost[0] = total_cost(plan)
            yield Found(start, record.cost[0])
        done = 0

        def work(steps: int) -> float:
            nonlocal done
            temperature = scale * heat * (COLD / heat) ** max(done / moves, pacer.progress)
            steps = math.ceil(min(steps, moves / _LEAST_SLICES))
            done += steps
            return _anneal(plan, record, self._near, free_blocks, temperature, penalty, steps, self._random)

        while not deadline.expired() and done < moves:
            known, legal = record.cost[0], pacer.run(work)
            penalty = min(max(penalty * (1.3 if legal < _LEGAL_SHARE else 0.8), scale / 36_000), scale)
            yield (
                Found(schedule_of(record.nodes, plan.trips), record.cost[0])
                if record.cost[0] < known
                else None
            )


@kernel
def _anneal(
    plan: Plan,
    record: _Record,
    near: IntArray,
    free_blocks: bool,
    temperature: float,
    penalty: float,
    steps: int,
    random: RandomState,
) -> float:
    """Try `steps` moves, with `penalty` for each second of excess. Returns the share spent on legal plans."""
    current, legal = total_cost(plan) + penalty * plan.totals[0, EXCESS], 0
    for _ in range(steps):
        legal += is_legal(plan)
        begin(plan)
        if random_move(plan, near, free_blocks, random) and settle_blocks(plan) and _is_sound(plan):
            settle_duties(plan)
            cost = total_cost(plan)
            value = cost + penalty * plan.totals[0, EXCESS]
            if value <= current or uniform(random) < math.exp((current - value) / temperature):
                current = value
                if cost < record.cost[0] * (1 - 1e-9) and is_legal(plan):
                    record.cost[0] = cost
                    for trip in range(plan.trips):
                        record.nodes[BUS + NEXT, trip] = plan.nodes[BUS + NEXT, trip]
                        record.nodes[DRIVER + NEXT, trip] = plan.nodes[DRIVER + NEXT, trip]
                continue
        undo(plan)
    return legal / steps


@inlined
def _is_sound(plan: Plan) -> bool:
    """Whether the changed links are possible, and each task still has one driver."""
    pieces = plan.pieces
    if plan.totals[0, CLASH] > plan.totals[1, CLASH]:
        return False
    for side in (DRIVER, BUS):
        for entry in range(plan.counts[side]):
            trip = plan.changed[side, entry]
            after = plan.nodes[DRIVER + NEXT, trip]
            if trip < plan.trips and after != plan.nodes[BUS + NEXT, trip]:
                if is_tied(plan, trip):
                    return False
                if after >= 0:
                    gap = pieces.start[after] - pieces.end[trip]
                    if gap < pieces.least_gap[pieces.destination[trip], pieces.origin[after]]:
                        return False
    return True
