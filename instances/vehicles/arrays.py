"""A vehicle instance as arrays, and its rules compiled: what models and searches share. Times are seconds."""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.deadline import Deadline
from ...core.jit import inlined, inner
from ..clock import NEVER
from ..rules.vehicle import LimitCurve
from .day import RETURN_MARGIN, BusDay
from .links import link_between

IMPOSSIBLE, DIRECT, VIA_DEPOT = range(3)
"""The ways from one trip to a bus's next."""
SETTLED = -1
"""In place of the mode of a trip in a settled block, which shares its bus with no other."""


class TimeCost(NamedTuple):
    """The cost of one run or wait: `rate` a minute, plus a curve if `scale` is above 0."""

    rate: float
    scale: float = 0.0
    power: float = 1.0
    limit: int = NEVER
    beyond: float = 0.0


class BusData(NamedTuple):
    """Trips are numbered as in `VehicleInstance.trips`, so a block's numbers rise."""

    start: IntArray  # (trips,)
    end: IntArray  # (trips,)
    origin: IntArray  # (trips,) a stop
    destination: IntArray  # (trips,) a stop
    line: IntArray  # (trips,)
    mode: IntArray  # (trips,) or SETTLED
    next_trip: IntArray  # (trips,) the trip that the same bus must work next, or -1
    previous_trip: IntArray  # (trips,) the inverse of that
    as_timed: BoolArray  # (trips,) whether the link to that next trip takes the time that it has
    layover: IntArray  # (trips,) least standing time after the trip, unless it is linked `as_timed`
    deadhead: IntArray  # (stops, stops) NEVER when unknown, or longer than the whole timetable
    deadhead_cost: FloatArray  # (stops, stops)
    pull_out: IntArray  # (stops,)
    pull_in: IntArray  # (stops,)
    pull_out_cost: FloatArray  # (stops,)
    pull_in_cost: FloatArray  # (stops,)
    running: TimeCost
    waiting: TimeCost
    line_change: float
    max_wait: int
    """NEVER when a bus returns to the depot wherever that is cheaper."""
    min_stay: int
    change_layover: int


def bus_data(day: BusDay, deadline: Deadline | None = None) -> BusData:
    """May raise Expired, if given a deadline."""
    trips, stops = day.trips, day.stops
    rules, costs = day.rules.vehicle, day.rules.vehicle_cost
    number = {stop: position for position, stop in enumerate(stops)}
    links = [[day.index[trip] for trip in link] for link in day.next_trips.items()]
    runs = (
        _deadheads(day, deadline or Deadline()),
        np.fromiter(map(day.pull_out, stops), np.int64),
        np.fromiter(map(day.pull_in, stops), np.int64),
    )
    running = _time_cost(costs.deadhead, costs.deadhead_curve, day.deadhead_limit)
    run_costs = [_charges(running, seconds) for seconds in runs]
    modes = np.unique([trip.mode for trip in trips], return_inverse=True)[1].astype(np.int64)
    modes[[day.index[trip] for trip in day.settled_in]] = SETTLED
    as_timed = np.zeros(len(trips), bool)
    for before, after in links:
        as_timed[before] = link_between(day, trips[before], trips[after]).as_timed
    return BusData(
        np.array([trip.start for trip in trips], np.int64),
        np.array([trip.end for trip in trips], np.int64),
        np.array([number[trip.start_stop] for trip in trips], np.int64),
        np.array([number[trip.end_stop] for trip in trips], np.int64),
        np.unique([trip.route for trip in trips], return_inverse=True)[1].astype(np.int64),
        modes,
        successors(links, len(trips)),
        successors([link[::-1] for link in links], len(trips)),
        as_timed,
        np.fromiter(map(day.layover, trips), np.int64),
        runs[0],
        run_costs[0],
        runs[1],
        runs[2],
        run_costs[1],
        run_costs[2],
        running,
        _time_cost(costs.waiting, costs.waiting_curve, round(60 * costs.waiting_limit)),
        float(costs.line_change),
        NEVER if rules.max_wait is None else round(60 * rules.max_wait),
        round(60 * max(rules.min_depot_stay, rules.min_layover)),
        round(60 * rules.change_layover),
    )


def _deadheads(day: BusDay, deadline: Deadline) -> IntArray:
    trips, stops = day.trips, day.stops
    span = max(trip.end for trip in trips) - trips[0].start if trips else 0
    table = np.empty((len(stops), len(stops)), np.int64)
    for row, origin in zip(table, stops, strict=True):
        deadline.check()
        times = (day.travel.seconds(origin, destination) for destination in stops)
        row[:] = [NEVER if time is None or time > span else time for time in times]
    return table


def _time_cost(rate: float, curve: LimitCurve | None, limit: int) -> TimeCost:
    if curve is None:
        return TimeCost(float(rate))
    at_limit = curve.scale * limit / 60
    power = math.log(curve.top, at_limit) if at_limit > 1 else 1.0
    return TimeCost(float(rate), float(curve.scale), power, limit, float(curve.beyond))


def _charges(cost: TimeCost, seconds: IntArray) -> FloatArray:
    distinct, position = np.unique(seconds, return_inverse=True)
    return np.array([charge(cost, int(time)) for time in distinct], float)[position].reshape(seconds.shape)


@inlined
def charge(cost: TimeCost, seconds: int) -> float:
    minutes = seconds / 60
    if cost.scale == 0 or seconds <= 0:
        return cost.rate * max(minutes, 0.0)
    if seconds > cost.limit:
        return (cost.rate + cost.beyond) * minutes
    return cost.rate * minutes + (cost.scale * minutes) ** cost.power


@inlined
def may_link(data: BusData, before: int, after: int) -> bool:
    """Whether modes, links and settled blocks let one trip follow another on a bus, given the time."""
    if data.next_trip[before] >= 0 or data.previous_trip[after] >= 0:
        return data.next_trip[before] == after
    return data.mode[before] == data.mode[after] != SETTLED


@inlined
def _is_timed(data: BusData, before: int, after: int) -> bool:
    return data.next_trip[before] == after and data.as_timed[before]


@inlined
def least_layover(data: BusData, before: int, after: int) -> int:
    layover = data.layover[before]
    if data.change_layover > layover:
        runs_empty = data.deadhead[data.destination[before], data.origin[after]] != 0
        return data.change_layover if runs_empty or data.line[before] != data.line[after] else layover
    return layover


@inlined
def deadhead_time(data: BusData, before: int, after: int) -> int:
    """The direct run between two trips. On a link `as_timed` it takes no longer than the timetable allows."""
    run = int(data.deadhead[data.destination[before], data.origin[after]])
    return min(run, data.start[after] - data.end[before]) if _is_timed(data, before, after) else run


@inlined
def standing(data: BusData, before: int, after: int) -> int:
    """The time left between two trips after the direct deadhead."""
    return data.start[after] - data.end[before] - deadhead_time(data, before, after)


@inner
def bus_link(data: BusData, before: int, after: int) -> tuple[int, float]:
    """The way that a bus takes from one trip to its next, and its cost.

    No block may end with a trip that has a `next_trip`, or start with one that has a `previous_trip`.
    """
    stop, following = data.destination[before], data.origin[after]
    wait = standing(data, before, after)
    stay = data.start[after] - data.end[before] - data.pull_in[stop] - data.pull_out[following]
    can_wait, can_return = wait >= least_layover(data, before, after), stay >= data.min_stay
    stated = _is_timed(data, before, after)
    if not (can_wait or can_return or stated) or not may_link(data, before, after):
        return IMPOSSIBLE, 0.0
    change = data.line_change * (data.line[before] != data.line[after])
    if stated:
        run = deadhead_time(data, before, after)
        return DIRECT, charge(data.running, run) + charge(data.waiting, wait) + change
    returning = data.pull_in_cost[stop] + data.pull_out_cost[following]
    if can_return and (not can_wait or wait > data.max_wait):
        return VIA_DEPOT, returning + change
    staying = data.deadhead_cost[stop, following] + charge(data.waiting, wait)
    if can_return and data.max_wait == NEVER and returning < staying * (1 - RETURN_MARGIN):
        return VIA_DEPOT, returning + change
    return DIRECT, staying + change


def chains(following: IntArray) -> list[list[int]]:
    """The blocks or duties in which each trip comes before `following[trip]`, or last if that is -1."""
    successor, found = following.tolist(), []
    for trip in sorted(set(range(len(successor))) - set(successor)):
        found.append([trip])
        while (trip := successor[trip]) >= 0:
            found[-1].append(trip)
    return found


def successors(lists: list[list[int]], trips: int) -> IntArray:
    """The inverse of `chains`."""
    following = np.full(trips, -1, np.int64)
    for chain in lists:
        following[chain[:-1]] = chain[1:]
    return following
