"""Tabu search on the duties with adaptive relaxation (BTRA), by reallocating or by swapping tasks.

Each iteration makes the best move of a task that is not tabu. The penalty weight rises after a run of illegal
plans, and falls after a run of legal ones.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....core.arrays import BoolArray
from ....core.jit import inner, kernel
from ..evaluation import evaluate_move
from ..plan import DRIVER, Plan, beats, begin, empty_head, penalised_cost, undo
from .construction import starts_task, task_end, transfer
from .params import ILS, PenaltyWeights
from .state import plan_value, restore, snapshot


class _Choice(NamedTuple):
    """How one iteration judges its moves."""

    tabu: BoolArray  # (trips,) by a task's first trip
    penalty_weight: float
    nominal_weight: float
    """The paper's own, before any adaptation."""
    aspiration: float
    """A tabu task may move if the plan then costs less than this, under the nominal weight."""


def tabu_search(
    plan: Plan, swaps: bool, weights: PenaltyWeights, draw: np.random.Generator
) -> Iterator[None]:
    """Stops after `tabu_patience` iterations without a better plan, and leaves the best one in `plan`."""
    best, best_value = snapshot(plan), plan_value(plan, weights)
    tabu_until, penalty_weight = np.zeros(plan.trips, np.int64), weights.violation
    iteration = last_success = legal = 0
    while iteration - last_success < ILS.tabu_patience:
        iteration += 1
        aspiration = best_value - (plan_value(plan, weights) - penalised_cost(plan, weights.violation))
        choice = _Choice(tabu_until > iteration, penalty_weight, weights.violation, aspiration)
        moved = _best_move(plan, swaps, choice, int(draw.integers(plan.trips)))
        if moved[0] < 0:
            break
        tenure = draw.integers(*ILS.tenure, endpoint=True)
        tabu_until[[trip for trip in moved if trip < plan.trips]] = iteration + 1 + tenure
        if beats(plan_value(plan, weights), best_value):
            best, best_value, last_success = snapshot(plan), plan_value(plan, weights), iteration
        legal += plan.totals.violation == 0
        if iteration % ILS.adapt_every == 0:
            direction = int(legal == 0) - int(legal == ILS.adapt_every)
            penalty_weight, legal = penalty_weight * draw.uniform(*ILS.penalty_factor) ** direction, 0
        yield
    restore(plan, best)


@kernel
def _best_move(plan: Plan, swaps: bool, choice: _Choice, offset: int) -> tuple[int, int]:
    """Make the best move, and return its task with the other task or the duty's head; -1 if there is none."""
    chosen, least, tried = (-1, -1), np.inf, 0
    links, new_duty = plan.links, empty_head(plan, DRIVER)
    for step in range(plan.trips):
        task = (offset + step) % plan.trips
        if tried > ILS.largest_neighbourhood or not starts_task(plan, task):
            continue
        for other in range(task if swaps else plan.trips, plan.trips if swaps else len(plan.nodes)):
            exists = (
                starts_task(plan, other) if swaps else links[DRIVER, other].next >= 0 or other == new_duty
            )
            if exists and links[DRIVER, other].head != links[DRIVER, task].head:
                tried += 1
                if _move(plan, task, other):
                    tabu = choice.tabu[task] or (swaps and choice.tabu[other])
                    value = penalised_cost(plan, choice.penalty_weight)
                    if value < least and (
                        not tabu or beats(penalised_cost(plan, choice.nominal_weight), choice.aspiration)
                    ):
                        chosen, least = (task, other), value
                    undo(plan)
    if chosen[0] >= 0:
        _move(plan, chosen[0], chosen[1])
    return chosen


@inner
def _move(plan: Plan, task: int, other: int) -> bool:
    """Give `task` to the duty of `other`. If that is a task too, it comes back."""
    own, target = plan.links[DRIVER, task].head, plan.links[DRIVER, other].head
    begin(plan)
    if other < plan.trips and task_end(plan, task) > other:
        return False
    transfer(plan, DRIVER, task, task_end(plan, task), target)
    if other < plan.trips:
        transfer(plan, DRIVER, other, task_end(plan, other), own)
    return evaluate_move(plan)
