"""Moving whole tasks between duties, and the greedy construction of duties that is made of such moves."""

from collections.abc import Iterator

import numpy as np

from ...core.arrays import IntArray
from ...core.jit import inlined, inner, kernel
from ...instances.vehicle_crew.arrays import JointData, Schedule
from .plan import (
    BUS,
    DRIVER,
    EXCESS,
    HEAD,
    NEXT,
    PREVIOUS,
    Plan,
    begin,
    breaks_task,
    is_tied,
    new_plan,
    settle_blocks,
    settle_duties,
    swap_tails,
    total_cost,
    undo,
)

_MOVES_PER_SLICE = 100_000


@inlined
def starts_task(plan: Plan, trip: int) -> bool:
    return not is_tied(plan, plan.nodes[BUS + PREVIOUS, trip])


@inlined
def task_end(plan: Plan, trip: int) -> int:
    while is_tied(plan, trip):
        trip = plan.nodes[BUS + NEXT, trip]
    return trip


@inlined
def penalised(plan: Plan, penalty: float) -> float:
    return total_cost(plan) + penalty * plan.totals[0, EXCESS]


@inner
def transfer(plan: Plan, side: int, first: int, last: int, head: int) -> None:
    """Move the run of trips from `first` to `last` to its place in another block or duty."""
    before, place = plan.nodes[side + PREVIOUS, first], head
    while 0 <= plan.nodes[side + NEXT, place] < first:
        place = plan.nodes[side + NEXT, place]
    swap_tails(plan, side, before, last)
    swap_tails(plan, side, place, last)


@inner
def settle(plan: Plan) -> bool:
    """Price the move since `begin`. False, with the move undone, if it disorders trips or breaks a task."""
    if not settle_blocks(plan) or breaks_task(plan):
        undo(plan)
        return False
    settle_duties(plan)
    return True


@inner
def assign_tasks(plan: Plan, waiting: IntArray, count: int, pending: IntArray, penalty: float) -> None:
    """Give each of `count` tasks, which have a duty to themselves, to the duty that it adds least to.

    `waiting` holds their first trips. A duty that is marked in `pending`, by its head, takes no other task.
    """
    for position in range(count):
        first = waiting[position]
        last, own = task_end(plan, first), plan.nodes[DRIVER + HEAD, first]
        chosen, least = own, penalised(plan, penalty)
        for head in range(plan.trips, len(pending)):
            if plan.nodes[DRIVER + NEXT, head] >= 0 and not pending[head]:
                begin(plan)
                transfer(plan, DRIVER, first, last, head)
                if settle(plan):
                    if penalised(plan, penalty) < least:
                        chosen, least = head, penalised(plan, penalty)
                    undo(plan)
        pending[own] = False
        if chosen != own:
            begin(plan)
            transfer(plan, DRIVER, first, last, chosen)
            settle(plan)


@kernel
def stay_with_buses(plan: Plan, penalty: float) -> None:
    """Turn `one_duty_a_task` into duties that each keep to one bus while that pays, in linear time."""
    for trip in range(plan.trips):
        before, own = plan.nodes[BUS + PREVIOUS, trip], plan.nodes[DRIVER + PREVIOUS, trip]
        if before < plan.trips and own >= plan.trips:
            value = penalised(plan, penalty)
            begin(plan)
            swap_tails(plan, DRIVER, before, own)
            if settle(plan) and penalised(plan, penalty) >= value:
                undo(plan)


@kernel
def _assign(plan: Plan, waiting: IntArray, pending: IntArray, penalty: float) -> None:
    assign_tasks(plan, waiting, len(waiting), pending, penalty)


def one_duty_a_task(data: JointData, blocks: IntArray) -> Plan:
    return new_plan(data, Schedule(blocks, np.full_like(blocks, -1)))


def greedy_duties(plan: Plan, penalty: float) -> Iterator[None]:
    """Turn `one_duty_a_task` into the greedy duties of Souza, Ribas and Coelho, a slice at a time."""
    firsts = np.flatnonzero(plan.nodes[DRIVER + PREVIOUS, : plan.trips] >= plan.trips)
    waiting = firsts[np.argsort(plan.pieces.start[firsts], kind="stable")]
    pending = plan.nodes[DRIVER + NEXT] >= 0
    for done, tasks in enumerate(np.array_split(waiting, 1 + len(waiting) * plan.trips // _MOVES_PER_SLICE)):
        if done:
            yield
        _assign(plan, tasks, pending, penalty)
