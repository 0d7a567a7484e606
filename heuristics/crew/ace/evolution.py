"""The generations of ACE.

Partial plans grow by crossover and mutation in a base population (the paper's A), with the best kept in an
elite (B). Each generation has its children (C), and the legal plans met on the way are the answer.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....core.arrays import BoolArray, IntArray, RandomState
from ....core.deadline import Deadline, Pacer
from ....core.jit import inner, kernel
from ....core.rng import below, uniform
from ....instances.duties.arrays import DutyData
from . import operators as ops
from .operators import Context
from .params import PARAMS
from .population import (
    END,
    Individual,
    Population,
    append_copy,
    keep,
    member,
    new_population,
    plans_in,
    roulette,
)

_PARENTS = round(PARAMS.selected_share * PARAMS.base_size)
_ROOM = 20
"""Of each population: enough for six children of each parent, and for the base with those that join it."""


class Evolution(NamedTuple):
    base: Population
    elite: Population
    children: Population
    feasible: Population
    """The legal plans found in this slice."""
    single: Population
    """Its first member is a plan of one trip."""
    duty_bound: int
    """No plan has fewer duties."""
    fewest_duties: IntArray  # (1,) of a legal plan so far, and at least `duty_bound`
    second_stage: BoolArray  # (1,) whether any individual has held every trip


def ace(
    data: DutyData, duty_bound: int, deadline: Deadline, random: RandomState
) -> Iterator[tuple[int, list[list[list[int]]]]]:
    """After each slice of work, yields the generations so far and the plans just found. It never ends."""
    context, trips = ops.new_context(data, random), len(data.pieces)
    base, elite, children, feasible = (new_population(_ROOM, trips) for _ in range(4))
    single = new_population(1, trips)
    state = Evolution(
        base, elite, children, feasible, single, duty_bound, np.array([trips + 1]), np.zeros(1, bool)
    )
    pacer, generations = Pacer(deadline, 1 + PARAMS.slice_work // (PARAMS.generation_overhead + trips)), 0
    while True:
        feasible.size[0] = 0
        generations += pacer.run(lambda count: _evolve(context, state, count))
        yield generations, plans_in(feasible)


@kernel
def _evolve(context: Context, state: Evolution, generations: int) -> int:
    """Run so many generations. Mutates `state`, and returns their number."""
    base, elite, children, random = state.base, state.elite, state.children, context.random
    for _ in range(0 if base.size[0] else PARAMS.base_size):
        _make_single(context, state, below(random, len(context.data.pieces)))
        append_copy(base, state.single, 0)
    for _ in range(generations):
        for population in (base, elite):
            _evaluate(context, state, population)
        children.size[0] = 0
        base_mate, elite_mate = roulette(random, base, 0), roulette(random, elite, 0)
        for place in np.argsort(base.fitness[: base.size[0]])[:_PARENTS]:
            _breed(context, state, place, base_mate, elite_mate)
        _mutate_children(context, state)
        _evaluate(context, state, children)
        passed_on = math.ceil(PARAMS.selected_share * children.size[0])
        for place in np.argsort(children.fitness[: children.size[0]])[:passed_on]:
            append_copy(elite, children, place)
        keep(random, children, passed_on)
        for place in range(passed_on):
            append_copy(base, children, place)
        keep(random, base, PARAMS.base_size)
        keep(random, elite, PARAMS.elite_size)
    return generations


@inner
def _evaluate(context: Context, state: Evolution, population: Population) -> None:
    for place in range(population.size[0]):
        population.fitness[place] = ops.fitness(context, member(population, place), not state.second_stage[0])


@inner
def _breed(context: Context, state: Evolution, place: int, base_mate: int, elite_mate: int) -> None:
    """Add the children of the base's member at `place`."""
    _cross(context, state, place, state.base, base_mate)
    if state.elite.size[0]:
        _cross(context, state, place, state.elite, elite_mate)
    parent = member(state.base, place)
    if state.second_stage[0]:
        ops.update_urgency(context, parent)
        _complete(context, state, place)
        _complete(context, state, place)
    else:
        _make_single(context, state, _missing_trip(context, parent))
        _cross(context, state, place, state.single, 0)


@inner
def _mutate_children(context: Context, state: Evolution) -> None:
    for place in range(state.children.size[0]):
        child = member(state.children, place)
        if uniform(context.random) < PARAMS.mutation_probability and not ops.is_complete(child):
            ops.add_trip(context, child, _missing_trip(context, child))
            _judge(context, state, place)


@inner
def _missing_trip(context: Context, individual: Individual) -> int:
    """Any trip, if none is missing."""
    trip = below(context.random, len(context.data.pieces))
    while ops.holds(individual, trip) and not ops.is_complete(individual):
        trip = below(context.random, len(context.data.pieces))
    return trip


@inner
def _make_single(context: Context, state: Evolution, trip: int) -> None:
    single = member(state.single, 0)
    ops.clear(single)
    ops.add_trip(context, single, trip)


@inner
def _cross(context: Context, state: Evolution, place: int, mates: Population, mate: int) -> None:
    """Two children of a member of the base and a mate: each is one of them with the other's trips added."""
    _add_child(context, state, state.base, place, member(mates, mate))
    _add_child(context, state, mates, mate, member(state.base, place))


@inner
def _add_child(
    context: Context, state: Evolution, parents: Population, parent: int, donor: Individual
) -> None:
    """A mere copy is left out: a new duty costs more than its first trips earn, so copies would take over."""
    children, place = state.children, state.children.size[0]
    append_copy(children, parents, parent)
    child = member(children, place)
    if state.second_stage[0]:
        ops.drop_some_duties(context, child)
    inherited = child.trip_count[0]
    for duty in range(donor.duty_count[0]):
        trip = donor.duties[duty].first
        while trip != END:
            if not ops.holds(child, trip):
                ops.add_trip(context, child, trip)
            trip = int(donor.following[trip])
    if child.trip_count[0] == inherited and not ops.is_complete(child):
        children.size[0] -= 1
    else:
        _judge(context, state, place)


@inner
def _complete(context: Context, state: Evolution, parent: int) -> None:
    """A child with all the trips that `parent` lacks, added forward or backward in time from a random one."""
    place, count = state.children.size[0], len(context.data.pieces)
    append_copy(state.children, state.base, parent)
    child = member(state.children, place)
    ops.drop_some_duties(context, child)
    first, backward = below(context.random, count), below(context.random, 2)
    for step in range(count):
        trip = (first + (count - step if backward else step)) % count
        if not ops.holds(child, trip):
            ops.add_trip(context, child, trip)
    _judge(context, state, place)


@inner
def _judge(context: Context, state: Evolution, place: int) -> None:
    """Record a complete child if it is legal. It then loses duties, so that better ones follow."""
    child = member(state.children, place)
    if ops.is_complete(child):
        if child.duty_count[0] <= state.fewest_duties[0] and ops.is_feasible(context, child):
            state.feasible.size[0] = min(state.feasible.size[0], _ROOM - 1)
            append_copy(state.feasible, state.children, place)
            state.fewest_duties[0] = max(state.duty_bound, child.duty_count[0])
        ops.drop_bad_duties(context, child, max(state.duty_bound, state.fewest_duties[0] - 1))
        state.second_stage[0] = True
