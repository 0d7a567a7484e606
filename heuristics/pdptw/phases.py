"""The phases of our search: build a plan, cut its fleet, cut its distance; and either through late plans.

Each is a generator that yields after a slice of work and returns its routes.
"""

import math
from collections.abc import Generator
from functools import cached_property
from typing import TypeVar

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.deadline import Deadline, Pacer
from ...core.rng import random_state
from ...instances.pdptw.instance import Nodes
from .anneal import anneal
from .fleet import eject, squeeze, waiting_in
from .insertion import insert_all
from .plan import Network, Plan, plan_of
from .ruin import Workspace, workspace_of
from .time_warp import WARPED_VISIT, anneal_late, insert_late

T = TypeVar("T")
Phase = Generator[Plan | None, None, T]
"""Yields the best complete plan of the phase so far, if there is one."""

_HOT, _COLD = 2.5, 0.04
"""Temperatures, in mean legs."""
_FOCUS_STOPS, _FOCUS_ROUTES = 250, 8
_SPELL = 400
"""Annealing steps on one group of routes, at one temperature."""
_SHORT_ROUTE = 10
"""Requests on a route, above which trying ejections takes longer than it saves."""
_LATE_SPELL = 25
"""Steps through late plans at one penalty weight."""
_FIRST_WEIGHT, _LIGHTEST, _HEAVIEST, _WEIGHT_FACTOR = 10.0, 0.1, 1e4, 1.3
"""The penalty weight of time warp, in typical legs for a typical drive."""


class Phases:
    """One thread's search, with its own random state."""

    def __init__(self, network: Network, seed: int, stream: int) -> None:
        self.network = network
        self.rng = np.random.default_rng([seed, stream])
        self.current: Plan | None = None
        """The plan being annealed."""
        self._random = random_state(seed, stream)

    @cached_property
    def _work(self) -> Workspace:
        """Left until it is needed, so that a large instance has its first plan sooner."""
        return workspace_of(self.network, self._random)

    def build(self, deadline: Deadline) -> list[Nodes]:
        """Cheapest insertion in a random order, with any number of vehicles. A request may be left out."""
        network, size = self.network, self.network.size
        plan, pickups = plan_of(network, [], size), self.rng.permutation(size) + 1
        for first in range(0, size, 100):
            if first and deadline.expired():
                break
            slots = np.arange(min(size, plan.vehicles + 100))
            insert_all(network, plan, pickups[first:][:100], slots, network.vehicle_cost, self._random)
        return plan.lists()

    def fit(self, routes: list[Nodes], vehicles: int, steps: float, deadline: Deadline) -> Phase[Plan | None]:
        """Serve every request with at most `vehicles`, dissolving short routes. None if `steps` run out."""
        network = self.network
        current = self._cut_to(routes, vehicles)
        waiting, slots = waiting_in(network, current), np.arange(vehicles)
        if not waiting.height[0]:
            return current
        ejections = waiting._replace(absences=waiting.absences.copy())
        state = (network, current, current.copy(), self._work)
        squeezes, ejects = _pacer(deadline, 1000), _pacer(deadline, 100)
        while waiting.height[0] and steps > 0 and not deadline.expired():
            if network.size <= _SHORT_ROUTE * vehicles and self.rng.random() < 0.4:
                ejects.run(lambda size: eject(*state, ejections, slots, size))
            else:
                steps -= squeezes.run(lambda size: squeeze(*state, waiting, slots, size))
            if waiting.height[0]:
                yield None
        return None if waiting.height[0] else current

    def anneal(self, routes: list[Nodes], slots: int, steps: float, deadline: Deadline) -> Phase[Plan]:
        """Cool over `steps`, or by the deadline if that comes first."""
        current = self.current = plan_of(self.network, routes, slots)
        plans = (current, current.copy(), current.copy())
        pacer, done = _pacer(deadline, 2000), 0

        def temperature(done: float) -> float:
            leg = plans[2].distance / (2 * self.network.size + len(routes)) or 1.0
            return leg * _cooled(done / steps, pacer, deadline)

        def cool(size: int) -> int:
            size = math.ceil(min(size, steps - done))
            for spell in range(done, done + size, _SPELL):
                routes, length = self._focus(current), min(_SPELL, done + size - spell)
                anneal(self.network, plans, self._work, routes, temperature(spell), length)
            return size

        while done < steps and not deadline.expired():
            done += pacer.run(cool)
            yield plans[2]
        return plans[2]

    def through_late_plans(
        self, routes: list[Nodes], vehicles: int, steps: float, deadline: Deadline, first_only: bool
    ) -> Phase[Plan | None]:
        """The best legal plan of at most `vehicles` that annealing with time warp meets, or the first."""
        network, current = self.network, self._cut_to(routes, vehicles)
        warped, waiting = np.zeros(len(current.visits), WARPED_VISIT), waiting_in(network, current)
        leg, drive = (_typical_leg(matrix) for matrix in (network.distance, network.travel))
        weight, slots = _FIRST_WEIGHT, np.arange(vehicles)
        for pickup in self.rng.permutation(waiting.pickups[: waiting.height[0]]).reshape(-1, 1):
            penalty = weight * leg / drive
            if deadline.expired() or not insert_late(
                network, current, warped, pickup, slots, penalty, 0.0, self._random
            ):
                return None
        plans = (current, current.copy(), best := current.copy())
        pacer, done = _pacer(deadline, 500), 0

        def cool(size: int) -> int:
            nonlocal weight
            for spell in range(done, done + size, _LATE_SPELL):
                temperature, length = (
                    leg * _cooled(spell / steps, pacer, deadline),
                    min(_LATE_SPELL, done + size - spell),
                )
                state = (network, plans, warped, self._work, self._focus(current))
                anneal_late(*state, weight * leg / drive, temperature, length)
                weight = weight / _WEIGHT_FACTOR if current.legal else weight * _WEIGHT_FACTOR
                # A search that stays late under the heaviest weight is trapped, and the lightest frees it.
                weight = weight if _LIGHTEST <= weight <= _HEAVIEST else _LIGHTEST
            return size

        while done < steps and not deadline.expired() and not (first_only and best.legal):
            done += pacer.run(cool)
            yield best if best.legal else None
        return best if best.legal else None

    def _cut_to(self, routes: list[Nodes], vehicles: int) -> Plan:
        """A plan with so many slots, which keeps the longer routes."""
        weights = self.rng.uniform(1, 2, len(routes)) * [len(route) for route in routes]
        return plan_of(self.network, [routes[kept] for kept in np.argsort(-weights)[:vehicles]], vehicles)

    def _focus(self, plan: Plan) -> IntArray:
        """The routes to work on next: the empty ones, and enough of those around a random stop."""
        stops, nodes = plan.routes["stops"], len(self.network.stops)
        away = self.network.distance[self.rng.integers(1, nodes), 1:]
        remoteness = np.bincount(plan.visits["route"][1:nodes], away, len(stops)) / np.maximum(stops, 1)
        nearest = np.argsort(remoteness * self.rng.uniform(1, 1.5, len(stops)))
        enough = np.searchsorted(np.cumsum(stops[nearest]), _FOCUS_STOPS) + 1
        return np.sort(nearest[: max(enough, _FOCUS_ROUTES + len(stops) - plan.vehicles)])


def _cooled(share_done: float, pacer: Pacer, deadline: Deadline) -> float:
    """The temperature in legs, by the share of the steps or of the time that is used."""
    progress = min(1.0, max(share_done, pacer.progress if deadline.iterations is None else 0.0))
    return _HOT ** (1 - progress) * _COLD**progress


def _typical_leg(matrix: FloatArray) -> float:
    """The median over the nodes of the way to the nearest other place, which no huge entry moves."""
    nearest = np.array([row.min(where=row > 0, initial=math.inf) for row in matrix])
    return float(np.median(nearest[np.isfinite(nearest)])) if np.isfinite(nearest).any() else 1.0


def _pacer(deadline: Deadline, repeatable_size: int) -> Pacer:
    """Timed slices start small, since one step on a long route can take milliseconds."""
    return Pacer(deadline, repeatable_size // 50 if deadline.iterations is None else repeatable_size)
