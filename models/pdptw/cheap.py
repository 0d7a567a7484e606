"""Bounds that always finish, and requests that no route can serve. NumPy only, so nothing is compiled."""

import math
from itertools import islice

import numpy as np

from ...core.arrays import BoolArray, FloatArray
from ...core.errors import Infeasible
from ...core.rounding import round_up
from ...instances.pdptw.instance import PdptwInstance

_NAMED = 10
_CLIQUE_STARTS = 40


def require_servable(instance: PdptwInstance) -> None:
    """Raise Infeasible, naming the requests that are too heavy or whose windows cannot be met."""
    size, early, late = instance.size, instance.early, instance.late + 2 * instance.time_tolerance
    pickups = np.arange(1, size + 1)
    heavy = instance.load[pickups] > instance.capacity + 2 * instance.load_tolerance
    reasons = [
        f"request {instance.request_of(pickup)} is too heavy: its load is {instance.load[pickup]:.10g} "
        f"and a vehicle holds {instance.capacity:.10g}"
        for pickup in pickups[heavy]
    ]
    start, previous, suspect = early[0], 0, np.zeros(size, bool)
    for stop in (pickups, pickups + size, 0):
        start = np.maximum(start + instance.service[previous] + instance.travel[previous, stop], early[stop])
        suspect |= start > late[stop]
        previous = stop
    # Each proof is a shortest-path search, so a large instance gets only a few.
    suspects = islice(pickups[suspect & ~heavy], max(1, 5_000 // (size + 1)))
    reasons += filter(None, (_missed_window(instance, pickup) for pickup in suspects))
    if reasons:
        more = f"; and {len(reasons) - _NAMED} more" if len(reasons) > _NAMED else ""
        raise Infeasible(f"{'; '.join(reasons[:_NAMED])}{more}.")


def _missed_window(instance: PdptwInstance, pickup: int) -> str | None:
    start, previous = float(instance.early[0]), 0
    for place, stop in (("its pickup", pickup), ("its delivery", pickup + instance.size), ("the depot", 0)):
        start, previous = _earliest_start(instance, previous, start, stop), stop
        if start > instance.late[stop] + 2 * instance.time_tolerance:
            return (
                f"request {instance.request_of(pickup)} cannot be served even alone: {place} closes at "
                f"{instance.time_text(instance.late[stop])} and is unreachable by "
                f"{instance.duration_text(start - instance.late[stop])}"
            )
    return None


def _earliest_start(instance: PdptwInstance, origin: int, start: float, target: int) -> float:
    """By Dijkstra's method, since a detour through other stops may be quicker than the direct way."""
    starts, settled = np.full(len(instance.ids), math.inf), np.zeros(len(instance.ids), bool)
    settled[0] = target != 0
    while origin != target:
        if start <= instance.late[origin] + 2 * instance.time_tolerance:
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
    size, late = instance.size, instance.late + 2 * instance.time_tolerance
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
    return instance.horizon + 2 * instance.time_tolerance - float(instance.early[0])


def workload_bound(instance: PdptwInstance, entries: FloatArray, exits: FloatArray) -> int:
    """Vehicles needed for the service and the least travel, given the shares of the travel times."""
    work = instance.service.sum() + entries[1:].sum() + exits[1:].sum()
    shift = shift_length(instance) - entries[0] - exits[0]
    return max(min(1, instance.size), int(round_up(min(work / shift, instance.size))) if shift > 0 else 0)


def clique_bound(compatible: BoolArray) -> int:
    """The most requests found, greedily, of which no two can share a vehicle."""
    conflicts, largest = ~compatible, 0
    for request in np.argsort(-conflicts.sum(axis=1), kind="stable")[:_CLIQUE_STARTS]:
        candidates, members = np.flatnonzero(conflicts[request]), 1
        degrees = conflicts[np.ix_(candidates, candidates)].sum(axis=1)
        while len(candidates):
            kept = conflicts[candidates[degrees.argmax()], candidates]
            degrees = degrees[kept] - conflicts[np.ix_(candidates[kept], candidates[~kept])].sum(axis=1)
            candidates, members = candidates[kept], members + 1
        largest = max(largest, members)
    return largest
