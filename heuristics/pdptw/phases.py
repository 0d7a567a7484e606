"""The phases of our search: build a plan, cut its fleet, cut its distance; and either through late plans.

Each is a generator that yields after a slice of work and returns its routes.
"""

import math
from collections.abc import Generator
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.deadline import Deadline, Pacer
from ...core.rng import random_state
from ...instances.pdptw.instance import Nodes
from .anneal import anneal
from .fleet import FLEET, eject, pool_of, reinsert
from .insertion import insert_all
from .plan import Network, Plan, Plans, plan_of
from .ruin import Workspace, workspace_of
from .time_warp import TIME_WARP, WARPED_VISIT, anneal_late, insert_late

T = TypeVar("T")
Phase = Generator[Plan | None, None, T]
"""Yields the best complete plan of the phase so far, if there is one."""


class PhaseParams(NamedTuple):
    """The cooling schedule, the routes that annealing works on at a time, and the slices of work."""

    start_temperature: float = 2.5
    """In mean legs. Cooling is geometric."""
    end_temperature: float = 0.04
    """In mean legs."""
    focus_stops: int = 250
    """Annealing works on neighbouring routes with at least this many stops."""
    focus_routes: int = 8
    """And on at least this many routes."""
    focus_noise: float = 1.5
    """In choosing them, a route's remoteness is multiplied by up to this."""
    steps_per_focus: int = 400
    """Annealing steps on one group of routes, at one temperature."""
    steps_per_slice: int = 2000
    """Annealing steps between two yields, in a repeatable run."""
    first_slice_divisor: int = 50
    """Timed slices start this much smaller, since one step on a long route can take milliseconds."""
    insertions_per_slice: int = 100
    """Requests that construction inserts between two looks at the deadline."""


PHASES = PhaseParams()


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
        network, size, batch = self.network, self.network.size, PHASES.insertions_per_slice
        plan, pickups = plan_of(network, [], size), self.rng.permutation(size) + 1
        for first in range(0, size, batch):
            if first and deadline.expired():
                break
            slots = np.arange(min(size, plan.vehicles + batch))
            insert_all(network, plan, pickups[first:][:batch], slots, network.vehicle_cost, self._random)
        return plan.lists()

    def fit(self, routes: list[Nodes], vehicles: int, steps: float, deadline: Deadline) -> Phase[Plan | None]:
        """Serve every request with at most `vehicles`, dissolving short routes. None if `steps` run out."""
        network = self.network
        current = self._cut_to(routes, vehicles)
        pool, slots = pool_of(network, current), np.arange(vehicles)
        if not pool.height[0]:
            return current
        ejections = pool._replace(absences=pool.absences.copy())
        state = (network, current, current.copy(), self._work)
        reinsertions, ejects = (
            _pacer(deadline, FLEET.reinsertions_per_slice),
            _pacer(deadline, FLEET.ejections_per_slice),
        )
        while pool.height[0] and steps > 0 and not deadline.expired():
            if (
                network.size <= FLEET.longest_for_ejection * vehicles
                and self.rng.random() < FLEET.ejection_rate
            ):
                ejects.run(lambda size: eject(*state, ejections, slots, size))
            else:
                steps -= reinsertions.run(lambda size: reinsert(*state, pool, slots, size))
            if pool.height[0]:
                yield None
        return None if pool.height[0] else current

    def anneal(self, routes: list[Nodes], slots: int, steps: float, deadline: Deadline) -> Phase[Plan]:
        """Cool over `steps`, or by the deadline if that comes first."""
        current = self.current = plan_of(self.network, routes, slots)
        plans = Plans.starting_at(current)
        pacer, done = _pacer(deadline, PHASES.steps_per_slice), 0

        def temperature(done: float) -> float:
            leg = plans.best.distance / (2 * self.network.size + len(routes)) or 1.0
            return leg * _temperature(done / steps, pacer, deadline)

        def cool(size: int) -> int:
            size = math.ceil(min(size, steps - done))
            for step in range(done, done + size, PHASES.steps_per_focus):
                routes, length = self._focus(current), min(PHASES.steps_per_focus, done + size - step)
                anneal(self.network, plans, self._work, routes, temperature(step), length)
            return size

        while done < steps and not deadline.expired():
            done += pacer.run(cool)
            yield plans.best
        return plans.best

    def through_late_plans(
        self, routes: list[Nodes], vehicles: int, steps: float, deadline: Deadline, first_only: bool
    ) -> Phase[Plan | None]:
        """The best legal plan of at most `vehicles` that annealing with time warp meets, or the first."""
        network, current = self.network, self._cut_to(routes, vehicles)
        warped, pool = np.zeros(len(current.visits), WARPED_VISIT), pool_of(network, current)
        leg, drive = (_typical_leg(matrix) for matrix in (network.distance, network.travel))
        weight, slots = TIME_WARP.first_weight, np.arange(vehicles)
        for pickup in self.rng.permutation(pool.pickups[: pool.height[0]]).reshape(-1, 1):
            penalty = weight * leg / drive
            if deadline.expired() or not insert_late(
                network, current, warped, pickup, slots, penalty, 0.0, self._random
            ):
                return None
        plans = Plans.starting_at(current)
        best = plans.best
        pacer, done = _pacer(deadline, TIME_WARP.steps_per_slice), 0

        def cool(size: int) -> int:
            nonlocal weight
            for step in range(done, done + size, TIME_WARP.steps_per_weight):
                temperature, length = (
                    leg * _temperature(step / steps, pacer, deadline),
                    min(TIME_WARP.steps_per_weight, done + size - step),
                )
                state = (network, plans, warped, self._work, self._focus(current))
                anneal_late(*state, weight * leg / drive, temperature, length)
                weight = _next_penalty_weight(weight, current.legal)
            return size

        while done < steps and not deadline.expired() and not (first_only and best.legal):
            done += pacer.run(cool)
            yield best if best.legal else None
        return best if best.legal else None

    def _cut_to(self, routes: list[Nodes], vehicles: int) -> Plan:
        """A plan with so many slots, which keeps the longer routes."""
        weights = self.rng.uniform(1, FLEET.survival_noise, len(routes)) * [len(route) for route in routes]
        return plan_of(self.network, [routes[kept] for kept in np.argsort(-weights)[:vehicles]], vehicles)

    def _focus(self, plan: Plan) -> IntArray:
        """The routes to work on next: the empty ones, and enough of those around a random stop."""
        stops, nodes = plan.routes["stops"], len(self.network.stops)
        away = self.network.distance[self.rng.integers(1, nodes), 1:]
        remoteness = np.bincount(plan.visits["route"][1:nodes], away, len(stops)) / np.maximum(stops, 1)
        nearest = np.argsort(remoteness * self.rng.uniform(1, PHASES.focus_noise, len(stops)))
        enough = np.searchsorted(np.cumsum(stops[nearest]), PHASES.focus_stops) + 1
        return np.sort(nearest[: max(enough, PHASES.focus_routes + len(stops) - plan.vehicles)])


def _temperature(share_done: float, pacer: Pacer, deadline: Deadline) -> float:
    """The temperature in legs, by the share of the steps or of the time that is used."""
    progress = min(1.0, max(share_done, pacer.progress if deadline.iterations is None else 0.0))
    return PHASES.start_temperature ** (1 - progress) * PHASES.end_temperature**progress


def _next_penalty_weight(weight: float, legal: bool) -> float:
    weight = weight / TIME_WARP.weight_factor if legal else weight * TIME_WARP.weight_factor
    return weight if TIME_WARP.least_weight <= weight <= TIME_WARP.greatest_weight else TIME_WARP.least_weight


def _typical_leg(matrix: FloatArray) -> float:
    """The median over the nodes of the way to the nearest other place, which no huge entry moves."""
    nearest = np.array([row.min(where=row > 0, initial=math.inf) for row in matrix])
    return float(np.median(nearest[np.isfinite(nearest)])) if np.isfinite(nearest).any() else 1.0


def _pacer(deadline: Deadline, repeatable_size: int) -> Pacer:
    divisor = PHASES.first_slice_divisor if deadline.iterations is None else 1
    return Pacer(deadline, repeatable_size // divisor)
