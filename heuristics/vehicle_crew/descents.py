"""The moves of trips between buses of Souza, Ribas and Coelho, and their descents DRVVP and DRVVI."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray, RandomState
from ...core.jit import inlined, inner, kernel
from ...core.rng import below
from .plan import (
    BUS,
    CLASH,
    DRIVER,
    HEAD,
    NEXT,
    PREVIOUS,
    Plan,
    beats,
    begin,
    bus_cost,
    empty_head,
    is_tied,
    price_duty,
    settle_blocks,
    settle_duties,
    stale_duties,
    undo,
)
from .tasks import assign_tasks, penalised, starts_task, transfer

DRVVP, DRVVI, PERTURBATION = range(3)
RHO = 1.2
"""DRVVI tries the duties of a move only if its buses cost less than this many times the current ones."""
_REBUILDING = 300
"""The work of rebuilding duties, counted in moves tried."""


class Penalties(NamedTuple):
    """For each second."""

    clash: float
    """By which a bus is late for its next trip: the paper's omega_TC."""
    excess: float
    """By which a duty breaks its rules: lambda 1 to 6."""


class Saved(NamedTuple):
    """The fields of a `Plan` that moves change."""

    nodes: IntArray
    ledger: FloatArray
    totals: FloatArray


def saved(plan: Plan) -> Saved:
    return Saved(plan.nodes.copy(), plan.ledger.copy(), plan.totals.copy())


@inlined
def copy_plan(source: Plan | Saved, target: Plan | Saved) -> None:
    _copy(source.nodes, target.nodes)
    _copy(source.ledger, target.ledger)
    _copy(source.totals, target.totals)


@inner
def _copy(source: FloatArray, target: FloatArray) -> None:
    for row in range(source.shape[0]):
        for column in range(source.shape[1]):
            target[row, column] = source[row, column]


@inlined
def value_of(plan: Plan, penalties: Penalties) -> float:
    """The paper's f."""
    return penalised(plan, penalties.excess) + penalties.clash * plan.totals[0, CLASH]


@inlined
def _bus_value(plan: Plan, penalties: Penalties) -> float:
    """The paper's f_V."""
    return bus_cost(plan) + penalties.clash * plan.totals[0, CLASH]


@kernel
def descend(
    plan: Plan,
    spare: Saved,
    method: int,
    swaps: bool,
    penalties: Penalties,
    patience: int,
    budget: int,
    random: RandomState,
) -> tuple[int, bool]:
    """Try random swaps or reallocations until `patience` fail in a row, or for about `budget` of them.

    Returns how many failed since the last success, and whether there was one. A perturbation makes one move.
    """
    waiting, pending = np.empty(plan.trips, np.int64), np.zeros(plan.nodes.shape[1], np.bool_)
    failures = 0
    while failures < patience and budget > 0:
        failures, budget = failures + 1, budget - 1
        bus_value, value = _bus_value(plan, penalties), value_of(plan, penalties)
        trip, other = below(random, plan.trips), below(random, plan.trips + 1)
        begin(plan)
        if not _move_trip(plan, trip, other, swaps):
            undo(plan)
            continue
        moved = _bus_value(plan, penalties)
        promising = moved < RHO * bus_value if method == DRVVI else beats(moved, bus_value)
        undo(plan)
        if promising or method == PERTURBATION:
            budget -= _REBUILDING
            copy_plan(plan, spare)
            begin(plan)
            _move_trip(plan, trip, other, swaps)
            _rebuild_duties(plan, waiting, pending, penalties.excess)
            if method != DRVVI or beats(value_of(plan, penalties), value):
                return 0, True
            copy_plan(spare, plan)
    return failures, False


@inner
def _move_trip(plan: Plan, trip: int, other: int, swaps: bool) -> bool:
    """Give `trip` to the bus of `other`, or a new one if that is no trip. `swaps` brings `other` back."""
    own = plan.nodes[BUS + HEAD, trip]
    target = plan.nodes[BUS + HEAD, other] if other < plan.trips else empty_head(plan, BUS)
    if own == target:
        return False
    _transfer_linked(plan, trip, target)
    if swaps and other < plan.trips:
        _transfer_linked(plan, other, own)
    return settle_blocks(plan)


@inner
def _transfer_linked(plan: Plan, trip: int, head: int) -> None:
    """Move a trip to another block, with those that the timetable links to it."""
    bus, first, last = plan.data.bus, trip, trip
    while bus.previous_trip[first] >= 0:
        first = bus.previous_trip[first]
    while bus.next_trip[last] >= 0:
        last = bus.next_trip[last]
    transfer(plan, BUS, first, last, head)


@inlined
def _rebuild_duties(plan: Plan, waiting: IntArray, pending: IntArray, penalty: float) -> None:
    """Break up the duties that a move of trips touches, and hand out their tasks as the construction does."""
    nodes, count = plan.nodes, 0
    settle_duties(plan)
    for entry in range(stale_duties(plan)):
        pending[plan.stale[entry]] = True
    for trip in range(plan.trips):
        if pending[nodes[DRIVER + HEAD, trip]] and starts_task(plan, trip):
            waiting[count], count = trip, count + 1
    for entry in range(stale_duties(plan)):
        pending[plan.stale[entry]], nodes[DRIVER + NEXT, plan.stale[entry]] = False, -1
        price_duty(plan, plan.stale[entry])
    for position in range(count):
        head = last = empty_head(plan, DRIVER)
        trip = waiting[position]
        while trip >= 0:
            nodes[DRIVER + NEXT, last], nodes[DRIVER + PREVIOUS, trip], nodes[DRIVER + HEAD, trip] = (
                trip,
                last,
                head,
            )
            last, trip = trip, nodes[BUS + NEXT, trip] if is_tied(plan, trip) else -1
        nodes[DRIVER + NEXT, last], pending[head] = -1, True
        price_duty(plan, head)
    assign_tasks(plan, waiting, count, pending, penalty)
