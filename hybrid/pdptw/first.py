"""The bounds and the plan that every run has, however short."""

import math
from collections.abc import Iterable
from typing import TypeAlias

from ...core.errors import Infeasible
from ...core.rounding import round_up
from ...heuristics.pdptw.simple import simple_routes
from ...instances.pdptw import PdptwInstance, PdptwSolution
from ...instances.pdptw.schedule import late_when_alone
from ...instances.timetable.timetable import counted, listed
from ...models.pdptw.cheap import entry_and_exit, require_servable, workload
from ...models.pdptw.limits import whole
from ..engine.run import Run

PdptwRun: TypeAlias = Run[PdptwInstance, PdptwSolution]
_SUMMATION_ERROR = 1e-12
_NAMED = 10


def first_bounds(run: PdptwRun) -> None:
    instance = run.instance
    if instance.size == 0:
        run.offer(instance.solution([]))
        return
    require_servable(instance)
    entries, exits = entry_and_exit(instance, instance.travel)
    fleet, work, shift = workload(instance, entries, exits)
    if instance.distance is not instance.travel:
        entries, exits = entry_and_exit(instance, instance.distance)
    shares = entries + exits
    nearest = float(shares[1:].sum() + fleet * shares[0]) * (1 - _SUMMATION_ERROR)
    run.raise_bound("distance", round_up(nearest, float(whole(instance.distance)), 0.0), "nearest arcs")
    evidence = (
        f"Service and the least travel take {instance.duration_text(work)}, "
        f"and a vehicle has at most {instance.duration_text(shift)} for them."
    )
    raise_fleet_bound(run, fleet, "workload", evidence if fleet > 1 else "")


def first_plan(run: PdptwRun) -> None:
    if run.best is None and (routes := simple_routes(run.instance)):
        run.offer(run.instance.solution(routes))


def raise_fleet_bound(run: PdptwRun, vehicles: float, source: str, evidence: str) -> None:
    """Record it where the fleet is an objective. Beyond the fleet limit it proves that no plan exists."""
    instance = run.instance
    if vehicles > instance.most_routes:
        if instance.most_routes == instance.size:
            raise Infeasible(
                "no set of routes serves every request within its windows, with any fleet. "
                f"{late_alone_text(instance)}".strip()
            )
        needed = counted(instance.most_routes + 1 if math.isinf(vehicles) else int(vehicles), "vehicle")
        reason = f"the requests need at least {needed} ({source}) and the fleet has {instance.fleet}."
        raise Infeasible(f"{reason} {evidence}".strip())
    if instance.objective == "vehicles":
        run.raise_bound("vehicles", vehicles, source)


def late_alone_text(instance: PdptwInstance) -> str:
    pickups = late_when_alone(instance)
    return f"These are late on a vehicle of their own: {named(instance, pickups)}." if pickups else ""


def named(instance: PdptwInstance, pickups: Iterable[int]) -> str:
    return listed([instance.request_of(pickup) for pickup in pickups], _NAMED)
