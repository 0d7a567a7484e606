"""The random moves of our search. Each changes duties, blocks or both, and says whether it found a change."""

import numpy as np

from ...core.arrays import IntArray, RandomState
from ...core.jit import inlined, inner
from ...core.rng import below, uniform
from ...instances.vehicles.arrays import BusData, may_link, standing
from .plan import BUS, DRIVER, HEAD, NEXT, PREVIOUS, Plan, empty_head, swap_tails

NEIGHBOURS = 24
_LOOK_BACK = 1500


def near_predecessors(bus: BusData) -> IntArray:
    """(trips, NEIGHBOURS) For each trip, those that end nearest to it in time and place; -1 fills up."""
    near = np.full((len(bus.start), NEIGHBOURS), -1)
    for trip in range(len(near)):
        earlier = np.arange(max(0, trip - _LOOK_BACK), trip)
        deadhead = bus.deadhead[bus.destination[earlier], bus.origin[trip]]
        wait = bus.start[trip] - bus.end[earlier] - deadhead
        nearest = earlier[wait >= 0][np.argsort((wait + 4 * deadhead)[wait >= 0], kind="stable")[:NEIGHBOURS]]
        near[trip, : len(nearest)] = nearest
    return near


@inner
def random_move(plan: Plan, near: IntArray, free_blocks: bool, random: RandomState) -> bool:
    trip, draw = below(random, plan.trips), uniform(random)
    before = near[trip, int(NEIGHBOURS * uniform(random) ** 3)]
    if free_blocks and draw < 0.25:
        return _move_buses(plan, before, trip, draw * 4, random)
    if draw > 0.88:
        # A split joins the end of a driver's stint to the start of another's, however far apart.
        before = _end_of_stint(plan, below(random, plan.trips), NEXT)
        trip = _end_of_stint(plan, trip, PREVIOUS) if draw > 0.92 else trip
        before, trip = min(before, trip), max(before, trip)
    elif draw > 0.82:
        trip = _end_of_stint(plan, trip, PREVIOUS)
        before = plan.nodes[BUS + PREVIOUS, trip] if draw > 0.85 else near[trip, below(random, 6)]
    elif draw > 0.80:
        before = (
            empty_head(plan, DRIVER) if draw > 0.815 else plan.nodes[DRIVER + HEAD, below(random, plan.trips)]
        )
    if before < 0 or plan.nodes[DRIVER + HEAD, before] == plan.nodes[DRIVER + HEAD, trip]:
        return False
    _move_drivers(plan, before, trip, random)
    return not free_blocks or _bring_buses(plan, random)


@inlined
def _end_of_stint(plan: Plan, trip: int, direction: int) -> int:
    """The last trip, in this direction, that the driver works without leaving the bus."""
    while True:
        other = plan.nodes[DRIVER + direction, trip]
        if other < 0 or other >= plan.trips or other != plan.nodes[BUS + direction, trip]:
            return trip
        trip = other


@inlined
def _move_drivers(plan: Plan, before: int, trip: int, random: RandomState) -> None:
    """`trip` follows `before`, and the two duties swap tails: for good, or until they swap again."""
    other = plan.nodes[DRIVER + PREVIOUS, trip]
    swap_tails(plan, DRIVER, before, other)
    draw = uniform(random)
    if draw < 0.35:
        return
    if draw < 0.5:
        trip = _end_of_stint(plan, trip, NEXT)
    else:
        for _ in range(int(12 * uniform(random) ** 2)):
            trip = max(trip, plan.nodes[DRIVER + NEXT, trip])
    swap_tails(plan, DRIVER, trip, _last_before(plan, DRIVER, other, plan.data.bus.end[trip]))


@inlined
def _last_before(plan: Plan, side: int, node: int, time: int) -> int:
    """From `node` on, the last of its block or duty that starts before `time`."""
    while True:
        trip = plan.nodes[side + NEXT, node]
        if trip < 0 or plan.data.bus.start[trip] >= time:
            return node
        node = trip


@inlined
def _bring_buses(plan: Plan, random: RandomState) -> bool:
    """Let most drivers with a new next trip take their bus along. False if a driver cannot be in time."""
    bus, eagerness = plan.data.bus, 2 * uniform(random)
    for entry in range(plan.counts[DRIVER]):
        before = plan.changed[DRIVER, entry]
        trip = plan.nodes[DRIVER + NEXT, before]
        if before < plan.trips and trip >= 0:
            if trip <= before or bus.start[trip] < bus.end[before]:
                return False
            if uniform(random) < eagerness and _can_wait(bus, before, trip):
                _join_buses(plan, before, trip)
    return True


@inlined
def _can_wait(bus: BusData, before: int, after: int) -> bool:
    return standing(bus, before, after) >= bus.layover[before] and may_link(bus, before, after)


@inner
def _join_buses(plan: Plan, before: int, trip: int) -> None:
    """`trip` follows `before`, and the two blocks swap tails. A tail that fits nowhere gets a new bus."""
    bus, other, tail = plan.data.bus, plan.nodes[BUS + PREVIOUS, trip], plan.nodes[BUS + NEXT, before]
    if other != before:
        swap_tails(plan, BUS, before, other)
        if other < plan.trips and tail >= 0 and not _can_wait(bus, other, tail):
            swap_tails(plan, BUS, other, empty_head(plan, BUS))


@inlined
def _move_buses(plan: Plan, before: int, trip: int, draw: float, random: RandomState) -> bool:
    nodes, bus = plan.nodes, plan.data.bus
    if draw < 0.1:
        swap_tails(plan, BUS, _end_of_stint(plan, trip, NEXT), empty_head(plan, BUS))
        return True
    if draw < 0.25:
        before = _last_before(plan, BUS, below(random, plan.trips), bus.start[trip])
        trip = nodes[BUS + NEXT, _last_before(plan, BUS, nodes[BUS + HEAD, trip], bus.end[before])]
    elif draw < 0.6:
        # Swap the buses while a driver is between them, so that the driver comes back to the same one.
        before = _end_of_stint(plan, trip, NEXT)
        resumes = nodes[DRIVER + NEXT, before]
        if resumes < 0:
            return False
        before = _last_before(
            plan, BUS, before, bus.end[before] + below(random, bus.start[resumes] - bus.end[before])
        )
        trip = nodes[BUS + NEXT, _last_before(plan, BUS, nodes[BUS + HEAD, resumes], bus.end[before])]
    elif draw < 0.8:
        trip = _end_of_stint(plan, trip, PREVIOUS)
        before = _end_of_stint(plan, before, NEXT) if before >= 0 else before
    if not 0 <= before < trip or nodes[BUS + NEXT, before] == trip:
        return False
    _join_buses(plan, before, trip)
    return True
