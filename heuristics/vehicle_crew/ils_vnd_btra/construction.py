"""Moving whole tasks between duties, and the greedy construction of duties that is made of such moves."""

from collections.abc import Iterator

import numpy as np

from ....core.arrays import IntArray
from ....core.jit import inlined, inner, kernel
from ..evaluation import evaluate_move
from ..plan import BUS, DRIVER, Plan, begin, is_tied, penalised_cost, swap_tails, undo
from .params import ILS


def greedy_duties(plan: Plan, penalty_weight: float) -> Iterator[None]:
    """Turn a plan with one duty for each task into the paper's greedy duties, a slice at a time."""
    firsts = np.flatnonzero(plan.links["previous"][DRIVER, : plan.trips] >= plan.trips)
    waiting = firsts[np.argsort(plan.pieces.pieces["start"][firsts], kind="stable")]
    pending = plan.links["next"][DRIVER] >= 0
    slices = 1 + len(waiting) * plan.trips // ILS.construction_slice
    for done, tasks in enumerate(np.array_split(waiting, slices)):
        if done:
            yield
        _assign(plan, tasks, pending, penalty_weight)


@kernel
def _assign(plan: Plan, waiting: IntArray, pending: IntArray, penalty_weight: float) -> None:
    assign_tasks(plan, waiting, len(waiting), pending, penalty_weight)


@inner
def assign_tasks(plan: Plan, waiting: IntArray, count: int, pending: IntArray, penalty_weight: float) -> None:
    """Give each of `count` tasks, which have a duty to themselves, to the duty that it adds least to.

    `waiting` holds their first trips. A duty that is marked in `pending`, by its head, takes no other task.
    """
    for position in range(count):
        first = waiting[position]
        last, own = task_end(plan, first), plan.links[DRIVER, first].head
        chosen, least = own, penalised_cost(plan, penalty_weight)
        for head in range(plan.trips, len(pending)):
            if plan.links[DRIVER, head].next >= 0 and not pending[head]:
                begin(plan)
                transfer(plan, DRIVER, first, last, head)
                if evaluate_move(plan):
                    if penalised_cost(plan, penalty_weight) < least:
                        chosen, least = head, penalised_cost(plan, penalty_weight)
                    undo(plan)
        pending[own] = False
        if chosen != own:
            begin(plan)
            transfer(plan, DRIVER, first, last, chosen)
            evaluate_move(plan)


@inlined
def starts_task(plan: Plan, trip: int) -> bool:
    return not is_tied(plan, plan.links[BUS, trip].previous)


@inlined
def task_end(plan: Plan, trip: int) -> int:
    while is_tied(plan, trip):
        trip = plan.links[BUS, trip].next
    return trip


@inner
def transfer(plan: Plan, resource: int, first: int, last: int, head: int) -> None:
    """Move the run of trips from `first` to `last` to its place in another block or duty."""
    before, place = plan.links[resource, first].previous, head
    while 0 <= plan.links[resource, place].next < first:
        place = plan.links[resource, place].next
    swap_tails(plan, resource, before, last)
    swap_tails(plan, resource, place, last)
