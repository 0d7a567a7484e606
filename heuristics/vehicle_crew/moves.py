"""The random moves of our search. Each changes duties, blocks or both, and says whether it found a change.

A *spell* is a run of trips that a driver works without leaving the bus.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import IntArray, RandomState
from ...core.jit import inlined, inner
from ...core.rng import below, uniform
from ...instances.vehicles.arrays import BusData, least_layover, may_link, standing
from .plan import BUS, DRIVER, Plan, empty_head, swap_tails


class MoveParams(NamedTuple):
    """How moves are drawn. Most make a random trip follow one of its neighbours, in that one's duty."""

    neighbours: int = 24
    """The predecessors that are kept for each trip."""
    look_back: int = 1500
    """They are chosen among this many earlier trips."""
    deadhead_weight: int = 4
    """In their ranking, a second of deadhead counts as this many of waiting."""
    neighbour_bias: int = 3
    """A neighbour's rank is a uniform number to this power, so the nearest are drawn most."""
    close_neighbours: int = 6
    """A whole spell follows one of this many."""

    block_moves: float = 0.25
    """The share of all moves that change only blocks."""
    splits: float = 0.12
    """The share in which the trip follows the end of a random spell, however far away."""
    splits_to_spell: float = 0.08
    """The part of that share in which it takes its whole spell along."""
    whole_spells: float = 0.06
    """The share in which the trip's whole spell follows a close neighbour, or its bus's last trip."""
    spells_on_same_bus: float = 0.03
    """The part of that share for the bus's last trip."""
    first_trips: float = 0.02
    """The share in which the trip becomes the first of another duty."""
    new_duties: float = 0.005
    """The part of that share in which the duty is a new one."""

    swap_for_good: float = 0.35
    """The share of moves on duties that swap their whole tails."""
    swap_one_spell: float = 0.15
    """The share in which the tails swap back at the end of the spell."""
    longest_segment: int = 12
    """In the others they swap back within this many trips."""
    segment_bias: int = 2
    """The segment's length is a uniform number to this power, so short ones are drawn most."""
    bus_follows: float = 2.0
    """A driver takes the bus along with a probability that each move draws from 0 to this."""

    new_bus: float = 0.1
    """The share of moves on blocks that give the rest of a block to a new bus, after a spell."""
    random_swap: float = 0.15
    """The share that swap the tails of two random blocks."""
    swap_in_break: float = 0.35
    """The share that swap two buses while a driver is between them, who then comes back to the same one."""
    swap_at_relief: float = 0.2
    """The share that link the ends of two spells. The others link a trip to a neighbour."""


MOVES = MoveParams()


def near_predecessors(bus: BusData) -> IntArray:
    """(trips, neighbours) For each trip, those that end nearest to it in time and place; -1 fills up."""
    near = np.full((len(bus.start), MOVES.neighbours), -1)
    for trip in range(len(near)):
        earlier = np.arange(max(0, trip - MOVES.look_back), trip)
        deadhead = bus.deadhead[bus.destination[earlier], bus.origin[trip]]
        wait = bus.start[trip] - bus.end[earlier] - deadhead
        distance = (wait + MOVES.deadhead_weight * deadhead)[wait >= 0]
        nearest = earlier[wait >= 0][np.argsort(distance, kind="stable")[: MOVES.neighbours]]
        near[trip, : len(nearest)] = nearest
    return near


@inner
def random_move(plan: Plan, near: IntArray, free_blocks: bool, random: RandomState) -> bool:
    links, trip, draw = plan.links, below(random, plan.trips), uniform(random)
    before = near[trip, int(MOVES.neighbours * uniform(random) ** MOVES.neighbour_bias)]
    if free_blocks and draw < MOVES.block_moves:
        return _move_buses(plan, before, trip, draw / MOVES.block_moves, random)
    if (draw := 1 - draw) < MOVES.splits:
        before = _spell_end(plan, below(random, plan.trips))
        trip = _spell_start(plan, trip) if draw < MOVES.splits_to_spell else trip
        before, trip = min(before, trip), max(before, trip)
    elif (draw := draw - MOVES.splits) < MOVES.whole_spells:
        trip = _spell_start(plan, trip)
        if draw < MOVES.spells_on_same_bus:
            before = links[BUS, trip].previous
        else:
            before = near[trip, below(random, MOVES.close_neighbours)]
    elif (draw := draw - MOVES.whole_spells) < MOVES.new_duties:
        before = empty_head(plan, DRIVER)
    elif draw < MOVES.first_trips:
        before = links[DRIVER, below(random, plan.trips)].head
    if before < 0 or links[DRIVER, before].head == links[DRIVER, trip].head:
        return False
    _move_drivers(plan, before, trip, random)
    return not free_blocks or _bring_buses(plan, random)


@inlined
def _spell_start(plan: Plan, trip: int) -> int:
    while True:
        before = plan.links[DRIVER, trip].previous
        if before >= plan.trips or before != plan.links[BUS, trip].previous:
            return trip
        trip = before


@inlined
def _spell_end(plan: Plan, trip: int) -> int:
    while True:
        after = plan.links[DRIVER, trip].next
        if after < 0 or after != plan.links[BUS, trip].next:
            return trip
        trip = after


@inlined
def _move_drivers(plan: Plan, before: int, trip: int, random: RandomState) -> None:
    """`trip` follows `before`, and the two duties swap tails: for good, or until they swap again."""
    other = plan.links[DRIVER, trip].previous
    swap_tails(plan, DRIVER, before, other)
    draw = uniform(random)
    if draw < MOVES.swap_for_good:
        return
    if draw < MOVES.swap_for_good + MOVES.swap_one_spell:
        trip = _spell_end(plan, trip)
    else:
        for _ in range(int(MOVES.longest_segment * uniform(random) ** MOVES.segment_bias)):
            trip = max(trip, plan.links[DRIVER, trip].next)
    swap_tails(plan, DRIVER, trip, _last_before(plan, DRIVER, other, plan.data.bus.end[trip]))


@inlined
def _last_before(plan: Plan, resource: int, node: int, time: int) -> int:
    """From `node` on, the last of its block or duty that starts before `time`."""
    while True:
        trip = plan.links[resource, node].next
        if trip < 0 or plan.data.bus.start[trip] >= time:
            return node
        node = trip


@inlined
def _bring_buses(plan: Plan, random: RandomState) -> bool:
    """Let most drivers with a new next trip take their bus along. False if a driver cannot be in time."""
    bus, probability = plan.data.bus, MOVES.bus_follows * uniform(random)
    for entry in range(plan.changed_count[DRIVER]):
        before = plan.changed[DRIVER, entry]
        trip = plan.links[DRIVER, before].next
        if before < plan.trips and trip >= 0:
            if trip <= before or bus.start[trip] < bus.end[before]:
                return False
            if uniform(random) < probability and _can_wait(bus, before, trip):
                _join_buses(plan, before, trip)
    return True


@inlined
def _can_wait(bus: BusData, before: int, after: int) -> bool:
    return standing(bus, before, after) >= least_layover(bus, before, after) and may_link(bus, before, after)


@inner
def _join_buses(plan: Plan, before: int, trip: int) -> None:
    """`trip` follows `before`, and the two blocks swap tails. A tail that fits nowhere gets a new bus."""
    bus, other, tail = plan.data.bus, plan.links[BUS, trip].previous, plan.links[BUS, before].next
    if other != before:
        swap_tails(plan, BUS, before, other)
        if other < plan.trips and tail >= 0 and not _can_wait(bus, other, tail):
            swap_tails(plan, BUS, other, empty_head(plan, BUS))


@inlined
def _move_buses(plan: Plan, before: int, trip: int, draw: float, random: RandomState) -> bool:
    links, bus = plan.links, plan.data.bus
    if draw < MOVES.new_bus:
        swap_tails(plan, BUS, _spell_end(plan, trip), empty_head(plan, BUS))
        return True
    if (draw := draw - MOVES.new_bus) < MOVES.random_swap:
        before = _last_before(plan, BUS, below(random, plan.trips), bus.start[trip])
        trip = links[BUS, _last_before(plan, BUS, links[BUS, trip].head, bus.end[before])].next
    elif (draw := draw - MOVES.random_swap) < MOVES.swap_in_break:
        before = _spell_end(plan, trip)
        resumes = links[DRIVER, before].next
        if resumes < 0:
            return False
        time = bus.end[before] + below(random, bus.start[resumes] - bus.end[before])
        before = _last_before(plan, BUS, before, time)
        trip = links[BUS, _last_before(plan, BUS, links[BUS, resumes].head, bus.end[before])].next
    elif draw - MOVES.swap_in_break < MOVES.swap_at_relief:
        trip = _spell_start(plan, trip)
        before = _spell_end(plan, before) if before >= 0 else before
    if not 0 <= before < trip or links[BUS, before].next == trip:
        return False
    _join_buses(plan, before, trip)
    return True
