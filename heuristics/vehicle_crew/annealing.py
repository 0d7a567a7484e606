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
from ...instances.vehicles.arrays import charge
from .moves import near_predecessors, random_move
from .plan import (
    BUS,
    CLASH,
    DRIVER,
    EXCESS,
    NEXT,
    Plan,
    beats,
    begin,
    breaks_task,
    is_legal,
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
_DOMINANCE = 100
"""A duty that costs this many times most terms of the cost does so because of a huge weight."""
_REACH = 50
"""Beside a huge weight, an illegal plan may undercut the best legal one by this many times those terms."""
_USUAL_SECONDS = 1800


class Found(NamedTuple):
    schedule: Schedule
    cost: float


class _Record(NamedTuple):
    nodes: IntArray  # as `Plan.nodes`, with only the successors filled in
    cost: FloatArray  # (1,)


class _Acceptance(NamedTuple):
    temperature: float
    penalty: float
    """For each second of excess."""
    reach: float
    """How much less than the best legal plan an illegal one may cost."""


class Annealer:
    def __init__(self, data: JointData, random: RandomState) -> None:
        self._data, self._random = data, random
        self._near = near_predecessors(data.bus)
        self._terms = _usual_terms(data)

    def cool(
        self, start: Schedule, heat: float, moves: float, deadline: Deadline, free_blocks: bool
    ) -> Iterator[Found | None]:
        """Cool over so many moves, or until the deadline. Yields after each slice, with any new best plan."""
        plan = new_plan(self._data, start)
        record = _Record(plan.nodes.copy(), np.full(1, math.inf))
        scale = max(total_cost(plan), 1e-9) / max(1, np.count_nonzero(start.driver < 0))
        reach, minor = math.inf, self._terms[self._terms < scale / _DOMINANCE]
        if is_legal(plan):
            record.cost[0] = total_cost(plan)
            yield Found(schedule_of(plan.nodes, plan.trips), record.cost[0])
            # The temperatures that suit a huge weight leave all else to chance, so only a hot run has them.
            if heat < HOT and 2 * len(minor) >= len(self._terms) > 0:
                scale, reach = float(minor.sum()), _REACH * float(minor.sum())
        pacer, penalty, done = Pacer(deadline, 100 * min(plan.trips, 1000)), scale / 3600, 0

        def work(steps: int) -> float:
            nonlocal done
            temperature = scale * heat * (COLD / heat) ** max(done / moves, pacer.progress)
            steps = math.ceil(min(steps, moves / _LEAST_SLICES))
            done += steps
            acceptance = _Acceptance(temperature, penalty, reach)
            return _anneal(plan, record, self._near, free_blocks, acceptance, steps, self._random)

        while not deadline.expired() and done < moves:
            known, legal = record.cost[0], pacer.run(work)
            penalty = min(max(penalty * (1.3 if legal < _LEGAL_SHARE else 0.8), scale / 36_000), scale)
            yield (
                Found(schedule_of(record.nodes, plan.trips), record.cost[0])
                if record.cost[0] < known
                else None
            )


def _usual_terms(data: JointData) -> FloatArray:
    """About what each term of the cost adds to a duty that has it."""
    bus, prices, weights = data.bus, data.prices, data.duty.weights
    crew = [weights.per_duty, weights.paid * max(weights.guaranteed, _USUAL_SECONDS), prices.excess_duty]
    crew += [rate * _USUAL_SECONDS for rate in (weights.overtime, weights.waiting, weights.shortfall)]
    crew += [weights.split, weights.vehicle_change, weights.line_change, weights.place_change]
    crew += [weights.idle_curve.beyond, weights.overtime_curve.beyond]
    buses = [charge(tariff, _USUAL_SECONDS) for tariff in (bus.running, bus.waiting)]
    buses += [prices.per_vehicle, prices.excess_block, bus.line_change]
    terms = np.append(prices.crew_weight * np.array(crew), buses)
    return terms[terms > 0]


@kernel
def _anneal(
    plan: Plan,
    record: _Record,
    near: IntArray,
    free_blocks: bool,
    acceptance: _Acceptance,
    steps: int,
    random: RandomState,
) -> float:
    """Try `steps` moves. Returns the share spent on legal plans."""
    temperature, penalty, reach = acceptance
    current, legal = total_cost(plan) + penalty * plan.totals[0, EXCESS], 0
    for _ in range(steps):
        legal += is_legal(plan)
        begin(plan)
        if random_move(plan, near, free_blocks, random) and settle_blocks(plan) and _is_sound(plan):
            settle_duties(plan)
            cost = total_cost(plan)
            value = cost + penalty * plan.totals[0, EXCESS]
            accepted = value <= current or uniform(random) < math.exp((current - value) / temperature)
            if accepted and (record.cost[0] - cost <= reach or is_legal(plan)):
                current = value
                if cost < record.cost[0] and beats(cost, record.cost[0]) and is_legal(plan):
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
    if plan.totals[0, CLASH] > plan.totals[1, CLASH] or breaks_task(plan):
        return False
    for side in (DRIVER, BUS):
        for entry in range(plan.counts[side]):
            trip = plan.changed[side, entry]
            after = plan.nodes[DRIVER + NEXT, trip]
            if trip < plan.trips and after >= 0 and after != plan.nodes[BUS + NEXT, trip]:
                needed = pieces.least_gap[pieces.destination[trip], pieces.origin[after]]
                if pieces.start[after] - pieces.end[trip] < min(needed, pieces.limits.same_vehicle_gap):
                    return False
    return True
