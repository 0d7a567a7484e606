"""Our search: rounds of fleet cutting and annealing, each longer than the last."""

import math
from typing import Protocol

from ...core.deadline import Deadline, now
from ...instances.pdptw.instance import Nodes, PdptwInstance
from ...instances.pdptw.schedule import late_when_alone
from .phases import Phase, Phases
from .plan import Plan

_FIRST_STEPS = 100
"""Annealing steps per request in the first round."""
_GROWTH = 3
_FLEET_SHARE = 0.5
_LATE_STEPS = 0.25
"""Steps through late plans, which are slower, for each step through legal ones."""


class Knowledge(Protocol):
    """What other threads and the models have found."""

    def best_routes(self) -> list[Nodes] | None: ...
    def simple_routes(self) -> list[Nodes] | None: ...
    def best_fleet(self) -> float: ...
    def least_fleet(self) -> int: ...


class Search:
    """Rounds grow so that a good plan exists early, and the last is stretched to the deadline.

    On a small instance they stop growing, and every other one then starts afresh. Where some request is late
    on a vehicle of its own, legal moves cannot reach every plan, so each phase also goes through late plans.
    """

    def __init__(self, instance: PdptwInstance, phases: Phases, known: Knowledge, deadline: Deadline) -> None:
        self._instance, self._phases, self._known, self._deadline = instance, phases, known, deadline
        self._fleet_first = instance.objective == "vehicles"
        self._entangled = bool(late_when_alone(instance))

    def rounds(self) -> Phase[None]:
        size, deadline = self._instance.size, self._deadline
        steps, longest, afresh = _FIRST_STEPS * size, max(_FIRST_STEPS, 40 * size) * size, False
        while not deadline.expired():
            began = now()
            yield from self._round(steps, afresh)
            afresh = steps == longest and not afresh
            steps = min(_GROWTH * steps, longest)
            if deadline.iterations is None and deadline.remaining() < (now() - began) * _GROWTH**2:
                steps, afresh = (math.inf, False) if steps < longest else (steps, afresh)

    def _round(self, steps: float, afresh: bool) -> Phase[None]:
        routes = None if afresh else self._known.best_routes()
        routes = routes or (yield from self._first_plan(steps)) or self._known.simple_routes()
        if routes and self._fleet_first:
            routes = yield from self._cut_fleet(routes, steps / 4, self._deadline.part(_FLEET_SHARE))
        if not routes or (self._fleet_first and len(routes) > self._known.best_fleet()):
            routes = self._known.best_routes()
        if routes is None:
            return
        spare = 0 if self._fleet_first else 2 + len(routes) // 4
        slots = min(len(routes) + spare, self._instance.most_routes)
        for plan in self._cut_distance(routes, slots, steps):
            yield plan
            if self._fleet_first and self._known.best_fleet() < len(routes):
                return

    def _cut_distance(self, routes: list[Nodes], slots: int, steps: float) -> Phase[None]:
        phases, deadline = self._phases, self._deadline
        if self._entangled:
            plan = yield from phases.through_late_plans(
                routes, slots, _LATE_STEPS * steps, deadline.part(0.5), False
            )
            routes = plan.lists() if plan else routes
        yield from phases.anneal(routes, slots, steps, deadline.part())

    def _fit(
        self, routes: list[Nodes], vehicles: int, steps: float, deadline: Deadline
    ) -> Phase[Plan | None]:
        phases = self._phases
        if self._entangled:
            plan = yield from phases.through_late_plans(
                routes, vehicles, _LATE_STEPS * steps, deadline.part(0.5), True
            )
            if plan is not None:
                return plan
        return (yield from phases.fit(routes, vehicles, steps, deadline))

    def _first_plan(self, steps: float) -> Phase[list[Nodes] | None]:
        routes = self._phases.build(self._deadline)
        left_out = self._instance.size - sum(map(len, routes)) // 2
        vehicles = min(len(routes) + left_out, self._instance.most_routes)
        plan = yield from self._fit(routes, vehicles, steps, self._deadline)
        yield plan
        return None if plan is None else plan.lists()

    def _cut_fleet(self, routes: list[Nodes], patience: float, deadline: Deadline) -> Phase[list[Nodes]]:
        """Remove one vehicle after another, until one takes more steps than `patience`."""
        while len(routes) > self._known.least_fleet():
            plan: Plan | None = yield from self._fit(routes, len(routes) - 1, patience, deadline)
            if plan is None:
                break
            routes = plan.lists()
            yield plan
        return routes
