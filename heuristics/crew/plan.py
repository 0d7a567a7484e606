"""A crew plan as the searches hold it, and how trips get into one. Its duties may break rules."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.jit import inner, kernel
from ...instances.crew.arrays import DutyData, most_trips
from ...instances.crew.evaluation import measure

_SPARE_ROOM = 4
"""How many more trips than any legal duty an infeasible one may hold."""


class Plan(NamedTuple):
    """A fixed number of slots, each of which holds a duty or is empty."""

    trips: IntArray  # (slots, room) each duty's trips, rising
    length: IntArray  # (slots,) 0 for an empty slot
    duty_of: IntArray  # (trips,) -1 while unplaced
    cost: FloatArray  # (slots,)
    violation: IntArray  # (slots,) excess plus deficit, in seconds: see `measure`
    drafts: IntArray  # (2, room) where a move builds its duties


def plan_of(data: DutyData, duties: Sequence[Sequence[int]], slots: int) -> Plan:
    """These duties, in the first of `slots`. Trips in none of them are unplaced."""
    room = max(most_trips(data) + _SPARE_ROOM, len(data.start) // max(1, slots) + 1, *map(len, duties))
    plan = Plan(
        np.zeros((slots, room), np.int64),
        np.zeros(slots, np.int64),
        np.full(len(data.start), -1),
        np.zeros(slots),
        np.zeros(slots, np.int64),
        np.zeros((2, room), np.int64),
    )
    for slot, duty in enumerate(duties):
        plan.trips[slot, : len(duty)], plan.length[slot], plan.duty_of[list(duty)] = duty, len(duty), slot
    _measure_all(data, plan)
    return plan


def duties_of(duty_of: IntArray) -> list[list[int]]:
    duties: dict[int, list[int]] = {}
    for trip, duty in enumerate(duty_of.tolist()):
        duties.setdefault(duty, []).append(trip)
    return list(duties.values())


@kernel
def _measure_all(data: DutyData, plan: Plan) -> None:
    for slot in range(len(plan.length)):
        cost, excess, deficit = measure(data, plan.trips[slot], plan.length[slot])
        plan.cost[slot], plan.violation[slot] = cost, excess + deficit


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
def adopt(plan: Plan, slot: int, draft: IntArray, length: int, cost: float, violation: int) -> None:
    """Make `draft[:length]` the duty in `slot`."""
    for position in range(length):
        plan.trips[slot, position], plan.duty_of[draft[position]] = draft[position], slot
    plan.length[slot], plan.cost[slot], plan.violation[slot] = length, cost, violation


@kernel
def construct(data: DutyData, plan: Plan, first: int, last: int) -> None:
    """Give each of the trips `first` to `last`, in order, to the driver who has waited least, or a new one.

    All earlier trips must be placed, and no later one. No duty passes a limit, but one may lack something.
    """
    draft = plan.drafts[0]
    for trip in range(first, last):
        chosen, latest = 0, -1
        for slot in range(len(plan.length)):
            length = plan.length[slot]
            if length == 0:
                chosen = slot if latest < 0 else chosen
                break
            end = data.end[plan.trips[slot, length - 1]]
            in_time = data.end[trip] - data.start[plan.trips[slot, 0]] <= data.limits.max_spread
            if in_time and latest < end <= data.start[trip]:
                draft_with(plan.trips[slot], length, trip, draft)
                if measure(data, draft, length + 1)[1] == 0:
                    chosen, latest = slot, end
        _put(data, plan, chosen, trip)


@kernel
def place_unplaced(data: DutyData, plan: Plan) -> None:
    """Put each unplaced trip where it adds the least violation."""
    draft = plan.drafts[0]
    for trip in range(len(plan.duty_of)):
        if plan.duty_of[trip] >= 0:
            continue
        chosen, least = -1, 0
        for slot in range(len(plan.length)):
            if plan.length[slot] < len(draft):
                draft_with(plan.trips[slot], plan.length[slot], trip, draft)
                _, excess, deficit = measure(data, draft, plan.length[slot] + 1)
                if chosen < 0 or excess + deficit - plan.violation[slot] < least:
                    chosen, least = slot, excess + deficit - plan.violation[slot]
        _put(data, plan, chosen, trip)


@inner
def _put(data: DutyData, plan: Plan, slot: int, trip: int) -> None:
    draft, length = plan.drafts[0], plan.length[slot] + 1
    draft_with(plan.trips[slot], length - 1, trip, draft)
    cost, excess, deficit = measure(data, draft, length)
    adopt(plan, slot, draft, length, cost, excess + deficit)
