"""Tiny pickup and delivery instances, and their optima by trying every route and every partition."""

import math
import random
from functools import cache
from itertools import combinations

import numpy as np

from tightgap.instances.pdptw import PdptwInstance


def tiny_instance(seed):
    rng = random.Random(seed)
    size = rng.choice([1, 2, 3, 4, 4, 5, 5, 6])
    nodes = 2 * size + 1
    travel = _matrix(rng, nodes)
    distance = travel if rng.random() < 0.5 else _matrix(rng, nodes)
    if rng.random() < 0.15:
        distance = np.where(_matrix(rng, nodes) > 9, 1e9, distance)
    horizon = rng.choice([40, 60, 100, math.inf])
    early, late = [0] * nodes, [horizon] * nodes
    for pickup in range(1, size + 1):
        early[pickup] = rng.randrange(20)
        early[pickup + size] = max(0, early[pickup] + rng.randrange(-5, 15))
        for stop, spare in ((pickup, 8), (pickup + size, 22)):
            late[stop] = early[stop] + rng.choice([spare, spare, 2 * spare, 3 * spare, math.inf])
    loads = [rng.choice([0, 1, 2, 3, 4]) for _ in range(size)]
    unit, weight = rng.choice([1, 1, 1, 0.1, 1e-7, 1e7]), rng.choice([1, 0.1])
    opening = rng.choice([0, 0, 1_700_000_000 * (unit == 1)])
    return PdptwInstance(
        name=f"tiny-{seed}",
        distance=distance * rng.choice([1, 1, 1, 0.37, 1e-9, 1e5]),
        travel=travel * unit,
        early=np.array(early) * unit + opening,
        late=np.array(late) * unit + opening,
        service=np.array([0, *(rng.choice([0, 0, 1, 4]) for _ in range(2 * size))]) * unit,
        load=np.array([0, *loads, *(-load for load in loads)]) * weight,
        capacity=rng.choice([3, 4, 4, 4, 5, 5, 7, 7, math.inf]) * weight,
        fleet=rng.choice([None, None, None, 1, 2, 3]),
        objective=rng.choice(["vehicles", "vehicles", "distance"]),
    )


def _matrix(rng, nodes):
    kind = rng.choice(["plane", "plane", "grid", "arbitrary", "arbitrary", "ties"])
    if kind in ("arbitrary", "ties"):
        values = [0, 1, 2, 3, 5, 8, 13, 30] if kind == "arbitrary" else rng.choice([[0], [0, 0, 1], [2]])
        return np.array([[rng.choice(values) for _ in range(nodes)] for _ in range(nodes)], float)
    draw = (lambda: rng.uniform(0, 10)) if kind == "plane" else (lambda: 3 * rng.randrange(3))
    points = [(draw(), draw()) for _ in range(nodes)]
    return np.array([[math.dist(first, second) for second in points] for first in points])


def legal_routes(instance):
    """Every legal route, as its stops and its distance."""
    size, travel, distance = instance.size, instance.travel.tolist(), instance.distance.tolist()
    early, late = instance.early.tolist(), (instance.late + instance.time_tolerance).tolist()
    service, load = instance.service.tolist(), instance.load.tolist()
    room = instance.capacity + instance.load_tolerance
    best = {}

    def extend(route, seen, time, carried, length):
        last = route[-1] if route else 0
        # Of two ways to a stop through the same stops, one that is no sooner and no shorter is useless.
        rivals = best.setdefault((seen, last), [])
        if any(sooner <= time and shorter <= length for sooner, shorter in rivals):
            return
        rivals.append((time, length))
        if (
            route
            and 2 * sum(stop <= size for stop in route) == len(route)
            and time + travel[last][0] <= late[0]
        ):
            yield route, length + distance[last][0]
        for stop in range(1, 2 * size + 1):
            start = max(time + travel[last][stop], early[stop])
            ready = stop not in seen and (stop <= size or stop - size in seen)
            if ready and start <= late[stop] and carried + load[stop] <= room:
                onward = (start + service[stop], carried + load[stop], length + distance[last][stop])
                yield from extend((*route, stop), seen | {stop}, *onward)

    return extend((), frozenset(), early[0], 0.0, 0.0)


def brute_force(instance):
    shortest = {}
    for route, length in legal_routes(instance):
        requests = frozenset(stop for stop in route if stop <= instance.size)
        shortest[requests] = min(length, shortest.get(requests, math.inf))

    @cache
    def least(requests, routes):
        if not requests or not routes:
            return math.inf if requests or routes else 0.0
        first, *others = sorted(requests)
        groups = (
            frozenset({first, *group})
            for count in range(len(requests))
            for group in combinations(others, count)
        )
        return min(shortest.get(group, math.inf) + least(requests - group, routes - 1) for group in groups)

    everyone = frozenset(range(1, instance.size + 1))
    plans = [(routes, least(everyone, routes)) for routes in range(instance.most_routes + 1)]
    plans = [plan[-len(instance.objectives) :] for plan in plans if plan[1] < math.inf]
    return min(plans, default=None)
