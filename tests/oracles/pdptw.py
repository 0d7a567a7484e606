"""Random pickup and delivery instances, and tiny ones' optima by trying every route and every partition."""

import math
import random
from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise

import numpy as np

from tightgap.hybrid.pdptw import proving
from tightgap.instances.pdptw import PdptwInstance
from tightgap.models.pdptw import ascent, exact, labels, master, pricing, relaxed, tree
from tightgap.models.pdptw.branching import ArcDecision

HUGE = (9999, 999_999, 2**31 - 1, 999_999_999_999, 1e12, 1e15)


def tiny_instance(seed):
    rng = random.Random(seed)
    if seed % 10 in (6, 9):
        return short_routes(seed // 2, rng.choice([3, 5]))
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


def short_routes(seed, size=7):
    """An odd number of requests, of which a route serves at most two, which makes the LP fractional."""
    nodes = 2 * size + 1
    distance, zeros = np.random.default_rng(seed).uniform(5, 10, (nodes, nodes)), np.zeros(nodes)
    distance[0] += 20
    return PdptwInstance(
        distance=distance,
        travel=np.ones((nodes, nodes)),
        early=zeros,
        late=zeros + 5,
        service=zeros,
        load=zeros,
        objective="distance" if seed % 2 else "vehicles",
    )


def huge_instance(seed):
    """One huge number among small ones: on some arcs, on every way into a stop, as a time or as a load."""
    rng = random.Random(f"huge {seed}")
    size, huge = rng.choice([2, 3, 4, 4, 5]), rng.choice(HUGE)
    nodes = 2 * size + 1
    travel, distance = _matrix(rng, nodes), _matrix(rng, nodes)
    early = np.array([0, *(rng.randrange(20) for _ in range(2 * size))], float)
    late = early + np.array(
        [rng.choice([80, math.inf]), *(rng.choice([15, 30, 60]) for _ in range(2 * size))]
    )
    service = np.array([0, *(rng.choice([0, 1, 4]) for _ in range(2 * size))], float)
    loads, capacity = [rng.randrange(5) for _ in range(size)], rng.choice([4, 5, 7])
    pickup, share = rng.randint(1, size), rng.choice([0.05, 0.3])
    kind = rng.choice(["arcs", "arcs", "roads", "roads", "stop", "closing", "opening", "service", "load"])
    if kind in ("arcs", "roads"):
        closed = np.array([[rng.random() < share for _ in range(nodes)] for _ in range(nodes)])
        (travel if kind == "roads" else distance)[closed] = huge
    elif kind == "stop":
        distance[:, rng.randrange(nodes)] = huge
    elif kind == "closing":
        late[[0, rng.randrange(nodes)]] = huge
    elif kind == "opening":
        early[pickup + size], late[pickup + size], late[0] = (
            huge - 50,
            huge - 40,
            rng.choice([huge, math.inf]),
        )
    elif kind == "service":
        service[pickup + size], late[0] = huge, math.inf
    else:
        loads[pickup - 1], capacity = huge - 4, huge
    return PdptwInstance(
        name=f"huge-{seed}",
        distance=travel if kind not in ("arcs", "stop") and rng.random() < 0.6 else distance,
        travel=travel,
        early=early,
        late=late,
        service=service,
        load=np.array([0, *loads, *(-load for load in loads)]),
        capacity=capacity,
        fleet=rng.choice([None, None, None, 2]),
        objective=rng.choice(["vehicles", "vehicles", "distance"]),
    )


def shuffled(instance, seed):
    pickups = np.random.default_rng(seed).permutation(instance.size) + 1
    order = np.concatenate([[0], pickups, pickups + instance.size])
    return replace(
        instance,
        ids=tuple(instance.ids[node] for node in order),
        requests=(),
        **{field: getattr(instance, field)[np.ix_(order, order)] for field in ("distance", "travel")},
        **{field: getattr(instance, field)[order] for field in ("early", "late", "service", "load")},
    )


def planted(seed):
    """Routes are drawn first. Then the windows, the capacity and the fleet are fitted round them."""
    rng = np.random.default_rng([seed, 3])
    size = int(rng.integers(30, 151))
    nodes, routes = 2 * size + 1, []
    for pickups in np.array_split(rng.permutation(size) + 1, size // rng.choice([2, 5, 15])):
        route = []
        for pickup in pickups.tolist():
            first, second = sorted(rng.integers(max(0, len(route) - 3), len(route) + 1, 2))
            route = [*route[:first], pickup, *route[first:second], pickup + size, *route[second:]]
        routes.append(route)
    # Each route walks away from the depot in short steps, so that the plan is a good one.
    points = np.zeros((nodes, 2))
    for route in routes:
        points[route] = rng.normal(0, 15, 2) + rng.normal(0, 3, (len(route), 2)).cumsum(axis=0)
    travel = np.linalg.norm(points[:, None] - points, axis=2)
    travel = np.rint(travel) if rng.random() < 0.5 else travel
    legs = tuple(np.transpose([leg for route in routes for leg in pairwise((0, *route, 0))]))
    closed = rng.random(travel.shape) < rng.choice([0, 0, 0.02, 0.5])
    closed[legs] = False
    travel[closed] = rng.choice(HUGE)
    service, loads = np.append(0, rng.integers(0, 6, 2 * size)), rng.integers(1, 10, size)
    load, starts = np.concatenate([[0], loads, -loads]), np.zeros(nodes)
    for route in routes:
        time = 0.0
        for previous, node in pairwise((0, *route, 0)):
            time += service[previous] + travel[previous, node]
            starts[node] = max(starts[node], time)
    before, after = rng.integers(0, rng.choice([1, 10, 60]), (2, nodes))
    instance = PdptwInstance(
        name=f"planted-{seed}",
        distance=travel,
        travel=travel,
        early=np.append(0, np.maximum(0, np.floor(starts - before))[1:]),
        late=np.ceil(starts + after),
        service=service,
        load=load,
        capacity=max(load[route].cumsum().max() for route in routes),
        fleet=len(routes) if rng.random() < 0.4 else None,
        objective="distance" if rng.random() < 0.3 else "vehicles",
    )
    return instance, instance.solution(routes)


def force(monkeypatch, seed):
    """Leave the proof to column generation and branching, and make each cap bind in some of the cases."""
    rng = random.Random(f"force {seed}")
    for chance, name, value in (
        (0.8, "models.pdptw.arc_lp.ArcRelaxation.rounds", lambda _: iter(())),
        (0.6, "hybrid.pdptw.proving.incompatible_requests", lambda _: [1]),
        (0.5, "models.pdptw.tree.Tree._explore", _branching_early(rng)),
        (0.3, "models.pdptw.pool._MOST_STOPS", 10),
        (0.3, "hybrid.pdptw.compression._LEAST_FACTOR", math.inf),
    ):
        if rng.random() < chance:
            monkeypatch.setattr(f"tightgap.{name}", value)
    for chance, module, name, changes in (
        (0.7, ascent, "ASCENT", {"final_gap": 1e9}),
        (0.7, ascent, "ASCENT", {"most_relaxed_rounds": 1}),
        (0.5, ascent, "ASCENT", {"quick_beam": 1, "first_wide_beam": 1}),
        (0.6, pricing, "PRICING", {"narrowest_beam": 1}),
        (0.4, exact, "PRICING", {"widest_beam": 1}),
        (0.4, exact, "PRICING", {"candidates_per_label": 2}),
        (0.3, relaxed, "PRICING", {"relaxed_labels_per_node": 2}),
        (0.4, labels, "PRICING", {"ng_size": 1}),
        (0.5, tree, "TREE", {"cuts_per_round": 0}),
        (0.2, tree, "TREE", {"most_branches": 3}),
        (0.5, master, "MASTER", {"kept_columns": 0}),
        (0.05, proving, "PROOFS", {"most_requests": 0}),
    ):
        if rng.random() < chance:
            monkeypatch.setattr(module, name, getattr(module, name)._replace(**changes))


def _branching_early(rng):
    """Tiny LPs are seldom fractional, so the first two levels of the tree split on any arc."""
    explore = tree.Tree._explore

    def split(self, branch):
        arcs = np.argwhere(np.isfinite(self._goal.costs)).tolist()
        if len(branch.decisions) >= 2 or not arcs:
            return (yield from explore(self, branch))
        arc = rng.choice(arcs)
        return [
            self._branch(branch.bound, (*branch.decisions, ArcDecision(*arc, used)), branch.duals)
            for used in (True, False)
        ]

    return split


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
