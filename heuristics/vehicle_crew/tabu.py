"""Tabu search on the duties with adaptive relaxation (BTRA), by reallocating or by swapping tasks.

Each iteration makes the best move of a task that has not moved lately. The penalty on broken rules doubles
after ten illegal plans in a row and halves after ten legal ones, give or take a tenth.
"""

from collections.abc import Iterator

import numpy as np

from ...core.arrays import IntArray
from ...core.jit import inner, kernel
from .descents import Penalties, saved, value_of
from .plan import DRIVER, EXCESS, HEAD, NEXT, Plan, beats, begin, empty_head, undo
from .tasks import penalised, settle, starts_task, task_end, transfer

BT_MAX = 50
_ADAPT_EVERY = 10
_TENURE = (5, 11)
_MOST_MOVES = 50_000
"""A larger neighbourhood is searched in part, from a random task on."""


def tabu_search(plan: Plan, swaps: bool, penalties: Penalties, draw: np.random.Generator) -> Iterator[None]:
    """Stops after `BT_MAX` iterations without a better plan, and leaves the best one in `plan`."""
    best, best_value = saved(plan), value_of(plan, penalties)
    frozen_until, penalty = np.zeros(plan.trips, np.int64), penalties.excess
    iteration = last_success = legal = 0
    while iteration - last_success < BT_MAX:
        iteration += 1
        aspiration = best_value - (value_of(plan, penalties) - penalised(plan, penalties.excess))
        limits = (penalty, penalties.excess, aspiration)
        moved = _best_move(plan, swaps, frozen_until > iteration, limits, int(draw.integers(plan.trips)))
        if moved[0] < 0:
            break
        frozen_until[[trip for trip in moved if trip < plan.trips]] = iteration + 1 + draw.integers(*_TENURE)
        if beats(value_of(plan, penalties), best_value):
            best, best_value, last_success = saved(plan), value_of(plan, penalties), iteration
        legal += plan.totals[0, EXCESS] == 0
        if iteration % _ADAPT_EVERY == 0:
            penalty *= draw.uniform(1.8, 2.2) ** (int(legal == 0) - int(legal == _ADAPT_EVERY))
            legal = 0
        yield
    plan.nodes[:], plan.ledger[:], plan.totals[:] = best


@kernel
def _best_move(
    plan: Plan, swaps: bool, frozen: IntArray, limits: tuple[float, float, float], offset: int
) -> tuple[int, int]:
    """Make the best move, and return its task with the other task or the duty's head; -1 if there is none.

    `limits` is the current penalty, the paper's, and the value under the paper's that lets a frozen task
    move.
    """
    penalty, nominal, aspiration = limits
    chosen, least, tried = (-1, -1), np.inf, 0
    new_duty = empty_head(plan, DRIVER)
    for step in range(plan.trips):
        task = (offset + step) % plan.trips
        if tried > _MOST_MOVES or not starts_task(plan, task):
            continue
        for other in range(task if swaps else plan.trips, plan.trips if swaps else plan.nodes.shape[1]):
            exists = (
                starts_task(plan, other)
                if swaps
                else plan.nodes[DRIVER + NEXT, other] >= 0 or other == new_duty
            )
            if exists and plan.nodes[DRIVER + HEAD, other] != plan.nodes[DRIVER + HEAD, task]:
                tried += 1
                if _move(plan, task, other):
                    allowed = not (frozen[task] or (swaps and frozen[other])) or beats(
                        penalised(plan, nominal), aspiration
                    )
                    if allowed and penalised(plan, penalty) < least:
                        chosen, least = (task, other), penalised(plan, penalty)
                    undo(plan)
    if chosen[0] >= 0:
        _move(plan, chosen[0], chosen[1])
    return chosen


@inner
def _move(plan: Plan, task: int, other: int) -> bool:
    """Give `task` to the duty of `other`. If that is a task too, it comes back."""
    own, target = plan.nodes[DRIVER + HEAD, task], plan.nodes[DRIVER + HEAD, other]
    begin(plan)
    if other < plan.trips and task_end(plan, task) > other:
        return False
    transfer(plan, DRIVER, task, task_end(plan, task), target)
    if other < plan.trips:
        transfer(plan, DRIVER, other, task_end(plan, other), own)
    return settle(plan)
