"""The paper's moves of trips between buses, and its two random descents.

DRVVP takes every move that makes the blocks cheaper, and rebuilds the duties afterwards. DRVVI rebuilds them
first, and takes the move only if the whole plan is better.
"""

import numpy as np

from ....core.arrays import IntArray, RandomState
from ....core.jit import inlined, inner, kernel
from ....core.rng import below
from ..evaluation import evaluate_blocks, evaluate_duties, evaluate_duty
from ..plan import BUS, DRIVER, Plan, beats, begin, empty_head, is_tied, undo
from .construction import assign_tasks, starts_task, transfer
from .params import ILS, PenaltyWeights
from .state import Snapshot, bus_value, copy_snapshot, plan_value

DRVVP, DRVVI, PERTURBATION = range(3)


@kernel
def descend(
    plan: Plan,
    spare: Snapshot,
    method: int,
    swaps: bool,
    weights: PenaltyWeights,
    patience: int,
    budget: int,
    random: RandomState,
) -> tuple[int, bool]:
    """Try random swaps or reallocations until `patience` fail in a row, or for about `budget` of them.

    Returns how many failed since the last success, and whether there was one. A perturbation makes one move.
    """
    waiting, pending = np.empty(plan.trips, np.int64), np.zeros(len(plan.nodes), np.bool_)
    live, failures = Snapshot(plan.links, plan.nodes, plan.pieces.pieces, plan.counts, plan.totals), 0
    while failures < patience and budget > 0:
        failures, budget = failures + 1, budget - 1
        buses, value = bus_value(plan, weights), plan_value(plan, weights)
        trip, other = below(random, plan.trips), below(random, plan.trips + 1)
        begin(plan)
        if not _move_trip(plan, trip, other, swaps):
            undo(plan)
            continue
        moved = bus_value(plan, weights)
        promising = moved < ILS.bus_cost_ratio * buses if method == DRVVI else beats(moved, buses)
        undo(plan)
        if promising or method == PERTURBATION:
            budget -= ILS.rebuilding_work
            copy_snapshot(live, spare)
            begin(plan)
            _move_trip(plan, trip, other, swaps)
            _rebuild_duties(plan, waiting, pending, weights.violation)
            if method != DRVVI or beats(plan_value(plan, weights), value):
                return 0, True
            copy_snapshot(spare, live)
    return failures, False


@inner
def _move_trip(plan: Plan, trip: int, other: int, swaps: bool) -> bool:
    """Give `trip` to the bus of `other`, or a new one if that is no trip. `swaps` brings `other` back."""
    own = plan.links[BUS, trip].head
    target = plan.links[BUS, other].head if other < plan.trips else empty_head(plan, BUS)
    if own == target:
        return False
    _transfer_linked(plan, trip, target)
    if swaps and other < plan.trips:
        _transfer_linked(plan, other, own)
    return evaluate_blocks(plan)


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
def _rebuild_duties(plan: Plan, waiting: IntArray, pending: IntArray, penalty_weight: float) -> None:
    """Break up the duties that a move of trips touches, and hand out their tasks as the construction does."""
    links, count = plan.links, 0
    evaluate_duties(plan)
    for entry in range(plan.move.stale_duties):
        pending[plan.stale[entry]] = True
    for trip in range(plan.trips):
        if pending[links[DRIVER, trip].head] and starts_task(plan, trip):
            waiting[count], count = trip, count + 1
    for entry in range(plan.move.stale_duties):
        head = plan.stale[entry]
        pending[head], links[DRIVER, head].next = False, -1
        evaluate_duty(plan, head)
    for position in range(count):
        head = last = empty_head(plan, DRIVER)
        trip = waiting[position]
        while trip >= 0:
            links[DRIVER, last].next = trip
            links[DRIVER, trip].previous, links[DRIVER, trip].head = last, head
            last, trip = trip, links[BUS, trip].next if is_tied(plan, trip) else -1
        links[DRIVER, last].next, pending[head] = -1, True
        evaluate_duty(plan, head)
    assign_tasks(plan, waiting, count, pending, penalty_weight)
