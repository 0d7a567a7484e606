"""The one move of the search: two duties exchange a segment of consecutive trips (a cross exchange).

Either segment may be empty or reach its duty's end, so this also relocates trips, swaps tails, and joins and
cuts duties.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import IntArray, RandomState
from ...core.jit import inlined, kernel
from ...core.rng import below, uniform
from ...instances.duties.arrays import DutyData
from ...instances.duties.resources import longest_spread, missing_time
from .plan import Plan

_NO_DUTY = 3
"""More bad links than the two that a segment's ends can make."""


class MoveParams(NamedTuple):
    """How exchanges are drawn. Each links one trip to another, so that they follow each other in a duty."""

    neighbours: int = 24
    """How many of the nearest legal successors, and predecessors, are listed for each trip."""
    neighbour_probability: float = 0.75
    """How often the other trip is one of those, and not any within a spread."""
    tails_below: float = 0.3
    """A uniform draw below this swaps the duties' whole tails."""
    forward_below: float = 0.65
    """Otherwise, one below this exchanges segments after the new link, and any other segments before it."""
    max_growth: int = 12
    """Segments grow by fewer trips than this, beyond what keeps them in order, and mostly by very few."""
    cut_segment_probability: float = 0.5
    """How often a new duty takes a segment of random length, and not a whole tail."""


PARAMS = MoveParams()


class Neighbours(NamedTuple):
    trips: IntArray  # (2, trips, neighbours) the nearest trips that may follow each, and that may precede it
    found: IntArray  # (2, trips)
    reach: IntArray  # (2, trips) how many places further the trips within one spread go


class Segment(NamedTuple):
    """Positions `first` up to `last` of the duty in `slot`."""

    slot: int
    first: int
    last: int


@kernel
def neighbours_of(data: DutyData) -> Neighbours:
    size, longest = len(data.pieces), longest_spread(data)
    nearest = np.zeros((2, size, PARAMS.neighbours), np.int64)
    near = Neighbours(nearest, np.zeros((2, size), np.int64), np.zeros((2, size), np.int64))
    for back in range(2):
        farthest = 0
        for trip in range(size):
            limit = data.pieces[trip].start + (-longest if back else longest)
            while farthest < size - 1 and data.pieces[farthest + 1 - back].start < limit + 1 - back:
                farthest += 1
            near.reach[back, trip] = abs(farthest - trip)
            for distance in range(1, near.reach[back, trip] + 1):
                other = trip - distance if back else trip + distance
                if missing_time(data, data.pieces[min(trip, other)], data.pieces[max(trip, other)]) <= 0:
                    near.trips[back, trip, near.found[back, trip]] = other
                    near.found[back, trip] += 1
                    if near.found[back, trip] == PARAMS.neighbours:
                        break
    return near


@inlined
def _position(plan: Plan, slot: int, trip: int) -> int:
    position = 0
    while plan.trips[slot, position] != trip:
        position += 1
    return position


@inlined
def propose(plan: Plan, near: Neighbours, trip: int, random: RandomState) -> tuple[Segment, Segment]:
    """An exchange that links `trip` to a neighbour. Both segments are in one slot if there is none."""
    back, other = below(random, 2), trip
    if near.found[back, trip] and uniform(random) < PARAMS.neighbour_probability:
        other = near.trips[back, trip, below(random, near.found[back, trip])]
    elif near.reach[back, trip]:
        other = trip + (1 - 2 * back) * (1 + below(random, near.reach[back, trip]))
    early, late = plan.duty_of[min(trip, other)], plan.duty_of[max(trip, other)]
    cut, other_cut = _position(plan, early, min(trip, other)) + 1, _position(plan, late, max(trip, other))
    end, other_end = int(plan.length[early]), int(plan.length[late])
    kind = uniform(random)
    if kind < PARAMS.tails_below:
        return Segment(early, cut, end), Segment(late, other_cut, other_end)
    # The segments grow from the new link, in order of time, so that they cover about the same hours.
    steps = int(uniform(random) ** 2 * PARAMS.max_growth)
    if kind < PARAMS.forward_below:
        last, other_last = cut, other_cut + 1
        while steps > 0 or (last < end and plan.trips[early, last] < plan.trips[late, other_last - 1]):
            if last < end and (
                other_last == other_end or plan.trips[early, last] < plan.trips[late, other_last]
            ):
                last += 1
            elif other_last < other_end:
                other_last += 1
            steps -= 1
        return Segment(early, cut, last), Segment(late, other_cut, other_last)
    first, other_first = cut - 1, other_cut
    while steps > 0 or (other_first > 0 and plan.trips[late, other_first - 1] > plan.trips[early, first]):
        if other_first > 0 and (
            first == 0 or plan.trips[late, other_first - 1] > plan.trips[early, first - 1]
        ):
            other_first -= 1
        elif first > 0:
            first -= 1
        steps -= 1
    return Segment(early, first, cut), Segment(late, other_first, other_cut)


@inlined
def propose_cut(plan: Plan, trip: int, empty_slot: int, random: RandomState) -> tuple[Segment, Segment]:
    """An exchange that starts a duty, in `empty_slot`, with a segment from `trip` on."""
    slot = plan.duty_of[trip]
    first, last = _position(plan, slot, trip), int(plan.length[slot])
    if uniform(random) < PARAMS.cut_segment_probability:
        last = first + 1 + below(random, last - first)
    return Segment(slot, first, last), Segment(empty_slot, 0, 0)


@inlined
def bad_links(data: DutyData, plan: Plan, out: Segment, into: Segment) -> int:
    """How many new links break a rule if `into` replaces `out`. `_NO_DUTY` if out of order or room."""
    length, bad = plan.length[out.slot], 0
    if length - out.last + out.first + into.last - into.first > plan.trips.shape[1]:
        return _NO_DUTY
    before = plan.trips[out.slot, out.first - 1] if out.first > 0 else -1
    if into.last > into.first:
        if before >= 0:
            after = plan.trips[into.slot, into.first]
            bad += _bad_link(data, before, after)
        before = plan.trips[into.slot, into.last - 1]
    if before >= 0 and out.last < length:
        after = plan.trips[out.slot, out.last]
        bad += _bad_link(data, before, after)
    return bad


@inlined
def _bad_link(data: DutyData, before: int, after: int) -> int:
    if before > after:
        return _NO_DUTY
    return int(missing_time(data, data.pieces[np.uint64(before)], data.pieces[np.uint64(after)]) > 0)


@inlined
def draft_exchange(plan: Plan, out: Segment, into: Segment, draft: IntArray) -> int:
    """Draft the duty in which `into` replaces `out`, and return its length."""
    length = 0
    for slot, first, last in (
        (out.slot, 0, out.first),
        (into.slot, into.first, into.last),
        (out.slot, out.last, plan.length[out.slot]),
    ):
        for position in range(first, last):
            draft[length] = plan.trips[slot, position]
            length += 1
    return length
