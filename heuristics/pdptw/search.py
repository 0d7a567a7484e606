"""Our search: rounds of fleet cutting and annealing, each longer than the last."""

import math
from typing import NamedTuple

from ...core.deadline import Deadline, now
from ...instances.encoding import IncumbentView
from ...instances.pdptw.instance import PdptwInstance, Routes
from ...instances.pdptw.schedule import late_when_alone
from .phases import Phase, Phases
from .plan import Plan


class SearchParams(NamedTuple):
    """The length of a round, and how its phases share it."""

    first_steps: int = 100
    """Annealing steps per request in the first round."""
    growth: int = 3
    """The factor from one round to the next."""
    longest_steps: int = 40
    """Rounds stop growing at this many steps, times the square of the number of requests."""
    fleet_time_share: float = 0.5
    """The most of the remaining time that cutting the fleet may take."""
    fleet_patience: float = 0.25
    """The steps allowed for removing one vehicle, as a share of the round's."""
    time_warp_steps: float = 0.25
    """Steps through late plans, which are slower, for each step through legal ones."""
    time_warp_time_share: float = 0.5
    """The most of a phase's time that they may take."""
    spare_routes: int = 2
    """Empty routes on offer where only distance counts."""
    spare_route_share: float = 0.25
    """More of those, for each route in use."""


SEARCH = SearchParams()


class Search:
    """Rounds grow so that a good plan exists early, and the last is stretched to the deadline.

    On a small instance they stop growing, and every other one then starts afresh. Where some request is late
    on a vehicle of its own, legal moves cannot reach every plan, so each phase also goes through late plans.
    """

    def __init__(
        self,
        instance: PdptwInstance,
        phases: Phases,
        incumbent: IncumbentView[Routes],
        simple: Routes | None,
        deadline: Deadline,
    ) -> None:
        """`simple` is a legal plan to start from if construction finds none."""
        self._instance, self._phases, self._deadline = instance, phases, deadline
        self._incumbent, self._simple = incumbent, simple
        self._fleet_first = instance.objective == "vehicles"
        self._needs_time_warp = bool(late_when_alone(instance))

    def rounds(self) -> Phase[None]:
        size, deadline = self._instance.size, self._deadline
        steps, longest, afresh = (
            SEARCH.first_steps * size,
            max(SEARCH.first_steps, SEARCH.longest_steps * size) * size,
            False,
        )
        while not deadline.expired():
            began = now()
            yield from self._round(steps, afresh)
            afresh = steps == longest and not afresh
            steps = min(SEARCH.growth * steps, longest)
            if deadline.iterations is None and deadline.remaining() < (now() - began) * SEARCH.growth**2:
                steps, afresh = (math.inf, False) if steps < longest else (steps, afresh)

    def _round(self, steps: float, afresh: bool) -> Phase[None]:
        routes = None if afresh else self._incumbent.plan
        routes = routes or (yield from self._first_plan(steps)) or self._simple
        if routes and self._fleet_first:
            routes = yield from self._cut_fleet(
                routes, SEARCH.fleet_patience * steps, self._deadline.part(SEARCH.fleet_time_share)
            )
        if not routes or (self._fleet_first and len(routes) > self._best_fleet()):
            routes = self._incumbent.plan
        if routes is None:
            return
        spare = 0 if self._fleet_first else SEARCH.spare_routes + int(SEARCH.spare_route_share * len(routes))
        slots = min(len(routes) + spare, self._instance.most_routes)
        for plan in self._cut_distance(routes, slots, steps):
            yield plan
            if self._fleet_first and self._best_fleet() < len(routes):
                return

    def _best_fleet(self) -> float:
        return len(best) if (best := self._incumbent.plan) else math.inf

    def _cut_distance(self, routes: Routes, slots: int, steps: float) -> Phase[None]:
        phases, deadline = self._phases, self._deadline
        if self._needs_time_warp:
            plan = yield from phases.through_late_plans(
                routes,
                slots,
                SEARCH.time_warp_steps * steps,
                deadline.part(SEARCH.time_warp_time_share),
                False,
            )
            routes = plan.lists() if plan else routes
        yield from phases.anneal(routes, slots, steps, deadline.part())

    def _fit(self, routes: Routes, vehicles: int, steps: float, deadline: Deadline) -> Phase[Plan | None]:
        phases = self._phases
        if self._needs_time_warp:
            plan = yield from phases.through_late_plans(
                routes,
                vehicles,
                SEARCH.time_warp_steps * steps,
                deadline.part(SEARCH.time_warp_time_share),
                True,
            )
            if plan is not None:
                return plan
        return (yield from phases.fit(routes, vehicles, steps, deadline))

    def _first_plan(self, steps: float) -> Phase[Routes | None]:
        routes = self._phases.build(self._deadline)
        left_out = self._instance.size - sum(map(len, routes)) // 2
        vehicles = min(len(routes) + left_out, self._instance.most_routes)
        plan = yield from self._fit(routes, vehicles, steps, self._deadline)
        yield plan
        return None if plan is None else plan.lists()

    def _cut_fleet(self, routes: Routes, patience: float, deadline: Deadline) -> Phase[Routes]:
        """Remove one vehicle after another, until one takes more steps than `patience`."""
        while len(routes) > max(1, self._incumbent.bound("vehicles")):
            plan: Plan | None = yield from self._fit(routes, len(routes) - 1, patience, deadline)
            if plan is None:
                break
            routes = plan.lists()
            yield plan
        return routes
