"""The partial plans of Acosta's algorithm, and the operators on them (his sections 3.1 to 3.3)."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray, RandomState
from ...core.jit import inlined, inner
from ...core.rng import below, uniform
from ...instances.crew.arrays import DutyData, most_trips
from ...instances.crew.evaluation import measure, missing_time
from .plan import draft_with

ALPHA, TAU, DELTA, GAMMA = 1.5, 1.5, 0.5, 3.5
_BREAK_CHANCE = 0.5
_SOUND_DUTIES_DROPPED = 0.07
_SAME_TIME = 300
_URGENCY_STEP, _URGENCY_KEPT = 0.002, 0.99995
_ABSENT, _END, _NO_BREAK = -2, -1, -(1 << 30)

# An individual is a (ROWS, trips + 1) array. The first row is by trip, the next four by duty.
FOLLOWING, FIRST, LAST, BREAK_START, DRIVING, TOTALS = range(6)
ROWS = 6
DUTIES, TRIPS = 0, 1


class Workshop(NamedTuple):
    data: DutyData
    off_peak: FloatArray  # (trips,) 0 for a trip that starts at the busiest time, up to 1
    urgency: FloatArray  # (trips,) how much more than others a trip's absence weighs
    mean_duration: float
    trips_before_break: int
    """A duty with fewer trips gets no break."""
    draft: IntArray  # room for a duty and one more trip
    random: RandomState


def new_workshop(data: DutyData, random: RandomState) -> Workshop:
    """The paper leaves the trips before a break to calibration: here, a third of those that fill a day."""
    count, duration = len(data.start), float((data.end - data.start).mean()) + 1
    trips = min(round(data.limits.max_spread / duration / 3), count // 4) * data.limits.break_required
    draft = np.zeros(most_trips(data) + 2, np.int64)
    return Workshop(data, _off_peak(data), np.zeros(count), duration, trips, draft, random)


def duties_in(shop: Workshop, individual: IntArray) -> list[list[int]]:
    duties = range(individual[TOTALS, DUTIES])
    return [shop.draft[: list_duty(individual, duty, shop.draft)].tolist() for duty in duties]


@inner
def clear(individual: IntArray) -> None:
    individual[FOLLOWING][:] = _ABSENT
    individual[TOTALS][:] = 0


@inner
def holds(individual: IntArray, trip: int) -> bool:
    return individual[FOLLOWING, trip] != _ABSENT


@inner
def list_duty(individual: IntArray, duty: int, draft: IntArray) -> int:
    """Write a duty's trips to `draft`, and return how many they are."""
    trip, length = individual[FIRST, duty], 0
    while trip != _END:
        draft[length] = trip
        trip, length = individual[FOLLOWING, trip], length + 1
    return length


@inner
def add_trip(shop: Workshop, individual: IntArray, trip: int) -> None:
    """Put `trip` in the first duty that can take it, or in a new one."""
    data, draft, duty, length = shop.data, shop.draft, 0, 0
    while duty < individual[TOTALS, DUTIES]:
        if _has_time(data, individual, duty, trip) and _connects(data, individual, duty, trip):
            length = list_duty(individual, duty, draft) + 1
            draft_with(draft, length - 1, trip, draft)
            if measure(data, draft, length)[1] == 0:
                break
        duty += 1
    if duty == individual[TOTALS, DUTIES]:
        individual[TOTALS, DUTIES] += 1
        individual[BREAK_START, duty], individual[DRIVING, duty], draft[0], length = _NO_BREAK, 0, trip, 1
    for position in range(length):
        individual[FOLLOWING, draft[position]] = draft[position + 1] if position + 1 < length else _END
    individual[FIRST, duty], individual[LAST, duty] = draft[0], draft[length - 1]
    individual[DRIVING, duty] += data.end[trip] - data.start[trip]
    individual[TOTALS, TRIPS] += 1
    due = data.limits.break_required and individual[BREAK_START, duty] == _NO_BREAK
    if due and length >= shop.trips_before_break and uniform(shop.random) < _BREAK_CHANCE:
        individual[BREAK_START, duty] = _place_break(shop, length)


@inlined
def _connects(data: DutyData, individual: IntArray, duty: int, trip: int) -> bool:
    before, after = _END, individual[FIRST, duty]
    while _END < after < trip:
        before, after = after, individual[FOLLOWING, after]
    if before != _END and missing_time(data, before, trip) > 0:
        return False
    return after == _END or missing_time(data, trip, after) <= 0


@inlined
def _has_time(data: DutyData, individual: IntArray, duty: int, trip: int) -> bool:
    """Whether the trip keeps clear of the duty's break, and all of them fit in a day."""
    start = min(data.start[individual[FIRST, duty]], data.start[trip])
    end, pause = max(data.end[individual[LAST, duty]], data.end[trip]), individual[BREAK_START, duty]
    if pause != _NO_BREAK:
        if data.start[trip] < pause + data.limits.min_break and pause < data.end[trip]:
            return False
        start, end = min(start, pause), max(end, pause + data.limits.min_break)
    return bool(end - start + data.limits.signing <= data.limits.max_spread)


@inner
def _place_break(shop: Workshop, length: int) -> int:
    """The start of a break for the drafted duty: as near its middle as a gap allows, else at one end."""
    data, draft, needed = shop.data, shop.draft, shop.data.limits.min_break
    start, end = int(data.start[draft[0]]), int(data.end[draft[length - 1]])
    middle, best = (start + end - needed) // 2, _NO_BREAK
    for position in range(1, length):
        earliest, latest = int(data.end[draft[position - 1]]), int(data.start[draft[position]]) - needed
        nearest = min(max(middle, earliest), latest)
        if earliest <= latest and abs(nearest - middle) < abs(best - middle):
            best = nearest
    if best == _NO_BREAK:
        return start - needed if uniform(shop.random) < 0.5 else end
    return best


@inner
def is_feasible(shop: Workshop, individual: IntArray) -> bool:
    """Whether a complete individual is a legal plan."""
    lack = 0
    for duty in range(individual[TOTALS, DUTIES]):
        lack += measure(shop.data, shop.draft, list_duty(individual, duty, shop.draft))[2]
    return lack == 0


@inner
def urge(shop: Workshop, parent: IntArray) -> None:
    """The trips that a parent lacks weigh a little more from now on, and old lacks fade."""
    for trip in range(len(shop.urgency)):
        shop.urgency[trip] = _URGENCY_KEPT * shop.urgency[trip] + _URGENCY_STEP * (not holds(parent, trip))


@inner
def drop_bad_duties(shop: Workshop, individual: IntArray, most: int) -> None:
    """The illegal ones, and then those that drive least, until at most `most` are left."""
    for duty in range(individual[TOTALS, DUTIES] - 1, -1, -1):
        if measure(shop.data, shop.draft, list_duty(individual, duty, shop.draft))[2]:
            _drop(individual, duty)
    while individual[TOTALS, DUTIES] > most:
        _drop(individual, int(np.argmin(individual[DRIVING][: individual[TOTALS, DUTIES]])))


@inner
def drop_some_duties(shop: Workshop, individual: IntArray) -> None:
    """Mostly from one time of day, so that they can exchange trips."""
    start, duties = shop.data.start, individual[TOTALS, DUTIES]
    time = start[below(shop.random, len(start))]
    for _ in range(min(duties, int(2 + _SOUND_DUTIES_DROPPED * duties * uniform(shop.random)))):
        nearest, least = 0, np.inf
        for duty in range(individual[TOTALS, DUTIES]):
            middle = (start[individual[FIRST, duty]] + start[individual[LAST, duty]]) // 2
            distance = (abs(middle - time) + _SAME_TIME) * uniform(shop.random)
            if distance < least:
                nearest, least = duty, distance
        _drop(individual, nearest)


@inner
def _drop(individual: IntArray, duty: int) -> None:
    """The last duty takes its place."""
    trip = individual[FIRST, duty]
    while trip != _END:
        following = individual[FOLLOWING, trip]
        individual[FOLLOWING, trip], trip = _ABSENT, following
        individual[TOTALS, TRIPS] -= 1
    individual[TOTALS, DUTIES] -= 1
    for row in range(FIRST, TOTALS):
        individual[row, duty] = individual[row, individual[TOTALS, DUTIES]]


@inner
def fitness(shop: Workshop, individual: IntArray, peaks_first: bool) -> float:
    """Equation 4, in seconds: idle time, duties and off-peak trips so far, and an estimate of the rest."""
    data, limits, cost = shop.data, shop.data.limits, 0.0
    day, pause = limits.max_spread, limits.min_break * limits.break_required
    for duty in range(individual[TOTALS, DUTIES]):
        span = data.end[individual[LAST, duty]] - data.start[individual[FIRST, duty]]
        inside = max(
            0, span - individual[DRIVING, duty] - pause * (individual[BREAK_START, duty] != _NO_BREAK)
        )
        cost += day - limits.signing - span + TAU * inside + ALPHA * day
    missing = 0.0
    for trip in range(len(data.start)):
        if holds(individual, trip):
            cost += DELTA * day * shop.off_peak[trip] * peaks_first
        else:
            missing += 1 + shop.urgency[trip]
    duties_to_come = missing * shop.mean_duration / max(day, 1)
    return float(cost) + GAMMA * duties_to_come * (ALPHA * day + limits.signing + pause)


def _off_peak(data: DutyData) -> FloatArray:
    """The paper's peak-hour coefficient, from the trips under way every five minutes."""
    moments = np.arange(data.start[0], data.end.max() + 1, 300)
    busy = np.searchsorted(data.start, moments, "right") - np.searchsorted(
        np.sort(data.end), moments, "right"
    )
    return 1 - busy[(data.start - data.start[0]) // 300] / max(1, busy.max())
