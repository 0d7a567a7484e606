"""Our own search: ever larger populations of Lin-Kernighan tours, bred by edge assembly.

Where the time left is too short for a population, chained Lin-Kernighan improves the best tour instead.
"""

import math
import threading
from collections.abc import Generator, Iterator

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.deadline import Deadline, now
from ...core.rng import random_state
from ...instances.ctsp.best_tour import TourIncumbent, best_length, best_order
from ...instances.ctsp.graph import Graph
from .costs import candidates_of, costs_of, rescaled
from .edge_assembly import Population, Workspace, breed, new_population, new_workspace, place
from .kicks import kick_and_descend
from .lin_kernighan import activate_all, descend, new_search
from .params import EVOLUTION
from .walk import random_walk


class Evolution:
    def __init__(
        self,
        graph: Graph,
        neighbours: IntArray,
        incumbent: TourIncumbent,
        deadline: Deadline,
        seed: int,
        stream: int,
    ) -> None:
        self._size = len(graph.cluster)
        self._incumbent = incumbent
        self._deadline = deadline
        self._costs = costs_of(graph, best_length(incumbent))
        self._partners: tuple[IntArray, FloatArray | None] = (neighbours, None)
        self._near = candidates_of(self._costs, neighbours)
        self._lock = threading.Lock()
        self._state = random_state(seed, stream)
        self._rng = np.random.default_rng([seed, stream])
        self._starts = 0

    def guide(self, partners: IntArray, score: FloatArray) -> None:
        """Search along these (nodes, width) edges from now on. Any thread may call it."""
        with self._lock:
            self._partners = (partners, score)
            self._near = candidates_of(self._costs, partners, score)

    def _rescale(self) -> None:
        """Never while a population lives, since it holds its tours' costs."""
        with self._lock:
            if (costs := rescaled(self._costs, best_length(self._incumbent))) is not self._costs:
                self._costs, self._near = costs, candidates_of(costs, *self._partners)

    def one_tour(self) -> Iterator[None]:
        """Offer a new walk, brought to a local optimum."""
        self._rescale()
        walk = random_walk(self._costs, self._near, self._state)
        self._incumbent.offer(walk)
        self._incumbent.offer((yield from self._descend(walk)))

    def steps(self) -> Iterator[None]:
        began = now()
        yield from self.one_tour()
        descents = EVOLUTION.descents_per_tour + self._size / EVOLUTION.nodes_per_further_descent
        seconds_per_tour = (now() - began) * descents
        self._rescale()
        self._incumbent.offer((yield from self._descend(best_order(self._incumbent))))
        tours = fruitless = 0
        most = min(EVOLUTION.max_population, EVOLUTION.max_population_nodes // self._size)
        while fruitless < EVOLUTION.fruitless_populations:
            self._rescale()
            yield from self._kick(min(self._size // EVOLUTION.nodes_per_kick, EVOLUTION.max_kicks))
            if affordable := self._next_population(tours, most, seconds_per_tour):
                tours, began, before = affordable, now(), best_length(self._incumbent)
                yield from self._evolve(tours)
                seconds_per_tour = (now() - began) / tours
                fruitless = fruitless + 1 if tours == most and best_length(self._incumbent) == before else 0

    def _next_population(self, last: int, most: int, seconds_per_tour: float) -> int:
        """Larger than the last, or all that the time left allows if no larger one could follow; or none."""
        timed = self._deadline.iterations is None
        seconds = EVOLUTION.time_share * self._deadline.remaining()
        fit = seconds / max(seconds_per_tour, 1e-9) if timed else math.inf
        wanted = max(EVOLUTION.min_population, EVOLUTION.growth * last)
        tours = int(min(most, wanted if fit > (1 + EVOLUTION.growth) * wanted else fit))
        return tours if tours >= EVOLUTION.min_population else 0

    def _descend(self, order: IntArray) -> Generator[None, None, IntArray]:
        search = new_search(order)
        activate_all(search)
        while (tried := search.counts["dequeued"]) < search.counts["enqueued"]:
            descend(self._costs, self._near, search, EVOLUTION.starts_per_call)
            search.tour.entries[0] = 0
            self._starts += search.counts["dequeued"] - tried
            if self._starts >= EVOLUTION.starts_per_step:
                self._starts = 0
                yield
        return search.tour.order

    def _kick(self, kicks: int) -> Iterator[None]:
        search = new_search(best_order(self._incumbent))
        for _ in range(1 + kicks // EVOLUTION.kicks_per_step):
            if kick_and_descend(self._costs, self._near, search, self._state, EVOLUTION.kicks_per_step):
                self._incumbent.offer(search.tour.order)
            yield

    def _evolve(self, tours: int) -> Iterator[None]:
        """The incumbent joins only near the end: earlier, it would take the population over."""
        population, work = new_population(tours, self._size), new_workspace(self._size)
        for slot in range(tours):
            order = yield from self._descend(random_walk(self._costs, self._near, self._state))
            place(self._costs, population, slot, order)
        costs = population.cost
        while (yield from self._generation(population, work)):
            if costs.mean() <= EVOLUTION.converged_ratio * costs.min():
                break
        place(self._costs, population, int(costs.argmax()), best_order(self._incumbent))
        idle = 0
        while idle < EVOLUTION.idle_generations:
            idle = 0 if (yield from self._generation(population, work)) else idle + 1

    def _generation(self, population: Population, work: Workspace) -> Generator[None, None, bool]:
        """Cross each tour with the next in a random ring. Returns whether any improved."""
        ring, before = self._rng.permutation(len(population.cost)), population.cost.sum()
        pairs = np.column_stack([ring, np.roll(ring, 1)])
        for some in np.array_split(pairs, -(-len(pairs) // EVOLUTION.pairs_per_step)):
            breed(self._costs, self._near, population, work, some, self._state)
            self._incumbent.offer(population.order[population.cost.argmin()])
            yield
        return bool(population.cost.sum() < before)
