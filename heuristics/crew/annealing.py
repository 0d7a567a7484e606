"""Simulated annealing over exchanges of trips, which may pass through plans that break rules.

It minimises `cost + penalty_weight * violation`, where the violation is the seconds by which the duties break
their rules or pass the caps on their types, and records the cheapest legal plan that it meets. The
temperature changes geometrically, in stages. After each stage the penalty weight changes too, in one of two
ways:

- A *repair* raises it steadily, and stops at the first legal plan.
- Otherwise it adapts, to keep the share of infeasible duties at a target that falls to zero.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import IntArray, RandomState
from ...core.jit import inlined, inner, kernel
from ...core.rng import below, uniform
from ...core.rounding import LARGEST_TOLERANCE, RELATIVE_TOLERANCE
from ...instances.duties.arrays import DutyData
from ...instances.duties.evaluation import Evaluation, beyond_caps, count_type, evaluate, full_types
from ...instances.duties.resources import VIOLATION
from .moves import Neighbours, Segment, bad_links, draft_exchange, propose, propose_cut
from .plan import Plan, adopt


class AnnealingParams(NamedTuple):
    """What all runs of the annealing share. A `Schedule` has what differs between them."""

    stages: int = 400
    """The temperature and the penalty weight change at least this often in a run."""
    max_stage_moves_per_trip: int = 20
    """A long run has more stages, so that none has more moves than this for each trip."""
    repair_penalty_growth: float = 100.0
    """The factor by which a repair raises the penalty weight from its first move to its last."""
    infeasible_share: float = 0.12
    """The target share of infeasible duties is this times `feasible_from` less the run's progress."""
    feasible_from: float = 0.9
    """The progress, from 0 to 1, after which the target is no infeasible duty at all."""
    penalty_adaptation_rate: float = 20.0
    """The adaptive penalty weight changes by about this many percent in each percent of the run."""
    max_violation_per_temperature: float = 1000.0
    """The adaptive weight's floor: a violation of this many seconds costs at least the temperature."""
    max_penalty_per_temperature: float = 100.0
    """Its ceiling: a violation of one second costs at most this many times the temperature."""
    focus_probability: float = 0.3
    """How often a repair draws a move's trip from the infeasible duties, and not from all."""
    new_duty_probability: float = 0.02
    """How often a move starts a duty in an empty slot, where that is allowed."""


PARAMS = AnnealingParams()


class Schedule(NamedTuple):
    """One run. Temperatures are in units of cost, and penalty weights in cost per second of violation."""

    moves: int
    start_temperature: float
    end_temperature: float
    start_penalty_weight: float
    min_penalty_weight: float = 0.0
    """A floor for the adaptive weight, whatever the temperature."""
    repair: bool = False
    may_add_duties: bool = False
    """Whether an empty slot may become a duty."""
    must_fill_slots: bool = False
    """Whether an empty slot is a violation, because the number of duties is fixed."""


_STATUS = np.dtype(
    [
        ("moves_done", "i8"),
        ("penalty_weight", "f8"),
        ("best_cost", "f8"),  # of a legal plan
        ("found_legal", "?"),
    ],
    align=True,
)


class AnnealingState(NamedTuple):
    """What a run keeps between its slices, besides the current plan."""

    status: Any  # one mutable record of _STATUS
    best_duty_of: IntArray  # (trips,) each trip's slot in the best legal plan
    infeasible_slots: IntArray  # (slots,) begins with those whose duty broke a rule when the stage began


class _Score(NamedTuple):
    """Of one duty, or of several together."""

    cost: float
    violation: int


def new_state(plan: Plan, schedule: Schedule) -> AnnealingState:
    status = np.rec.array([(0, schedule.start_penalty_weight, math.inf, False)], _STATUS)[0]
    return AnnealingState(status, plan.duty_of.copy(), np.zeros(len(plan.length), np.int64))


@kernel
def anneal(
    data: DutyData,
    plan: Plan,
    near: Neighbours,
    schedule: Schedule,
    state: AnnealingState,
    moves: int,
    random: RandomState,
) -> bool:
    """Try about `moves` more moves. Mutates `plan` and `state`. True when the run is over."""
    status, trips = state.status, len(plan.duty_of)
    stage_moves = max(1, min(schedule.moves // PARAMS.stages, PARAMS.max_stage_moves_per_trip * trips))
    until = min(schedule.moves, status.moves_done + moves)
    while status.moves_done < until and not _is_repaired(schedule, state):
        progress = status.moves_done / schedule.moves
        cooling = (schedule.end_temperature / schedule.start_temperature) ** progress
        temperature = schedule.start_temperature * cooling
        infeasible = _run_stage(data, plan, near, schedule, state, temperature, stage_moves, random)
        status.moves_done += stage_moves
        if schedule.repair:
            status.penalty_weight *= PARAMS.repair_penalty_growth ** (stage_moves / schedule.moves)
        else:
            target = PARAMS.infeasible_share * len(plan.length) * (PARAMS.feasible_from - progress)
            step = 1 + PARAMS.penalty_adaptation_rate * stage_moves / schedule.moves
            weight = status.penalty_weight * (step if infeasible > max(0.0, target) else 1 / step)
            status.penalty_weight = _clamped_weight(schedule, weight, temperature)
    return status.moves_done >= schedule.moves or _is_repaired(schedule, state)


@inner
def _run_stage(
    data: DutyData,
    plan: Plan,
    near: Neighbours,
    schedule: Schedule,
    state: AnnealingState,
    temperature: float,
    moves: int,
    random: RandomState,
) -> int:
    """Moves at one temperature and penalty weight. Returns about how many duties are infeasible."""
    weight, first_draft, second_draft = state.status.penalty_weight, plan.drafts[0], plan.drafts[1]
    total, infeasible, empty_slot = _survey(plan, schedule, state.infeasible_slots)
    (cost, violation), beyond = total, beyond_caps(data, plan.counts)
    for _ in range(moves):
        if violation + beyond == 0 and _record_if_best(plan, state, cost) and schedule.repair:
            break

        trip = below(random, len(plan.duty_of))
        if infeasible and schedule.repair and uniform(random) < PARAMS.focus_probability:
            slot = state.infeasible_slots[below(random, infeasible)]
            trip = plan.trips[slot, below(random, int(plan.length[slot]))]
        if empty_slot >= 0 and plan.length[empty_slot] == 0 and uniform(random) < PARAMS.new_duty_probability:
            one, two = propose_cut(plan, trip, empty_slot, random)
        else:
            one, two = propose(plan, near, trip, random)
        if not _is_worth_evaluating(data, plan, one, two):
            continue

        # Metropolis' criterion as a threshold, drawn first so that one duty alone can often rule a move out.
        old = _sum(_slot_score(plan, schedule, one.slot), _slot_score(plan, schedule, two.slot))
        threshold = (
            _penalised(old, weight)
            + weight * VIOLATION * beyond
            - temperature * math.log(1 - uniform(random))
        )
        first_length = draft_exchange(plan, one, two, first_draft)
        second_length = plan.length[one.slot] + plan.length[two.slot] - first_length
        _count_pair(plan, plan.type[one.slot], plan.type[two.slot], -1)
        duties = plan.counts[len(data.types)] + (first_length > 0) + (second_length > 0)
        first = evaluate(data, first_draft, first_length, full_types(data, plan.counts, duties))
        second, new, new_beyond = first, _score(schedule, first_length, first), 0
        if _penalised(new, weight) <= threshold:
            count_type(plan.counts, first.type, 1)
            draft_exchange(plan, two, one, second_draft)
            second = evaluate(data, second_draft, second_length, full_types(data, plan.counts, duties))
            count_type(plan.counts, second.type, 1)
            new, new_beyond = (
                _sum(new, _score(schedule, second_length, second)),
                beyond_caps(data, plan.counts),
            )
            _count_pair(plan, first.type, second.type, -1)
        _count_pair(plan, plan.type[one.slot], plan.type[two.slot], 1)
        if _penalised(new, weight) + weight * VIOLATION * new_beyond <= threshold:
            adopt(plan, one.slot, first_draft, first_length, first)
            adopt(plan, two.slot, second_draft, second_length, second)
            cost, violation, beyond = (
                cost + new.cost - old.cost,
                violation + new.violation - old.violation,
                new_beyond,
            )
    return infeasible + beyond


@inlined
def _count_pair(plan: Plan, one: int, other: int, change: int) -> None:
    count_type(plan.counts, one, change)
    count_type(plan.counts, other, change)


@inlined
def _survey(plan: Plan, schedule: Schedule, infeasible_slots: IntArray) -> tuple[_Score, int, int]:
    """The plan's score, how many slots it wrote to `infeasible_slots`, and a slot for a new duty or -1."""
    total, infeasible, empty_slot = _Score(0.0, 0), 0, -1
    for slot in range(len(plan.length)):
        total = _sum(total, _slot_score(plan, schedule, slot))
        if plan.violation[slot] > 0:
            infeasible_slots[infeasible] = slot
            infeasible += 1
        if plan.length[slot] == 0 and schedule.may_add_duties:
            empty_slot = slot
    return total, infeasible, empty_slot


@inlined
def _record_if_best(plan: Plan, state: AnnealingState, cost: float) -> bool:
    """Keep a legal plan of this `cost` if it beats the best by more than rounding. True if it does."""
    status = state.status
    if cost >= status.best_cost - min(RELATIVE_TOLERANCE * abs(cost), LARGEST_TOLERANCE):
        return False
    status.best_cost, status.found_legal = cost, True
    for trip in range(len(plan.duty_of)):
        state.best_duty_of[trip] = plan.duty_of[trip]
    return True


@inlined
def _is_worth_evaluating(data: DutyData, plan: Plan, one: Segment, two: Segment) -> bool:
    """An exchange may make one illegal connection for each infeasible duty in it, and no more."""
    if one.slot == two.slot:
        return False
    tolerated = (plan.violation[one.slot] > 0) + (plan.violation[two.slot] > 0)
    bad = bad_links(data, plan, one, two)
    return bad <= tolerated and bad + bad_links(data, plan, two, one) <= tolerated


@inlined
def _is_repaired(schedule: Schedule, state: AnnealingState) -> bool:
    return schedule.repair and state.status.found_legal


@inlined
def _clamped_weight(schedule: Schedule, weight: float, temperature: float) -> float:
    floor = temperature / PARAMS.max_violation_per_temperature
    ceiling = temperature * PARAMS.max_penalty_per_temperature
    return max(min(max(weight, floor), ceiling), schedule.min_penalty_weight)


@inlined
def _score(schedule: Schedule, length: int, duty: Evaluation) -> _Score:
    return _Score(
        duty.cost, duty.excess + duty.shortfall + VIOLATION * (length == 0 and schedule.must_fill_slots)
    )


@inlined
def _slot_score(plan: Plan, schedule: Schedule, slot: int) -> _Score:
    unfilled = plan.length[slot] == 0 and schedule.must_fill_slots
    return _Score(plan.cost[slot], plan.violation[slot] + VIOLATION * unfilled)


@inlined
def _sum(one: _Score, other: _Score) -> _Score:
    return _Score(one.cost + other.cost, one.violation + other.violation)


@inlined
def _penalised(score: _Score, penalty_weight: float) -> float:
    return score.cost + penalty_weight * score.violation
