"""Acosta's constructive-evolutionary algorithm, with the parameters of his Table 2 and first run.

Partial plans grow by crossover and mutation in a base population A, with the best kept in B. Each
generation's children are C, and the legal plans met on the way are the answer. docs/crew.md lists where this
departs from the paper, and why.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, IntArray, RandomState
from ...core.deadline import Deadline, Pacer
from ...core.jit import inner, kernel
from ...core.rng import below, uniform
from ...instances.crew.arrays import DutyData
from . import ace_operators as ops
from .ace_operators import DUTIES, TOTALS, TRIPS, Workshop
from .population import Population, append, keep, new_population, roulette

_CAPACITY_A, _CAPACITY_B = 10, 5
_SHARE = 0.3
"""Of A that breeds, of C that goes to B, and of C that goes to A."""
_MUTATION_CHANCE = 0.1
_ROOM = 20


class Evolution(NamedTuple):
    base: Population
    best: Population
    children: Population
    feasible: Population
    enough: int
    """No plan needs to have fewer duties."""
    fewest: IntArray  # (1,) the duties of the best plan so far, or `enough`
    second_stage: BoolArray  # (1,) whether any individual has held every trip


def ace(
    data: DutyData, enough: int, deadline: Deadline, random: RandomState
) -> Iterator[tuple[int, list[list[list[int]]]]]:
    """After each slice of work, yields the generations so far and the plans just found. It never ends."""
    shop, shape = ops.new_workshop(data, random), (ops.ROWS, len(data.start) + 1)
    base, best, children, feasible = (new_population(_ROOM, shape) for _ in range(4))
    state = Evolution(
        base, best, children, feasible, enough, np.array([len(data.start) + 1]), np.zeros(1, bool)
    )
    pacer, generations = Pacer(deadline, 1 + 30_000 // (100 + len(data.start))), 0
    while True:
        feasible.size[0] = 0
        generations += pacer.run(lambda count: _evolve(shop, state, count))
        yield generations, [ops.duties_in(shop, plan) for plan in feasible.members[: feasible.size[0]]]


@kernel
def _evolve(shop: Workshop, state: Evolution, generations: int) -> int:
    """Run so many generations. Mutates `state`, and returns their number."""
    base, best, children = state.base, state.best, state.children
    single = np.empty_like(base.members[0])
    for _ in range(0 if base.size[0] else _CAPACITY_A):
        _single_trip(shop, single, below(shop.random, len(shop.data.start)))
        append(base, single, 0.0)
    for _ in range(generations):
        for population in (base, best):
            _score(shop, state, population)
        children.size[0] = 0
        from_base, from_best = roulette(shop.random, base, 0), roulette(shop.random, best, 0)
        for place in np.argsort(base.costs[: base.size[0]])[: round(_SHARE * _CAPACITY_A)]:
            parent = base.members[place]
            _cross(shop, state, parent, base.members[from_base])
            if best.size[0]:
                _cross(shop, state, parent, best.members[from_best])
            if state.second_stage[0]:
                ops.urge(shop, parent)
                _complete(shop, state, parent)
                _complete(shop, state, parent)
            else:
                _single_trip(shop, single, _missing_trip(shop, parent))
                _cross(shop, state, parent, single)
        for child in children.members[: children.size[0]]:
            if uniform(shop.random) < _MUTATION_CHANCE and child[TOTALS, TRIPS] < len(shop.data.start):
                ops.add_trip(shop, child, _missing_trip(shop, child))
                _judge(shop, state, child)
        _score(shop, state, children)
        passed_on = math.ceil(_SHARE * children.size[0])
        for place in np.argsort(children.costs[: children.size[0]])[:passed_on]:
            append(best, children.members[place], float(children.costs[place]))
        keep(shop.random, children, passed_on)
        for place in range(passed_on):
            append(base, children.members[place], children.costs[place])
        keep(shop.random, base, _CAPACITY_A)
        keep(shop.random, best, _CAPACITY_B)
    return generations


@inner
def _score(shop: Workshop, state: Evolution, population: Population) -> None:
    for member in range(population.size[0]):
        population.costs[member] = ops.fitness(shop, population.members[member], not state.second_stage[0])


@inner
def _missing_trip(shop: Workshop, individual: IntArray) -> int:
    """Any trip, if none is missing."""
    trip = below(shop.random, len(shop.data.start))
    while ops.holds(individual, trip) and individual[TOTALS, TRIPS] < len(shop.data.start):
        trip = below(shop.random, len(shop.data.start))
    return trip


@inner
def _single_trip(shop: Workshop, individual: IntArray, trip: int) -> None:
    ops.clear(individual)
    ops.add_trip(shop, individual, trip)


@inner
def _cross(shop: Workshop, state: Evolution, one: IntArray, other: IntArray) -> None:
    """Two children: each is one parent with the other's remaining trips added.

    A mere copy is left out. A new duty costs more than its first trips earn, so copies would take over.
    """
    children = state.children
    for parent, donor in ((one, other), (other, one)):
        append(children, parent, 0.0)
        child = children.members[children.size[0] - 1]
        if state.second_stage[0]:
            ops.drop_some_duties(shop, child)
        before = child[TOTALS, TRIPS]
        for duty in range(donor[TOTALS, DUTIES]):
            trip = donor[ops.FIRST, duty]
            while trip >= 0:
                if not ops.holds(child, trip):
                    ops.add_trip(shop, child, trip)
                trip = donor[ops.FOLLOWING, trip]
        if before == child[TOTALS, TRIPS] < len(shop.data.start):
            children.size[0] -= 1
        else:
            _judge(shop, state, child)


@inner
def _complete(shop: Workshop, state: Evolution, parent: IntArray) -> None:
    """A child with all the trips that `parent` lacks, added forward or backward in time from a random one."""
    children, count = state.children, len(shop.data.start)
    append(children, parent, 0.0)
    child = children.members[children.size[0] - 1]
    ops.drop_some_duties(shop, child)
    first, backward = below(shop.random, count), below(shop.random, 2)
    for step in range(count):
        trip = (first + (count - step if backward else step)) % count
        if not ops.holds(child, trip):
            ops.add_trip(shop, child, trip)
    _judge(shop, state, child)


@inner
def _judge(shop: Workshop, state: Evolution, individual: IntArray) -> None:
    """Record a complete individual if it is legal. It then loses duties, so that better ones follow."""
    if individual[TOTALS, TRIPS] == len(shop.data.start):
        duties = individual[TOTALS, DUTIES]
        if duties <= state.fewest[0] and ops.is_feasible(shop, individual):
            state.feasible.size[0] = min(state.feasible.size[0], _ROOM - 1)
            append(state.feasible, individual, 0.0)
            state.fewest[0] = max(state.enough, duties)
        ops.drop_bad_duties(shop, individual, max(state.enough, state.fewest[0] - 1))
        state.second_stage[0] = True
