"""A crew instance as arrays, for kernels. Times are seconds, and weights are per second."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ..clock import NEVER
from ..rules.duty import Curve, DutyRules
from .instance import CrewInstance


class Limits(NamedTuple):
    signing: int
    """Sign-on plus sign-off."""
    min_spread: int
    max_spread: int
    max_work: int
    max_driving: int
    max_stretch: int
    """Greatest continuous driving."""
    min_break: int
    break_required: bool
    min_split: int
    max_splits: int
    vehicle_change: int
    same_vehicle_gap: int
    """A gap that is enough for any change of place between two trips of one vehicle."""


class CostCurve(NamedTuple):
    scale: float
    power: float
    limit: int
    beyond: float


class Weights(NamedTuple):
    guaranteed: int
    overtime_after: int
    per_duty: float = 0.0
    paid: float = 0.0
    overtime: float = 0.0
    waiting: float = 0.0
    shortfall: float = 0.0
    split: float = 0.0
    vehicle_change: float = 0.0
    line_change: float = 0.0
    place_change: float = 0.0
    succession: float = 0.0
    idle_curve: CostCurve = CostCurve(0.0, 1.0, 0, 0.0)
    overtime_curve: CostCurve = CostCurve(0.0, 1.0, 0, 0.0)


class DutyData(NamedTuple):
    """Trips are numbered as in `CrewInstance.trips`, so a duty's numbers rise."""

    start: IntArray  # (trips,)
    end: IntArray  # (trips,)
    origin: IntArray  # (trips,) a stop
    destination: IntArray  # (trips,) a stop
    block: IntArray  # (trips,) 0 when unknown
    line: IntArray  # (trips,) 0 when unknown
    least_gap: IntArray  # (stops, stops) between a trip that ends at one and a trip that starts at the other
    apart: BoolArray  # (stops, stops) whether that is a change of place
    lines_mix: BoolArray  # (lines, lines) whether a driver may change from one to the other
    succession: FloatArray  # (trips, trips) a cost, or -1 where forbidden; (0, 0) when all are free
    limits: Limits
    weights: Weights


def duty_data(instance: CrewInstance) -> DutyData:
    trips, rules = instance.trips, instance.rules.duty
    stop_number = {stop: number for number, stop in enumerate(instance.stops)}
    blocks, lines = _numbers([trip.block for trip in trips]), _numbers([trip.route for trip in trips])
    succession = np.full((0, 0) if instance.successions is None else (len(trips),) * 2, -1.0)
    for (before, after), cost in (instance.successions or {}).items():
        succession[instance.index[before], instance.index[after]] = cost
    return DutyData(
        np.array([trip.start for trip in trips], np.int64),
        np.array([trip.end for trip in trips], np.int64),
        np.array([stop_number[trip.start_stop] for trip in trips], np.int64),
        np.array([stop_number[trip.end_stop] for trip in trips], np.int64),
        np.array([blocks[trip.block] for trip in trips], np.int64),
        np.array([lines[trip.route] for trip in trips], np.int64),
        *_place_tables(instance),
        _lines_mix(list(lines), rules),
        succession,
        duty_limits(instance),
        _weights(instance),
    )


def restricted(data: DutyData, trips: IntArray) -> DutyData:
    """The data of only these trips, whose numbers must rise. They are numbered again from 0."""
    per_trip = {name: getattr(data, name)[trips] for name in DutyData._fields[:6]}
    succession = data.succession[np.ix_(trips, trips)] if len(data.succession) else data.succession
    return data._replace(**per_trip, succession=np.ascontiguousarray(succession))


def costless(data: DutyData) -> DutyData:
    """The same rules with every duty free, for counting duties."""
    return data._replace(weights=Weights(0, NEVER))


def most_trips(data: DutyData) -> int:
    """No legal duty has more trips."""
    return int(np.searchsorted(np.cumsum(np.sort(data.end - data.start)), data.limits.max_driving, "right"))


def cost_step(instance: CrewInstance) -> float:
    """A number that divides the cost of every plan, or 0 when none is known."""
    rules, costs = instance.rules.duty, instance.rules.duty_cost
    if costs.idle_curve or costs.overtime_curve:
        return 0.0
    spans = (rules.sign_on, rules.sign_off, rules.min_break, rules.guaranteed_pay, rules.overtime_after or 0)
    times = [time for trip in instance.trips for time in (trip.start, trip.end)]
    tick = Fraction(math.gcd(*times, *map(_seconds, spans)), 60)
    per_minute = (costs.paid, costs.overtime, costs.waiting, costs.shortfall)
    lumps = {costs.per_duty, costs.split, costs.vehicle_change, costs.line_change, costs.place_change}
    terms = [Fraction(str(weight)) * tick for weight in per_minute]
    terms += [Fraction(str(lump)) for lump in lumps | set((instance.successions or {}).values())]
    common = math.lcm(*(term.denominator for term in terms))
    return math.gcd(*(int(term * common) for term in terms)) / common


def _seconds(minutes: float | None) -> int:
    return NEVER if minutes is None else round(60 * minutes)


def _numbers(names: Sequence[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(dict.fromkeys(["", *names]))}


def _grouped(names: Sequence[str], groups: Sequence[Sequence[str]]) -> BoolArray:
    """Which pairs of `names` share a group."""
    together = np.zeros((len(names), len(names)), bool)
    for group in groups:
        members = np.isin(names, group)
        together |= np.outer(members, members)
    return together


def _place_tables(instance: CrewInstance) -> tuple[IntArray, BoolArray]:
    rules, stops, seconds = instance.rules.duty, instance.stops, instance.travel.seconds
    times = (seconds(origin, destination) for origin in stops for destination in stops)
    travel = np.array([NEVER if time is None else min(time, NEVER) for time in times], np.int64)
    travel = travel.reshape(len(stops), len(stops))
    needed = {"never": NEVER, "split": _seconds(rules.min_split), "travel": travel, "free": 0}
    free = (travel == 0) | _grouped(stops, rules.place_groups)
    least_gap = np.maximum(np.where(free, 0, needed[rules.change_place]), _seconds(rules.min_connection))
    return least_gap.astype(np.int64), travel != 0


def _lines_mix(lines: Sequence[str], rules: DutyRules) -> BoolArray:
    return (_grouped(lines, rules.line_groups) | (not rules.line_groups)) & rules.change_line


def duty_limits(instance: CrewInstance) -> Limits:
    """Each upper limit is cut down to what the others, and the length of the day, allow."""
    rules, trips = instance.rules.duty, instance.trips
    signing = _seconds(rules.sign_on) + _seconds(rules.sign_off)
    day = max(trip.end for trip in trips) - trips[0].start if trips else 0
    max_spread = min(_seconds(rules.max_spread), day + signing)
    max_work = min(_seconds(rules.max_work), max_spread)
    max_driving = min(_seconds(rules.max_driving), max_work - signing)
    return Limits(
        signing,
        _seconds(rules.min_spread),
        max_spread,
        max_work,
        max_driving,
        min(_seconds(rules.max_continuous_driving), max_driving),
        _seconds(rules.min_break),
        rules.break_required,
        _seconds(rules.min_split),
        0 if rules.min_split is None else rules.max_splits,
        _seconds(rules.vehicle_change_time) if rules.change_vehicle else NEVER,
        _seconds(rules.min_connection) if rules.change_place_on_vehicle else NEVER,
    )


def _weights(instance: CrewInstance) -> Weights:
    rules, costs = instance.rules.duty, instance.rules.duty_cost

    def curve(given: Curve | None) -> CostCurve:
        if given is None:
            return CostCurve(0.0, 1.0, 0, 0.0)
        return CostCurve(float(given.scale), float(given.power), _seconds(given.limit), float(given.beyond))

    return Weights(
        guaranteed=_seconds(rules.guaranteed_pay),
        overtime_after=_seconds(rules.overtime_after),
        per_duty=float(costs.per_duty),
        paid=costs.paid / 60,
        overtime=costs.overtime / 60,
        waiting=costs.waiting / 60,
        shortfall=costs.shortfall / 60,
        split=float(costs.split),
        vehicle_change=float(costs.vehicle_change),
        line_change=float(costs.line_change),
        place_change=float(costs.place_change),
        succession=1.0,
        idle_curve=curve(costs.idle_curve),
        overtime_curve=curve(costs.overtime_curve),
    )
