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
from ...instances.ctsp.graph import Graph
from ...instances.ctsp.incumbent import Incumbent
from .costs import candidates_of, costs_of, rescaled
from .edge_assembly import Population, Workspace, breed, new_population, new_workspace, place
from .kicks import kick_and_descend
from .lin_kernighan import descend, new_search, wake_all
from .walk import random_walk

_FEWEST_TOURS = 10
_MOST_TOURS = 300
_MAX_POPULATION_NODES = 6_000_000
_GROWTH = 3
_CONVERGED = 1.0002
_IDLE_GENERATIONS = 5
_FRUITLESS_POPULATIONS = 3
"""The search ends after this many of the largest size in a row have found nothing better."""
_STARTS_PER_STEP = 10_000
_KICKS_PER_STEP = 500
_PAIRS_PER_STEP = 60


class Evolution:
    def __init__(
        self,
        graph: Graph,
        neighbours: IntArray,
        incumbent: Incumbent,
        deadline: Deadline,
        seed: int,
        stream: int,
    ) -> None:
        self._size = len(graph.cluster)
        self._incumbent = incumbent
        self._deadline = deadline
        self._costs = costs_of(graph, incumbent.length())
        self._partners: tuple[IntArray, FloatArray | None] = (neighbours, None)
        self._near = candidates_of(self._costs, neighbours)
        self._lock = threading.Lock()
        self._state = random_state(seed, stream)
        self._rng = np.random.default_rng([seed, stream])
        self._starts = 0

    def guide(self, partners: IntArray, reluctance: FloatArray) -> None:
        """Search along these (nodes, width) edges from now on. Any thread may call it."""
        with self._lock:
            self._partners = (partners, reluctance)
            self._near = candidates_of(self._costs, partners, reluctance)

    def _rescale(self) -> None:
        """Never while a population lives, since it holds its tours' costs."""
        with self._lock:
            if (costs := rescaled(self._costs, self._incumbent.length())) is not self._costs:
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
        # A first guess at the time for one member of a population: breeding takes several descents'.
        seconds_per_tour = (now() - began) * (3 + self._size / 2000)
        self._rescale()
        self._incumbent.offer((yield from self._descend(self._incumbent.order())))
        tours = fruitless = 0
        most = min(_MOST_TOURS, _MAX_POPULATION_NODES // self._size)
        while fruitless < _FRUITLESS_POPULATIONS:
            self._rescale()
            yield from self._kick(min(self._size // 4, 10_000))
            if affordable := self._next_population(tours, most, seconds_per_tour):
                tours, began, before = affordable, now(), self._incumbent.length()
                yield from self._evolve(tours)
                seconds_per_tour = (now() - began) / tours
                fruitless = fruitless + 1 if tours == most and self._incumbent.length() == before else 0

    def _next_population(self, last: int, most: int, seconds_per_tour: float) -> int:
        """Larger than the last, or all that the time left allows if no larger one could follow; or none."""
        timed = self._deadline.iterations is None
        fit = 0.7 * self._deadline.remaining() / max(seconds_per_tour, 1e-9) if timed else math.inf
        wanted = max(_FEWEST_TOURS, _GROWTH * last)
        tours = int(min(most, wanted if fit > (1 + _GROWTH) * wanted else fit))
        return tours if tours >= _FEWEST_TOURS else 0

    def _descend(self, order: IntArray) -> Generator[None, None, IntArray]:
        search = new_search(order)
        wake_all(search)
        while (tried := search.ends[0]) < search.ends[1]:
            descend(self._costs, self._near, search, _STARTS_PER_STEP // 10)
            search.tour.entries[0] = 0
            self._starts += search.ends[0] - tried
            if self._starts >= _STARTS_PER_STEP:
                self._starts = 0
                yield
        return search.tour.order

    def _kick(self, kicks: int) -> Iterator[None]:
        search = new_search(self._incumbent.order())
        for _ in range(1 + kicks // _KICKS_PER_STEP):
            if kick_and_descend(self._costs, self._near, search, self._state, _KICKS_PER_STEP):
                self._incumbent.offer(search.tour.order)
            yield

    def _evolve(self, tours: int) -> Iterator[None]:
        """The best tour so far joins only near the end: earlier, it would take the population over."""
        population, work = new_population(tours, self._size), new_workspace(self._size)
        for slot in range(tours):
            order = yield from self._descend(random_walk(self._costs, self._near, self._state))
            place(self._costs, population, slot, order)
        costs = population.cost
        while (yield from self._generation(population, work)) and costs.mean() > _CONVERGED * costs.min():
            pass
        place(self._costs, population, int(costs.argmax()), self._incumbent.order())
        idle = 0
        while idle < _IDLE_GENERATIONS:
            idle = 0 if (yield from self._generation(population, work)) else idle + 1

    def _generation(self, population: Population, work: Workspace) -> Generator[None, None, bool]:
        """Cross each tour with the next in a random ring. Returns whether any improved."""
        ring, before = self._rng.permutation(len(population.cost)), population.cost.sum()
        pairs = np.column_stack([ring, np.roll(ring, 1)])
        for some in np.array_split(pairs, -(-len(pairs) // _PAIRS_PER_STEP)):
            breed(self._costs, self._near, population, work, some, self._state)
            self._incumbent.offer(population.order[population.cost.argmin()])
            yield
        return bool(population.cost.sum() < before)
