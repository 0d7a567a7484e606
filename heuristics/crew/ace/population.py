"""Individuals, populations, and the roulette selection of Acosta's section 3.2.3."""

from typing import Any, NamedTuple

import numpy as np

from ....core.arrays import FloatArray, IntArray, RandomState
from ....core.jit import inlined, inner
from ....core.rng import uniform
from .params import PARAMS

ABSENT, END = -2, -1
"""What follows a trip that an individual lacks, and the last trip of a duty."""
NO_BREAK = -(1 << 30)
_DUTY = np.dtype([("first", "i4"), ("last", "i4"), ("break_start", "i4"), ("driving", "i4")])
_SCRATCH = -1


class Individual(NamedTuple):
    """A partial plan: a view of one member of a population."""

    following: IntArray  # (trips,) the next trip of the same duty, END or ABSENT
    duties: Any  # (trips,) of _DUTY, of which the first `duty_count` are in use
    duty_count: IntArray  # in its first element
    trip_count: IntArray  # likewise


class Population(NamedTuple):
    """The fields of `Individual`, a row for each member. The last row is scratch."""

    following: IntArray
    duties: Any
    duty_count: IntArray
    trip_count: IntArray
    fitness: FloatArray  # lower is better
    size: IntArray  # (1,)


def new_population(room: int, trips: int) -> Population:
    return Population(
        np.zeros((room + 1, trips), np.int32),
        np.zeros((room + 1, trips), _DUTY),
        np.zeros(room + 1, np.int32),
        np.zeros(room + 1, np.int32),
        np.zeros(room + 1),
        np.zeros(1, np.int64),
    )


def plans_in(population: Population) -> list[list[list[int]]]:
    """Each member's duties, as lists of trips."""
    plans = []
    for place in range(population.size[0]):
        following = population.following[place].tolist()
        firsts = population.duties["first"][place, : population.duty_count[place]]
        plans.append([[first] for first in firsts.tolist()])
        for duty in plans[-1]:
            while following[duty[-1]] != END:
                duty.append(following[duty[-1]])
    return plans


@inlined
def member(population: Population, place: int) -> Individual:
    """For `inner` functions only: a kernel would release references that these views never took."""
    return Individual(
        population.following[place],
        population.duties[place],
        population.duty_count[place:],
        population.trip_count[place:],
    )


@inner
def append_copy(population: Population, source: Population, place: int) -> None:
    """Add the member of `source` at `place`, with its fitness."""
    _copy(source, place, population, population.size[0])
    population.size[0] += 1


@inner
def _copy(source: Population, place: int, target: Population, target_place: int) -> None:
    original, copy = member(source, place), member(target, target_place)
    for trip in range(len(original.following)):
        copy.following[trip] = original.following[trip]
    for duty in range(original.duty_count[0]):
        copy.duties[duty] = original.duties[duty]
    copy.duty_count[0], copy.trip_count[0] = original.duty_count[0], original.trip_count[0]
    target.fitness[target_place] = source.fitness[place]


@inner
def roulette(random: RandomState, population: Population, first: int) -> int:
    """The place of one of the members from `first` on, the likelier the lower its fitness."""
    highest, lowest, total, size = -np.inf, np.inf, 0.0, population.size[0]
    for place in range(first, size):
        fitness = population.fitness[place]
        highest, lowest, total = max(highest, fitness), min(lowest, fitness), total + fitness
    ceiling = highest + PARAMS.roulette_floor * (highest - lowest) + 1e-6
    ticket = uniform(random) * (ceiling * (size - first) - total)
    for place in range(first, size):
        ticket -= ceiling - population.fitness[place]
        if ticket <= 0:
            return place
    return size - 1


@inner
def keep(random: RandomState, population: Population, size: int) -> None:
    """Cut a population down to `size` by roulette."""
    if population.size[0] <= size:
        return
    for place in range(size):
        chosen = roulette(random, population, place)
        for source, target in ((place, _SCRATCH), (chosen, place), (_SCRATCH, chosen)):
            _copy(population, source, population, target)
    population.size[0] = size
