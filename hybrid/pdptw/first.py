"""The bounds that every run has, however short."""

import math
from typing import TypeAlias

from ...core.errors import Infeasible
from ...instances.pdptw import PdptwInstance, PdptwSolution
from ...models.pdptw.cheap import entry_and_exit, require_servable, workload_bound
from ..run import Run

PdptwRun: TypeAlias = Run[PdptwInstance, PdptwSolution]


def first_bounds(run: PdptwRun) -> None:
    instance = run.instance
    if instance.size == 0:
        run.offer(instance.solution([]))
        return
    require_servable(instance)
    entries, exits = entry_and_exit(instance, instance.travel)
    fleet = workload_bound(instance, entries, exits)
    if instance.distance is not instance.travel:
        entries, exits = entry_and_exit(instance, instance.distance)
    shares = entries + exits
    run.raise_bound("distance", float(shares[1:].sum() + fleet * shares[0]) * (1 - 1e-12), "nearest arcs")
    raise_fleet_bound(run, fleet, "workload")


def raise_fleet_bound(run: PdptwRun, vehicles: float, source: str) -> None:
    """Record it where the fleet is an objective. Beyond the fleet limit it proves that no plan exists."""
    instance = run.instance
    if vehicles > instance.most_routes:
        if instance.most_routes == instance.size or math.isinf(vehicles):
            raise Infeasible("no set of routes serves every request within its windows, with any fleet.")
        raise Infeasible(
            f"the requests need at least {vehicles:.0f} vehicles ({source}) "
            f"and the fleet has {instance.fleet}."
        )
    if instance.objective == "vehicles":
        run.raise_bound("vehicles", vehicles, source)
