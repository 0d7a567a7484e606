"""Tolls, and the scans over every link that a bus could make. None of them stores the links."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....core.arrays import BoolArray, FloatArray, IntArray, RecordArray
from ....core.deadline import Deadline
from ....core.jit import inlined, kernel
from ....instances.duties.arrays import FREE
from ....instances.vehicle_crew.arrays import Ending, JointData, piece_end
from ....instances.vehicles.arrays import DIRECT, IMPOSSIBLE, VIA_DEPOT, BusData, bus_link

_LINKS_PER_SLICE = 2_000_000
"""Between two looks at the deadline."""
_NOISE_LEVELS = 1024
ESCORT = np.dtype(
    [("toll", "f8"), ("cost", "f8"), *((name, "i4") for name in ("after", "end", "place", "release"))],
    align=True,
)
"""The links from one trip that leave its driver alike, as in `Ending`. `after` and `cost` are the best's."""
CHOICE = np.dtype([("value", "f8"), ("cost", "f8"), ("other", "i8")], align=True)
"""A link from a trip or to it, with the trip at its other end, or -1. Its value is its reduced cost."""


class Tolls(NamedTuple):
    pull_out: FloatArray  # (trips,)
    pull_in: FloatArray  # (trips,)
    escorts: RecordArray  # (trips, a few) of ESCORT. Any other escort is free


class BusDuals(NamedTuple):
    """Of the assignment of buses to trips. A link that is used costs, with its tolls, the two together."""

    arriving: FloatArray  # (trips,) for finding the bus something to do after the trip
    leaving: FloatArray  # (trips,) for having a bus at its start


class Offers(NamedTuple):
    """The links of least reduced cost that need no escort, by their way less `DIRECT`."""

    onward: RecordArray  # (2, trips) of CHOICE
    backward: RecordArray  # (2, trips)


def flat_tolls(data: JointData, rate: float) -> Tolls:
    """So much for each second of a pull-out or a pull-in."""
    bus, escorts = data.bus, np.zeros((len(data.relief), 0), ESCORT)
    return Tolls(rate * bus.pull_out[bus.origin], rate * bus.pull_in[bus.destination], escorts)


def locked_trips(data: JointData) -> BoolArray:
    """Those of locked duties. Their runs have no tolls, so that each stays one piece."""
    return data.duty.pieces["forced_next"] != FREE


def longest_escort(data: JointData, deadline: Deadline) -> int:
    """In seconds. May raise Expired."""
    return max(_in_slices(data, deadline, lambda first, last: _longest_escort(data, first, last)))


def survey(
    data: JointData, duals: BusDuals, tolls: Tolls, noise: float, seed: int, deadline: Deadline
) -> Offers:
    """Fill in `tolls.escorts` with the least tolls that stop the best escorts from gaining under `duals`.

    Links within `noise` of the best may take its place, so that ties fall differently. May raise Expired.
    """
    offers, locked = Offers(*np.zeros((2, 2, len(data.relief)), CHOICE)), locked_trips(data)
    for choices in offers:
        choices["value"], choices["other"] = np.inf, -1
    _in_slices(
        data,
        deadline,
        lambda first, last: _survey(data, duals, tolls, locked, noise, seed, offers, first, last),
    )
    return offers


def cheapest_onward(
    data: JointData, tolls: Tolls, leaving: FloatArray, most: int, rate: float, deadline: Deadline
) -> tuple[FloatArray, IntArray]:
    """For each trip, the least that a link from it costs, with its tolls and less its next trip's dual.

    Also the keys of its `most` best direct links: the first trip times the number of trips, plus the second.
    A second of escort costs `rate` more. May raise Expired.
    """
    least, direct = np.full(len(leaving), np.inf), np.zeros((len(leaving), most), CHOICE)
    direct["value"], direct["other"] = np.inf, -1
    _in_slices(
        data, deadline, lambda first, last: _onward(data, tolls, leaving, rate, least, direct, first, last)
    )
    before, slot = np.nonzero(direct["other"] >= 0)
    return least, before * len(leaving) + direct["other"][before, slot]


@kernel
def direct_costs(data: JointData, tolls: Tolls, keys: IntArray, rate: float) -> FloatArray:
    """Of the links with these keys, as in `cheapest_onward`. Infinite for one that is not direct."""
    costs = np.empty(len(keys))
    for link in range(len(keys)):
        before, after = keys[link] // len(data.relief), keys[link] % len(data.relief)
        way, cost = bus_link(data.bus, before, after)
        costs[link] = cost + _escort_toll(data, tolls, before, after, rate) if way == DIRECT else np.inf
    return costs


def _in_slices(data: JointData, deadline: Deadline, work: Callable[[int, int], int]) -> list[int]:
    trips, outcomes = len(data.relief), []
    size = max(1, _LINKS_PER_SLICE // trips)
    for first in range(0, trips, size):
        deadline.check()
        outcomes.append(work(first, min(trips, first + size)))
    return outcomes


@inlined
def _candidates(bus: BusData, before: int) -> range:
    """The trips that could follow one on its bus."""
    if bus.next_trip[before] >= 0:
        return range(bus.next_trip[before], bus.next_trip[before] + 1)
    first = before + 1
    while first < len(bus.start) and bus.start[first] < bus.end[before]:
        first += 1
    return range(first, len(bus.start))


@inlined
def _slot_of(escorts: RecordArray, ending: Ending) -> int:
    for slot in range(len(escorts)):
        own = escorts[slot]
        if (
            own.toll > 0
            and own.release == ending.release
            and own.end == ending.end
            and own.place == ending.place
        ):
            return slot
    return -1


@inlined
def _escort_toll(data: JointData, tolls: Tolls, before: int, after: int, rate: float) -> float:
    ending = piece_end(data, before, after, DIRECT)
    slot = _slot_of(tolls.escorts[before], ending)
    return rate * (ending.release - data.bus.end[before]) + (
        tolls.escorts[before, slot].toll if slot >= 0 else 0.0
    )


@kernel
def _longest_escort(data: JointData, first: int, last: int) -> int:
    longest = 0
    for before in range(first, last):
        for after in _candidates(data.bus, before):
            if bus_link(data.bus, before, after)[0] == DIRECT:
                longest = max(longest, piece_end(data, before, after, DIRECT).release - data.bus.end[before])
    return longest


@kernel
def _survey(
    data: JointData,
    duals: BusDuals,
    tolls: Tolls,
    locked: BoolArray,
    noise: float,
    seed: int,
    offers: Offers,
    first: int,
    last: int,
) -> int:
    bus = data.bus
    for before in range(first, last):
        for after in _candidates(bus, before):
            way, cost = bus_link(bus, before, after)
            if way == IMPOSSIBLE:
                continue
            value = cost - duals.arriving[before] - duals.leaving[after]
            if way == VIA_DEPOT:
                value += tolls.pull_in[before] + tolls.pull_out[after]
            if value > noise:
                continue
            if way == DIRECT and not locked[before]:
                ending = piece_end(data, before, after, way)
                if ending.release > bus.end[before]:
                    _raise_toll(tolls.escorts[before], ending, after, cost, -value)
                    continue
            mixed = (before * 40_503 + seed) * (after * 30_011 + seed) >> 5
            value += noise * (mixed % _NOISE_LEVELS) / _NOISE_LEVELS
            _offer(offers.onward[way - DIRECT], before, after, value, cost)
            _offer(offers.backward[way - DIRECT], after, before, value, cost)
    return 0


@inlined
def _raise_toll(escorts: RecordArray, ending: Ending, after: int, cost: float, toll: float) -> None:
    slot = _slot_of(escorts, ending)
    if slot < 0:
        slot = 0
        for other in range(1, len(escorts)):
            slot = other if escorts[other].toll < escorts[slot].toll else slot
    own = escorts[slot]
    if toll > own.toll:
        own.toll, own.cost, own.after = toll, cost, after
        own.end, own.place, own.release = ending.end, ending.place, ending.release


@inlined
def _offer(choices: RecordArray, slot: int, other: int, value: float, cost: float) -> None:
    own = choices[slot]
    if value < own.value:
        own.value, own.cost, own.other = value, cost, other


@kernel
def _onward(
    data: JointData,
    tolls: Tolls,
    leaving: FloatArray,
    rate: float,
    least: FloatArray,
    direct: RecordArray,
    first: int,
    last: int,
) -> int:
    bus = data.bus
    for before in range(first, last):
        choices, worst = direct[before], 0
        for after in _candidates(bus, before):
            way, cost = bus_link(bus, before, after)
            if way == VIA_DEPOT:
                cost += tolls.pull_in[before] + tolls.pull_out[after]
                least[before] = min(least[before], cost - leaving[after])
            elif way == DIRECT and cost - leaving[after] < choices[worst].value:
                cost += _escort_toll(data, tolls, before, after, rate)
                least[before] = min(least[before], cost - leaving[after])
                _offer(choices, worst, after, cost - leaving[after], cost)
                for slot in range(len(choices)):
                    worst = slot if choices[slot].value > choices[worst].value else worst
    return 0
