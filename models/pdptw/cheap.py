"""Bounds that always finish, and requests that no route can serve. NumPy only, so nothing is compiled."""

import math
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray
from ...core.errors import Infeasible
from ...core.rounding import round_up
from ...instances.pdptw.instance import PdptwInstance
from ...instances.pdptw.schedule import late_when_alone
from .limits import widened_capacity, widened_times

_NAMED = 10
_SEARCHED_REQUESTS = 5_000
"""Each proof of a missed window searches all requests, so a large instance gets only a few proofs."""


def require_servable(instance: PdptwInstance) -> None:
    """Raise Infeasible, naming the requests that are too heavy or whose windows cannot be met."""
    size, late = instance.size, widened_times(instance, instance.late)
    pickups = np.arange(1, size + 1)
    heavy = instance.load[pickups] > widened_capacity(instance)
    reasons = [
        f"request {instance.request_of(pickup)} is too heavy: its load is {instance.load[pickup]:.15g} "
        f"and a vehicle holds {instance.capacity:.15g}"
        for pickup in pickups[heavy]
    ]
    suspects = islice(
        (pickup for pickup in late_when_alone(instance) if not heavy[pickup - 1]),
        max(1, _SEARCHED_REQUESTS // (size + 1)),
    )
    reasons += filter(None, (_missed_window(instance, late, pickup) for pickup in suspects))
    if reasons:
        more = f"; and {len(reasons) - _NAMED} more" if len(reasons) > _NAMED else ""
        raise Infeasible(f"{'; '.join(reasons[:_NAMED])}{more}.")


def _missed_window(instance: PdptwInstance, late: FloatArray, pickup: int) -> str | None:
    start, previous = float(instance.early[0]), 0
    for place, stop in (("its pickup", pickup), ("its delivery", pickup + instance.size), ("the depot", 0)):
        start, previous = _earliest_start(instance, late, previous, start, stop), stop
        if start > late[stop]:
            return (
                f"request {instance.request_of(pickup)} cannot be served even alone: {place} closes at "
                f"{instance.time_text(instance.late[stop])} and is unreachable by "
                f"{instance.duration_text(start - instance.late[stop])}"
            )
    return None


def _earliest_start(
    instance: PdptwInstance, late: FloatArray, origin: int, start: float, target: int
) -> float:
    """By Dijkstra's method, since a detour through other stops may be quicker than the direct way."""
    starts, settled = np.full(len(instance.ids), math.inf), np.zeros(len(instance.ids), bool)
    settled[0] = target != 0
    while origin != target:
        if start <= late[origin]:
            arrivals = start + instance.service[origin] + instance.travel[origin]
            np.minimum(starts, np.maximum(arrivals, instance.early), out=starts)
        settled[origin] = True
        origin = int(np.where(settled, math.inf, starts).argmin())
        start = float(starts[origin])
    return start


def entry_and_exit(instance: PdptwInstance, matrix: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each node's share of the arc into it, and of the arc out. No usable arc is below its two shares.

    Every stop is entered and left once, and the depot once a route, so the shares sum to a bound.
    """
    size, late = instance.size, widened_times(instance, instance.late)
    entries, exits = np.full(len(matrix), math.inf), np.zeros(len(matrix))
    for node, row in enumerate(matrix):
        usable = instance.early[node] + instance.service[node] + instance.travel[node] <= late
        usable[node] = False
        usable[slice(size + 1, None) if node == 0 else 0 if node <= size else node - size] = False
        if usable.any():
            exits[node] = row.min(where=usable, initial=math.inf)
            np.minimum(entries, row - exits[node], out=entries, where=usable)
    return np.where(np.isfinite(entries), entries, 0.0), exits


def shift_length(instance: PdptwInstance) -> float:
    return float(widened_times(instance, instance.horizon) - instance.early[0])


class Workload(NamedTuple):
    vehicles: int
    work: float
    """The service and the least travel of all stops."""
    shift: float
    """The most of that which one vehicle can do."""


def workload(instance: PdptwInstance, entries: FloatArray, exits: FloatArray) -> Workload:
    """A bound on the fleet, given the shares of the travel times."""
    work = float(instance.service.sum() + entries[1:].sum() + exits[1:].sum())
    shift = float(shift_length(instance) - entries[0] - exits[0])
    vehicles = int(round_up(min(work / shift, instance.size))) if shift > 0 else 0
    return Workload(max(min(1, instance.size), vehicles), work, shift)
