"""The operators on ACE's partial plans, and their fitness (Acosta's sections 3.1 to 3.3)."""

from typing import NamedTuple

import numpy as np

from ....core.arrays import FloatArray, IntArray, RandomState
from ....core.jit import inlined, inner
from ....core.rng import below, uniform
from ....instances.duties.arrays import DutyData, lengths, most_pieces
from ....instances.duties.evaluation import evaluate
from ....instances.duties.resources import missing_time
from ..plan import draft_with
from .params import PARAMS
from .population import ABSENT, END, NO_BREAK, Individual


class Context(NamedTuple):
    """What all operators need."""

    data: DutyData
    off_peak: FloatArray  # (trips,) 0 for a trip that starts at the busiest time, up to 1
    urgency: FloatArray  # (trips,) how much more than others a trip's absence weighs
    mean_duration: float
    trips_before_break: int
    """A duty with fewer trips gets no break."""
    draft: IntArray  # room for a duty and one more trip
    random: RandomState


def new_context(data: DutyData, random: RandomState) -> Context:
    count, duration, rules = len(data.pieces), float(lengths(data).mean()) + 1, data.types[0]
    of_a_day = round(rules["max_spread"] / duration / PARAMS.day_parts_before_break)
    trips = min(of_a_day, count // PARAMS.timetable_parts_before_break) * int(rules["break_required"])
    draft = np.zeros(most_pieces(data) + 2, np.int64)
    return Context(data, _off_peak(data), np.zeros(count), duration, trips, draft, random)


@inner
def clear(individual: Individual) -> None:
    individual.following[:] = ABSENT
    individual.duty_count[0], individual.trip_count[0] = 0, 0


@inlined
def is_complete(individual: Individual) -> bool:
    return individual.trip_count[0] == len(individual.following)


@inner
def holds(individual: Individual, trip: int) -> bool:
    return individual.following[trip] != ABSENT


@inner
def list_duty(individual: Individual, duty: int, draft: IntArray) -> int:
    """Write a duty's trips to `draft`, and return how many they are."""
    trip, length = individual.duties[duty].first, 0
    while trip != END:
        draft[length] = trip
        trip, length = individual.following[trip], length + 1
    return length


@inner
def add_trip(context: Context, individual: Individual, trip: int) -> None:
    """Put `trip` in the first duty that can take it, or in a new one."""
    data, draft, duty, length = context.data, context.draft, 0, 0
    while duty < individual.duty_count[0]:
        if _has_time(data, individual, duty, trip) and _connects(data, individual, duty, trip):
            length = list_duty(individual, duty, draft) + 1
            draft_with(draft, length - 1, trip, draft)
            if evaluate(data, draft, length, 0).excess == 0:
                break
        duty += 1
    own = individual.duties[duty]
    if duty == individual.duty_count[0]:
        individual.duty_count[0] += 1
        own.break_start, own.driving, draft[0], length = NO_BREAK, 0, trip, 1
    for position in range(length):
        individual.following[draft[position]] = draft[position + 1] if position + 1 < length else END
    own.first, own.last = draft[0], draft[length - 1]
    own.driving += data.pieces[trip].end - data.pieces[trip].start
    individual.trip_count[0] += 1
    due = data.types[0].break_required and own.break_start == NO_BREAK
    if due and length >= context.trips_before_break and uniform(context.random) < PARAMS.break_probability:
        own.break_start = _place_break(context, length)


@inlined
def _connects(data: DutyData, individual: Individual, duty: int, trip: int) -> bool:
    before, after = END, individual.duties[duty].first
    while END < after < trip:
        before, after = after, int(individual.following[after])
    if before != END and missing_time(data, data.pieces[before], data.pieces[trip]) > 0:
        return False
    return after == END or missing_time(data, data.pieces[trip], data.pieces[after]) <= 0


@inlined
def _has_time(data: DutyData, individual: Individual, duty: int, trip: int) -> bool:
    """Whether the trip keeps clear of the duty's break, and all of them fit in a day."""
    own = individual.duties[duty]
    start, end = (
        min(data.pieces[own.first].start, data.pieces[trip].start),
        max(data.pieces[own.last].end, data.pieces[trip].end),
    )
    pause = own.break_start
    if pause != NO_BREAK:
        if data.pieces[trip].start < pause + data.types[0].min_break and pause < data.pieces[trip].end:
            return False
        start, end = min(start, pause), max(end, pause + data.types[0].min_break)
    return bool(end - start + data.types[0].signing <= data.types[0].max_spread)


@inner
def _place_break(context: Context, length: int) -> int:
    """The start of a break for the drafted duty: as near its middle as a gap allows, else at one end."""
    data, draft, needed = context.data, context.draft, context.data.types[0].min_break
    start, end = data.pieces[draft[0]].start + 0, data.pieces[draft[length - 1]].end + 0
    middle, best = (start + end - needed) // 2, NO_BREAK
    for position in range(1, length):
        earliest, latest = (
            data.pieces[draft[position - 1]].end + 0,
            data.pieces[draft[position]].start + 0 - needed,
        )
        nearest = min(max(middle, earliest), latest)
        if earliest <= latest and abs(nearest - middle) < abs(best - middle):
            best = nearest
    if best == NO_BREAK:
        return start - needed if uniform(context.random) < 0.5 else end
    return best


@inner
def is_feasible(context: Context, individual: Individual) -> bool:
    """Whether a complete individual is a legal plan."""
    illegal = 0
    for duty in range(individual.duty_count[0]):
        illegal += _is_illegal(context, individual, duty)
    return illegal == 0


@inner
def _is_illegal(context: Context, individual: Individual, duty: int) -> bool:
    judged = evaluate(context.data, context.draft, list_duty(individual, duty, context.draft), 0)
    return judged.excess + judged.shortfall > 0


@inner
def update_urgency(context: Context, parent: Individual) -> None:
    """The trips that a parent lacks weigh a little more from now on, and all extra weight fades."""
    for trip in range(len(context.urgency)):
        context.urgency[trip] *= PARAMS.urgency_decay
        context.urgency[trip] += PARAMS.urgency_step * (not holds(parent, trip))


@inner
def drop_bad_duties(context: Context, individual: Individual, most: int) -> None:
    """The illegal ones, and then those that drive least, until at most `most` are left."""
    for duty in range(individual.duty_count[0] - 1, -1, -1):
        if _is_illegal(context, individual, duty):
            _drop(individual, duty)
    while individual.duty_count[0] > most:
        shortest = 0
        for duty in range(individual.duty_count[0]):
            if individual.duties[duty].driving < individual.duties[shortest].driving:
                shortest = duty
        _drop(individual, shortest)


@inner
def drop_some_duties(context: Context, individual: Individual) -> None:
    """Mostly from one time of day, so that they can exchange trips."""
    pieces, duties = context.data.pieces, individual.duty_count[0]
    time = pieces[below(context.random, len(pieces))].start
    wanted = int(PARAMS.min_dropped_duties + PARAMS.dropped_share * duties * uniform(context.random))
    for _ in range(min(duties, wanted)):
        nearest, least = 0, np.inf
        for duty in range(individual.duty_count[0]):
            middle = (
                pieces[individual.duties[duty].first].start + pieces[individual.duties[duty].last].start
            ) // 2
            distance = (abs(middle - time) + PARAMS.same_time) * uniform(context.random)
            if distance < least:
                nearest, least = duty, distance
        _drop(individual, nearest)


@inner
def _drop(individual: Individual, duty: int) -> None:
    """The last duty takes its place."""
    trip = individual.duties[duty].first
    while trip != END:
        following = individual.following[trip]
        individual.following[trip], trip = ABSENT, following
        individual.trip_count[0] -= 1
    individual.duty_count[0] -= 1
    individual.duties[duty] = individual.duties[individual.duty_count[0]]


@inner
def fitness(context: Context, individual: Individual, peaks_first: bool) -> float:
    """Equation 4, in seconds: idle time, duties and off-peak trips so far, and an estimate of the rest."""
    data, limits, cost = context.data, context.data.types[0], 0.0
    day, pause = limits.max_spread, limits.min_break * limits.break_required
    for duty in range(individual.duty_count[0]):
        own = individual.duties[duty]
        span = data.pieces[own.last].end - data.pieces[own.first].start
        inside = max(0, span - own.driving - pause * (own.break_start != NO_BREAK))
        cost += day - limits.signing - span + PARAMS.tau * inside + PARAMS.alpha * day
    missing = 0.0
    for trip in range(len(data.pieces)):
        if holds(individual, trip):
            cost += PARAMS.delta * day * context.off_peak[trip] * peaks_first
        else:
            missing += 1 + context.urgency[trip]
    duties_to_come = missing * context.mean_duration / max(day, 1)
    return float(cost) + PARAMS.gamma * duties_to_come * (PARAMS.alpha * day + limits.signing + pause)


def _off_peak(data: DutyData) -> FloatArray:
    """The paper's peak-hour coefficient, from the trips under way at regular moments."""
    start, end = data.pieces["start"], data.pieces["end"]
    moments = np.arange(start[0], end.max() + 1, PARAMS.peak_interval)
    busy = np.searchsorted(start, moments, "right") - np.searchsorted(np.sort(end), moments, "right")
    return 1 - busy[(start - start[0]) // PARAMS.peak_interval] / max(1, busy.max())
