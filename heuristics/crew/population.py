"""Populations, and the roulette selection of Acosta's section 3.2.3."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray, RandomState
from ...core.jit import inner
from ...core.rng import uniform

_ROULETTE_FLOOR = 0.08
"""The weight that even the worst member has, as a share of the range of costs."""


class Population(NamedTuple):
    members: IntArray  # (room, rows, columns)
    costs: FloatArray  # (room,)
    size: IntArray  # (1,)


def new_population(room: int, shape: tuple[int, int]) -> Population:
    return Population(np.zeros((room, *shape), np.int32), np.zeros(room), np.zeros(1, np.int64))


@inner
def append(population: Population, individual: IntArray, cost: float) -> None:
    place = population.size[0]
    for row in range(individual.shape[0]):
        for cell in range(individual.shape[1]):
            population.members[place, row, cell] = individual[row, cell]
    population.costs[place], population.size[0] = cost, place + 1


@inner
def roulette(random: RandomState, population: Population, first: int) -> int:
    """One of the members from `first` on, the likelier the lower its cost."""
    highest, lowest, total, size = -np.inf, np.inf, 0.0, population.size[0]
    for member in range(first, size):
        cost = population.costs[member]
        highest, lowest, total = max(highest, cost), min(lowest, cost), total + cost
    ceiling = highest + _ROULETTE_FLOOR * (highest - lowest) + 1e-6
    ticket = uniform(random) * (ceiling * (size - first) - total)
    for member in range(first, size):
        ticket -= ceiling - population.costs[member]
        if ticket <= 0:
            return member
    return size - 1


@inner
def keep(random: RandomState, population: Population, size: int) -> None:
    """Cut a population down to `size` by roulette."""
    members, costs = population.members, population.costs
    if population.size[0] <= size:
        return
    for place in range(size):
        chosen = roulette(random, population, place)
        costs[place], costs[chosen] = costs[chosen], costs[place]
        here, there = members[place], members[chosen]
        for row in range(here.shape[0]):
            for cell in range(here.shape[1]):
                here[row, cell], there[row, cell] = there[row, cell], here[row, cell]
    population.size[0] = size
