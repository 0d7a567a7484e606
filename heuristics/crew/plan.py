"""A crew plan as the searches hold it, and how trips get into one. Its duties may break rules."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.jit import inner, kernel
from ...instances.duties.arrays import DutyData, most_pieces
from ...instances.duties.evaluation import (
    NO_TYPE,
    Evaluation,
    all_but,
    best_types,
    count_type,
    evaluate,
    full_types,
)
from ...instances.duties.resources import longest_spread, missing_time

_SPARE_ROOM = 4
"""How many more trips than any legal duty an infeasible one may hold."""


class Plan(NamedTuple):
    """A fixed number of slots, each of which holds a duty or is empty."""

    trips: IntArray  # (slots, room) each duty's trips, rising
    length: IntArray  # (slots,) 0 for an empty slot
    duty_of: IntArray  # (trips,) -1 while unplaced
    cost: FloatArray  # (slots,)
    violation: IntArray  # (slots,) excess plus shortfall, in seconds
    type: IntArray  # (slots,)
    counts: IntArray  # (types + 1,) the duties of each type, and all of them
    drafts: IntArray  # (2, room) where a move builds its duties


def plan_of(data: DutyData, duties: Sequence[Sequence[int]], slots: int) -> Plan:
    """These duties, in the first of `slots`. Trips in none of them are unplaced."""
    room = max(most_pieces(data) + _SPARE_ROOM, len(data.pieces) // max(1, slots) + 1, *map(len, duties))
    plan = Plan(
        np.zeros((slots, room), np.int64),
        np.zeros(slots, np.int64),
        np.full(len(data.pieces), -1),
        np.zeros(slots),
        np.zeros(slots, np.int64),
        np.full(slots, NO_TYPE),
        np.zeros(len(data.types) + 1, np.int64),
        np.zeros((2, room), np.int64),
    )
    for slot, duty in enumerate(duties):
        plan.trips[slot, : len(duty)], plan.length[slot] = duty, len(duty)
    _evaluate_all(data, plan, best_types(data, duties))
    return plan


def duties_of(duty_of: IntArray) -> list[list[int]]:
    duties: dict[int, list[int]] = {}
    for trip, duty in enumerate(duty_of.tolist()):
        duties.setdefault(duty, []).append(trip)
    return list(duties.values())


@kernel
def _evaluate_all(data: DutyData, plan: Plan, types: IntArray) -> None:
    for slot in range(len(types)):
        duty, length = plan.trips[slot], plan.length[slot]
        adopt(plan, slot, duty, length, evaluate(data, duty, length, all_but(types[slot])))


@inner
def draft_with(duty: IntArray, length: int, trip: int, draft: IntArray) -> None:
    """Write `duty[:length]` with `trip` in its place to `draft`, which may be `duty` itself."""
    position = length
    while position > 0 and duty[position - 1] > trip:
        draft[position] = duty[position - 1]
        position -= 1
    draft[position] = trip
    for earlier in range(position):
        draft[earlier] = duty[earlier]


@inner
def adopt(plan: Plan, slot: int, draft: IntArray, length: int, duty: Evaluation) -> None:
    """Make `draft[:length]` the duty in `slot`."""
    for position in range(length):
        plan.trips[slot, position], plan.duty_of[draft[position]] = draft[position], slot
    count_type(plan.counts, plan.type[slot], -1)
    count_type(plan.counts, duty.type, 1)
    plan.length[slot], plan.cost[slot], plan.type[slot] = length, duty.cost, duty.type
    plan.violation[slot] = duty.excess + duty.shortfall


@kernel
def construct(data: DutyData, plan: Plan, first: int, last: int) -> None:
    """Give each of the tasks that start with the trips `first` to `last` to the driver who has waited least.

    All earlier tasks must be placed, and no later one. A task that fits no driver gets a new one.
    """
    draft, longest = plan.drafts[0], longest_spread(data)
    for trip in range(first, last):
        piece, chosen, latest = data.pieces[trip], 0, -1
        if piece.forced_previous >= 0:
            continue
        for slot in range(len(plan.length)):
            length = plan.length[slot]
            if length == 0:
                chosen = slot if latest < 0 else chosen
                break
            before = data.pieces[plan.trips[slot, length - 1]]
            in_time = piece.end - data.pieces[plan.trips[slot, 0]].start <= longest
            if (
                in_time
                and latest < before.end
                and before.id < trip
                and missing_time(data, before, piece) <= 0
            ):
                length = _draft_with_task(data, plan, slot, trip)
                if length and evaluate(data, draft, length, _full_for(data, plan, slot)).excess == 0:
                    chosen, latest = slot, before.end
        _put(data, plan, chosen, trip)


@kernel
def place_unplaced(data: DutyData, plan: Plan) -> bool:
    """Put each unplaced task where it adds the least violation. False if there is no room."""
    for trip in range(len(plan.duty_of)):
        if plan.duty_of[trip] >= 0:
            continue
        chosen, least = -1, 0
        for slot in range(len(plan.length)):
            length = _draft_with_task(data, plan, slot, trip)
            if length:
                duty = evaluate(data, plan.drafts[0], length, _full_for(data, plan, slot))
                if chosen < 0 or duty.excess + duty.shortfall - plan.violation[slot] < least:
                    chosen, least = slot, duty.excess + duty.shortfall - plan.violation[slot]
        if chosen < 0:
            return False
        _put(data, plan, chosen, trip)
    return True


@inner
def _draft_with_task(data: DutyData, plan: Plan, slot: int, trip: int) -> int:
    """Draft a slot's duty with a trip and those that must follow it. Returns its length, or 0 if too long."""
    draft, length = plan.drafts[0], plan.length[slot]
    for position in range(length):
        draft[position] = plan.trips[slot, position]
    while trip >= 0 and plan.duty_of[trip] < 0:
        if length == len(draft):
            return length * (plan.length[slot] == 0)
        draft_with(draft, length, trip, draft)
        trip, length = data.pieces[trip].forced_next + 0, length + 1
    return length


@inner
def _full_for(data: DutyData, plan: Plan, slot: int) -> int:
    count_type(plan.counts, plan.type[slot], -1)
    full = full_types(data, plan.counts, plan.counts[len(data.types)] + 1)
    count_type(plan.counts, plan.type[slot], 1)
    return full


@inner
def _put(data: DutyData, plan: Plan, slot: int, trip: int) -> None:
    draft, length = plan.drafts[0], _draft_with_task(data, plan, slot, trip)
    adopt(plan, slot, draft, length, evaluate(data, draft, length, _full_for(data, plan, slot)))
