import math
from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest

import tightgap
from oracles.pdptw import tiny_instance
from tightgap.core.deadline import Deadline
from tightgap.core.rng import random_state
from tightgap.heuristics.pdptw.ils_vnd.neighbourhoods import Move, best_move, make_move
from tightgap.heuristics.pdptw.ils_vnd.search import IteratedLocalSearch
from tightgap.heuristics.pdptw.insertion import insert_all
from tightgap.heuristics.pdptw.plan import network_of, plan_of
from tightgap.heuristics.pdptw.simple import simple_routes
from tightgap.heuristics.pdptw.time_warp import WARPED_VISIT, insert_late
from tightgap.hybrid.engine.incumbent import Incumbent
from tightgap.hybrid.engine.run import Run
from tightgap.hybrid.pdptw.encoding import RouteEncoding
from tightgap.hybrid.pdptw.recombining import recombine
from tightgap.models.pdptw.pool import RoutePool


def length_if_legal(instance, routes):
    """Requests may be missing."""
    check = tightgap.check(instance, instance.solution(routes))
    legal = all(item.rule in ("missing", "fleet") for item in check.violations)
    return check.values["distance"] if legal else math.inf


def every_insertion(route, pickup, delivery):
    for first, second in combinations(range(len(route) + 2), 2):
        yield (*route[:first], pickup, *route[first : second - 1], delivery, *route[second - 1 :])


@pytest.mark.parametrize("seed", range(4))
def test_insertion_finds_the_place_that_trying_every_pair_finds(seed):
    instance = tightgap.generate("pdptw", 30, seed)
    network, route = network_of(instance), ()
    for pickup in range(1, instance.size + 1):
        tried = every_insertion(route, pickup, pickup + instance.size)
        best = min(length_if_legal(instance, [candidate]) for candidate in tried)
        plan = plan_of(network, [route], 1)
        insert_all(network, plan, np.array([pickup]), np.arange(1), 0.0, random_state(0))
        (route,) = plan.lists()
        assert (plan.distance if pickup in route else math.inf) == pytest.approx(best)
    assert len(route) >= 8


def test_insertion_is_legal_without_the_triangle_inequality():
    for instance in map(tiny_instance, range(200)):
        network, size = network_of(instance), instance.size
        plan = plan_of(network, [], size)
        insert_all(
            network, plan, np.arange(1, size + 1), np.arange(size), network.vehicle_cost, random_state(0)
        )
        assert length_if_legal(instance, plan.lists()) == pytest.approx(plan.distance)


def penalised(instance, route, weight):
    """Distance plus weighted time warp, by driving the route."""
    if instance.load[list(route)].cumsum().max() > instance.capacity:
        return math.inf
    time, cost = instance.early[0], 0.0
    for tail, head in pairwise((0, *route, 0)):
        start = max(time + instance.service[tail] + instance.travel[tail, head], instance.early[head])
        time = min(start, instance.late[head])
        cost += instance.distance[tail, head] + weight * (start - time)
    return cost


@pytest.mark.parametrize("seed", range(4))
def test_insertion_with_time_warp_finds_the_place_that_trying_every_pair_finds(seed):
    travel = np.random.default_rng(seed).uniform(0, 90, (21, 21))
    instance = replace(tightgap.generate("pdptw", 10, seed), travel=travel)
    network, route = network_of(instance), ()
    for pickup in range(1, 11):
        best = min(penalised(instance, tried, 3) for tried in every_insertion(route, pickup, pickup + 10))
        plan = plan_of(network, [route], 1)
        warped = np.zeros(len(plan.visits), WARPED_VISIT)
        assert insert_late(network, plan, warped, np.array([pickup]), np.arange(1), 3.0, 0.0, random_state(0))
        (route,) = plan.lists()
        assert penalised(instance, route, 3) == pytest.approx(best)
    assert not plan.legal


def test_the_simple_plan_nests_requests_where_the_fleet_has_no_time_for_them_in_turn():
    times = np.array([0, 1, 2, 3, 4])
    instance = replace(
        tightgap.generate("pdptw", 2),
        travel=np.ones((5, 5)),
        service=0 * times,
        early=times,
        fleet=1,
        late=np.array([9, 1, 2, 3, 4]),
    )
    assert simple_routes(instance) == [(1, 2, 3, 4)]
    assert simple_routes(replace(instance, capacity=instance.load.max())) is None


@pytest.mark.parametrize("move", Move)
def test_each_of_the_papers_moves_changes_the_cost_as_predicted(move):
    made = 0
    for seed in range(12):
        instance = tightgap.generate("pdptw", 40, seed)
        network, plan = (
            network_of(instance),
            IteratedLocalSearch(instance, False, seed, Deadline()).construct(),
        )
        before, state = (plan.vehicles, plan.distance), (network, plan, plan.copy())
        change, *arguments = best_move(*state, move.value, 1, instance.size + 1, random_state(0))
        if change < 0:
            made += make_move(*state, move.value, *arguments, random_state(0))
            check = tightgap.check(instance, instance.solution(plan.lists()))
            vehicles, distance = np.subtract(list(check.values.values()), before)
            assert check.feasible
            assert change == pytest.approx(vehicles * instance.vehicle_cost + distance)
    assert made


@pytest.mark.parametrize("method", ["hybrid", "exact", "heuristic", "ils-vnd", "ils-rvnd"])
def test_a_seed_and_iterations_repeat_the_result(method):
    instance = tightgap.generate("pdptw", 30, 1)
    first, second = (
        tightgap.solve(instance, method=method, iterations=25, threads=1, seed=3) for _ in range(2)
    )
    assert first.solution is not None
    assert (first.solution, first.objectives) == (second.solution, second.objectives)


@pytest.mark.parametrize("objective", ["vehicles", "distance"])
def test_the_search_reaches_the_proved_optimum(objective):
    instance = tightgap.generate("pdptw", 25, 2, objective=objective)
    proved = tightgap.solve(instance, method="exact", threads=1)
    found = tightgap.solve(instance, method="heuristic", iterations=60, threads=1)
    assert proved.status == "optimal"
    assert [item.value for item in found.objectives] == pytest.approx(
        [item.value for item in proved.objectives]
    )


def test_compression_leaves_a_bound_on_the_fleet_as_it_is():
    instance = tightgap.generate("pdptw", 8)
    instance = replace(instance, distance=1e12 * (instance.distance > 30) + (instance.distance > 20) / 64)
    encoding = RouteEncoding(instance)
    incumbent = Incumbent(Run(instance, Deadline()), encoding)
    incumbent.raise_bound("vehicles", 3, "a clique")
    assert encoding.true_bound(3) >= 1e12
    assert incumbent.bound("vehicles") == 3


def test_recombination_joins_routes_from_the_pool():
    instance = tightgap.generate("pdptw", 25, 2)
    best = tightgap.solve(instance, method="exact", threads=1)
    incumbent, pool = Incumbent(Run(instance, Deadline()), RouteEncoding(instance)), RoutePool(instance)
    incumbent.offer([(pickup, pickup + 25) for pickup in range(1, 26)])
    pool.add(tuple(instance.index[stop] for stop in route["stops"]) for route in best.solution["routes"])
    recombine(incumbent, pool, Deadline(30))
    incumbent.run.collect(at_once=True)
    assert incumbent.run.values == pytest.approx([item.value for item in best.objectives])
