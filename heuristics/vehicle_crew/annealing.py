"""Our search: simulated annealing over blocks and duties at once.

Blocks stay legal. Duties may break their rules under a penalty, whose weight follows how often the plan is
legal.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray, RandomState
from ...core.deadline import Deadline, Pacer
from ...core.jit import inlined, kernel
from ...core.rng import uniform
from ...instances.rules.duty_cost import DutyCosts
from ...instances.rules.units import Unit, keys_in
from ...instances.vehicle_crew.arrays import JointData, Schedule
from ...instances.vehicles.arrays import charge
from .evaluation import breaks_task, evaluate_blocks, evaluate_duties, new_plan
from .moves import near_predecessors, random_move
from .plan import (
    BUS,
    DRIVER,
    Plan,
    beats,
    begin,
    is_legal,
    penalised_cost,
    schedule_of,
    total_cost,
    undo,
)


class AnnealingParams(NamedTuple):
    """Temperatures are shares of a duty's cost. Penalty weights are duty costs for a second of violation."""

    high_temperature: float = 0.03
    """To start from a greedy plan, or to leave the best one far behind."""
    medium_temperature: float = 0.015
    """To start from a dive."""
    low_temperature: float = 0.006
    """To start from a good plan and keep its shape."""
    final_temperature: float = 0.002
    """Where every geometric cooling ends."""
    least_slices: int = 40
    """The temperature and the penalty weight change between slices, so a cooling has at least this many."""
    slice_moves_per_trip: int = 100
    """The size of the first slice, and of every slice in a repeatable run."""
    largest_slice: int = 100_000
    """A cap on that size."""

    first_penalty_weight: float = 1 / 3600
    least_penalty_weight: float = 1 / 36_000
    greatest_penalty_weight: float = 1.0
    target_legal_share: float = 0.3
    """The share of moves that should start from a legal plan."""
    penalty_increase: float = 1.3
    """The weight's factor after a slice below that share."""
    penalty_decrease: float = 0.8
    """Its factor after any other slice."""

    dominance: float = 100
    """A duty that costs this many times most terms of the cost does so because of a huge weight."""
    undercut: float = 50
    """Beside a huge weight, an illegal plan may undercut the best one by this many times those terms."""
    usual_seconds: int = 1800
    """The time at which a rate is compared with the other terms."""


ANNEALING = AnnealingParams()


class Found(NamedTuple):
    schedule: Schedule
    cost: float


class _Acceptance(NamedTuple):
    temperature: float
    penalty_weight: float
    undercut: float
    """How much less than the best legal plan an illegal one may cost."""


class Annealer:
    def __init__(self, data: JointData, random: RandomState) -> None:
        self._data, self._random = data, random
        self._near = near_predecessors(data.bus)
        self._terms = _usual_terms(data)

    def cool(
        self, start: Schedule, temperature: float, moves: float, deadline: Deadline, free_blocks: bool
    ) -> Iterator[Found | None]:
        """Cool over so many moves, or until the deadline. Yields after each slice, with any new best plan."""
        params, plan = ANNEALING, new_plan(self._data, start)
        best, best_cost = schedule_of(plan), math.inf
        duty_cost = max(total_cost(plan), 1e-9) / max(1, np.count_nonzero(start.driver < 0))
        undercut, minor = math.inf, self._terms[self._terms < duty_cost / params.dominance]
        if is_legal(plan):
            best_cost = float(total_cost(plan))
            yield Found(schedule_of(plan), best_cost)
            # The temperatures that suit a huge weight leave all else to chance, so only a hot run has them.
            if temperature < params.high_temperature and 2 * len(minor) >= len(self._terms) > 0:
                duty_cost, undercut = float(minor.sum()), params.undercut * float(minor.sum())
        pacer = Pacer(deadline, min(params.slice_moves_per_trip * plan.trips, params.largest_slice))
        penalty_weight, done = duty_cost * params.first_penalty_weight, 0

        def work(steps: int) -> tuple[float, float]:
            nonlocal done
            cooling = (params.final_temperature / temperature) ** max(done / moves, pacer.progress)
            acceptance = _Acceptance(duty_cost * temperature * cooling, penalty_weight, undercut)
            steps = math.ceil(min(steps, moves / params.least_slices))
            done += steps
            return _anneal(plan, best, best_cost, self._near, free_blocks, acceptance, steps, self._random)

        while not deadline.expired() and done < moves:
            known, (best_cost, legal_share) = best_cost, pacer.run(work)
            penalty_weight = _adapted(penalty_weight, legal_share, duty_cost)
            yield (
                Found(Schedule(best.bus.copy(), best.driver.copy()), best_cost) if best_cost < known else None
            )


def _adapted(penalty_weight: float, legal_share: float, duty_cost: float) -> float:
    params = ANNEALING
    factor = params.penalty_increase if legal_share < params.target_legal_share else params.penalty_decrease
    least, greatest = duty_cost * params.least_penalty_weight, duty_cost * params.greatest_penalty_weight
    return min(max(penalty_weight * factor, least), greatest)


def _usual_terms(data: JointData) -> FloatArray:
    """About what each term of the cost adds to a duty that has it."""
    bus, costs, rules, seconds = data.bus, data.costs, data.duty.types[0], ANNEALING.usual_seconds
    crew = [rules["cost_paid"] * max(rules["guaranteed_pay"], seconds), costs.excess_duty]
    crew += [
        rules[f"cost_{key}"] * seconds for key in keys_in(DutyCosts, Unit.COST_PER_MINUTE) if key != "paid"
    ]
    crew += [
        rules[f"cost_{key}"] for key in (*keys_in(DutyCosts, Unit.COST), "idle_beyond", "overtime_beyond")
    ]
    buses = [charge(tariff, seconds) for tariff in (bus.running, bus.waiting)]
    buses += [costs.per_vehicle, costs.excess_block, bus.line_change]
    terms = np.append(costs.crew_weight * np.array(crew), buses)
    return terms[terms > 0]


@kernel
def _anneal(
    plan: Plan,
    best: Schedule,
    best_cost: float,
    near: IntArray,
    free_blocks: bool,
    acceptance: _Acceptance,
    steps: int,
    random: RandomState,
) -> tuple[float, float]:
    """Try `steps` moves. Mutates `best`, and returns its cost and the share of moves spent on legal plans."""
    temperature, penalty_weight, undercut = acceptance
    current, legal = penalised_cost(plan, penalty_weight), 0
    for _ in range(steps):
        legal += is_legal(plan)
        begin(plan)
        if random_move(plan, near, free_blocks, random) and evaluate_blocks(plan) and _is_sound(plan):
            evaluate_duties(plan)
            cost = total_cost(plan)
            value = cost + penalty_weight * plan.totals.violation
            accepted = value <= current or uniform(random) < math.exp((current - value) / temperature)
            if accepted and (best_cost - cost <= undercut or is_legal(plan)):
                current = value
                if cost < best_cost and beats(cost, best_cost) and is_legal(plan):
                    best_cost = cost
                    for trip in range(plan.trips):
                        best.bus[trip] = plan.links[BUS, trip].next
                        best.driver[trip] = plan.links[DRIVER, trip].next
                continue
        undo(plan)
    return best_cost, legal / steps


@inlined
def _is_sound(plan: Plan) -> bool:
    """Whether the changed links are possible, and each task still has one driver."""
    data, rules = plan.pieces, plan.pieces.types[0]
    if plan.totals.overlap > plan.old_totals.overlap or breaks_task(plan):
        return False
    for resource in (DRIVER, BUS):
        for entry in range(plan.changed_count[resource]):
            trip = plan.changed[resource, entry]
            after = plan.links[DRIVER, trip].next
            if trip < plan.trips and after >= 0 and after != plan.links[BUS, trip].next:
                one, other = data.pieces[trip], data.pieces[after]
                needed = data.moves[one.destination, other.origin].least_gap
                if other.start - one.release < (
                    rules.min_connection if rules.change_place_on_vehicle else needed
                ):
                    return False
    return True
