"""ILS-VND and ILS-RVND of Gonçalves, Souza and Silva, from their GRASP construction."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....core.arrays import IntArray
from ....core.deadline import Deadline
from ....core.rng import random_state
from ....instances.pdptw.instance import PdptwInstance
from ..insertion import insert_all
from ..plan import Plan, network_of, plan_of
from .neighbourhoods import Candidate, Move, best_move, make_move, partners

_LEVELS = ((Move.SWAP_PICKUP, Move.SWAP_DELIVERY, Move.SWAP_REQUESTS), (Move.RELOCATE,))
"""The moves of the two levels of perturbation."""


class IlsParams(NamedTuple):
    """The values that the paper leaves open."""

    most_failures: int = 100
    """Iterations without improvement, in all, after which the search ends."""
    candidate_share: float = 0.2
    """GRASP's restricted candidate list, as a share of the stops that are left."""
    distance_weight: float = 0.7
    """In the push-forward insertion cost, that of a stop's distance from the depot."""
    closing_weight: float = 0.1
    """That of its closing time."""
    angle_weight: float = 0.2
    """That of its polar angle, in turns, times its distance."""
    perturbation_draws: int = 200
    """Tries for a legal random move."""
    least_gain: float = 1e-9
    """The share of the distance that counts as an improvement."""
    moves_per_slice: int = 20_000
    """Moves tried between two looks at the deadline."""


ILS = IlsParams()


class IteratedLocalSearch:
    def __init__(self, instance: PdptwInstance, random_order: bool, seed: int, deadline: Deadline) -> None:
        self._instance, self._random_order, self._deadline = instance, random_order, deadline
        self._network = network_of(instance)
        self._rng, self._random = np.random.default_rng(seed), random_state(seed)

    def iterations(self) -> Iterator[Plan]:
        """The paper's Algorithm 2. It yields the best plan, which may exceed a fleet limit."""
        best = self.construct()
        if best is None:
            return
        yield best
        best, failures = self.descend(best.copy()), 0
        while failures <= ILS.most_failures:
            yield best
            for level in _LEVELS:
                candidate = self.descend(self._perturbed(best, level))
                if self._improves(candidate, best):
                    best = candidate
                    break
            else:
                failures += 1

    def construct(self) -> Plan | None:
        """Algorithm 1. None if a request fits nowhere, as can happen without the triangle inequality."""
        network, size = self._network, self._instance.size
        plan, slots = plan_of(network, [], size), np.arange(size)
        insert_all(network, plan, self._grasp_order(), slots, network.vehicle_cost, self._random)
        routes = plan.lists()
        return plan_of(network, routes, len(routes)) if sum(map(len, routes)) == 2 * size else None

    def descend(self, plan: Plan) -> Plan:
        """Algorithms 3 and 4: best improvement, then back to the first neighbourhood. Mutates `plan`."""
        moves = self._rng.permutation(len(Move)).tolist() if self._random_order else list(range(len(Move)))
        state, position, size = (self._network, plan, plan.copy()), 0, self._instance.size
        batch = max(1, ILS.moves_per_slice // size)
        while position < len(moves):
            best = Candidate(0.0, 0, 0)
            for first in range(1, size + 1, batch):
                if self._deadline.expired():
                    return plan
                last = min(first + batch, size + 1)
                best = min(best, best_move(*state, moves[position], first, last, self._random))
            improved = best.change < -ILS.least_gain * plan.distance and make_move(
                *state, moves[position], best.pickup, best.other, self._random
            )
            position = 0 if improved else position + 1
        return plan

    def _grasp_order(self) -> IntArray:
        """Requests drawn from the head of the list of stops by Solomon's push-forward insertion cost."""
        instance, size = self._instance, self._instance.size
        points = np.zeros((2 * size + 1, 2)) if instance.coordinates is None else instance.coordinates
        east, north = (points - points[0]).T
        turn = np.arctan2(north, east) / (2 * np.pi) % 1
        costs = (ILS.angle_weight * turn - ILS.distance_weight) * instance.distance[0]
        costs += ILS.closing_weight * self._network.stops["late"]
        waiting, order = np.argsort(costs[1:], kind="stable") % size + 1, []
        while len(waiting):
            order.append(waiting[self._rng.integers(1 + int(ILS.candidate_share * len(waiting)))])
            waiting = waiting[waiting != order[-1]]
        return np.array(order)

    def _perturbed(self, plan: Plan, level: tuple[Move, ...]) -> Plan:
        """One random legal move of each kind, where a few draws find one."""
        state = (self._network, plan.copy(), plan.copy())
        for move in level:
            limits = (self._instance.size, partners(self._network, plan, move))
            for request, other in self._rng.integers(limits, size=(ILS.perturbation_draws, 2)).tolist():
                if make_move(*state, move.value, request + 1, other, self._random):
                    break
        return state[1]

    def _improves(self, plan: Plan, best: Plan) -> bool:
        saved = self._network.vehicle_cost * (best.vehicles - plan.vehicles) + best.distance - plan.distance
        return saved > ILS.least_gain * best.distance
