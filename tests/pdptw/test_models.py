import math

import networkx as nx
import numpy as np
import pyomo.environ as pyo
import pytest

import tightgap
from oracles.pdptw import brute_force, force, legal_routes, short_routes, tiny_instance
from tightgap.core.deadline import Deadline
from tightgap.models.pdptw import build_model, clique, solution_of, tree
from tightgap.models.pdptw.exact import ExactPricer
from tightgap.models.pdptw.forward import Prices
from tightgap.models.pdptw.goal import distance_goal
from tightgap.models.pdptw.graph import graph_of
from tightgap.models.pdptw.master import violated_cuts
from tightgap.models.pdptw.relaxed import RelaxedPricer
from tightgap.models.pyomo_solver import solve_model


def finished(generator):
    while True:
        try:
            next(generator)
        except StopIteration as end:
            return end.value


def priced_three_ways(instance, duals, cuts, penalties):
    """By relaxed labelling, by exact labelling with a beam of one, and with a wide beam."""
    graph = finished(graph_of(instance))
    relaxed = RelaxedPricer(graph)
    exact = ExactPricer(graph, relaxed.completion.slices_per_unit)
    for pricer in (relaxed, exact):
        pricer.set_costs(distance_goal(instance, graph, 1, 1).costs)
    bits = np.zeros(len(duals), np.int64)
    for bit, pickups in enumerate(cuts):
        bits[pickups] |= 1 << bit
    prices = Prices(duals, math.inf, bits, penalties)
    loose = finished(relaxed.price(duals, math.inf))
    return loose, *(finished(exact.price(prices, relaxed.completion, beam)) for beam in (1, 4096))


@pytest.mark.parametrize("draw", [tiny_instance, lambda seed: tightgap.generate("pdptw", 8, seed)])
def test_pricing_agrees_with_listing_every_route(draw):
    for seed in range(40):
        instance, rng = draw(seed), np.random.default_rng(seed)
        scale = np.median(instance.distance) or 1.0
        duals = np.append(0.0, rng.uniform(-0.3, 1.3, 2 * instance.size) * scale)
        cuts = [rng.permutation(instance.size)[:3] + 1 for _ in range(seed % 4)]
        penalties = rng.uniform(0, scale, len(cuts))
        reduced_costs = [
            length - duals[list(route)].sum() + penalties @ [len(set(cut) & set(route)) // 2 for cut in cuts]
            for route, length in legal_routes(instance)
        ]
        least = min(reduced_costs, default=math.inf)
        relaxed, narrow, wide = priced_three_ways(instance, duals, cuts, penalties)
        assert max(relaxed.least_reduced_cost, narrow.least_reduced_cost) <= least + 1e-9 * scale
        assert wide.complete
        assert wide.least_reduced_cost == pytest.approx(least, abs=1e-9 * scale)


@pytest.mark.parametrize("density", [0.0, 0.1, 0.5, 0.7])
def test_the_clique_of_incompatible_requests_is_the_largest(density, monkeypatch):
    monkeypatch.setattr(clique, "CLIQUE", clique.CLIQUE._replace(greedy_starts=1))
    for seed in range(10):
        graph = nx.gnp_random_graph(40, density, seed)
        members = np.array(clique.incompatible_requests(nx.to_numpy_array(graph) == 0)) - 1
        assert nx.is_empty(nx.complement(graph.subgraph(members.tolist())))
        assert len(members) == max(map(len, nx.find_cliques(graph)))


def test_three_half_routes_over_three_requests_are_cut():
    served = np.array([[1, 1, 0, 0], [0, 1, 1, 0], [1, 0, 1, 0], [0, 0, 0, 1]], bool)
    assert violated_cuts(served, np.array([0.5, 0.5, 0.5, 1.0]), 5).tolist() == [[0, 1, 2]]


@pytest.mark.parametrize("cuts", [True, False])
def test_cuts_and_branching_each_close_a_fractional_lp(cuts, monkeypatch):
    monkeypatch.setattr(tree, "TREE", tree.TREE._replace(cuts_per_round=20 * cuts))
    sources = set()
    for instance in map(short_routes, range(10)):
        result = tightgap.solve(instance, method="exact", threads=1)
        assert [item.bound for item in result.objectives] == pytest.approx(brute_force(instance))
        sources.add(result.objective("distance").bound_source)
    assert "branch and price" in sources


def test_forcing_takes_tiny_cases_through_pricing_branching_and_the_caps():
    seen = set()
    for seed in range(60):
        with pytest.MonkeyPatch.context() as monkeypatch:
            force(monkeypatch, seed)
            result = tightgap.solve(tiny_instance(seed), method="exact", iterations=40, threads=1)
        seen |= {*result.notes, *(item.bound_source for item in result.objectives)}
    caps = {tree.CAPPED, "The search tree reached its memory cap."}
    assert seen >= {"ng-route relaxation", "set partitioning LP", "branch and price", *caps}


def test_the_compact_model_agrees_with_brute_force():
    compared = 0
    for instance in map(tiny_instance, range(60)):
        if instance.size > 4 or not (0.1 < instance.distance.max() < 1e3 and 1 < instance.horizon < 1e4):
            continue
        model, optimum = build_model(instance), brute_force(instance)
        assert solve_model(model, Deadline(30)).solved == (optimum is not None)
        if optimum is not None:
            check, compared = tightgap.check(instance, solution_of(instance, model)), compared + 1
            assert check.feasible
            assert tuple(check.values.values()) == pytest.approx(optimum)
    assert compared >= 5


def test_a_user_can_constrain_the_compact_model():
    instance = tightgap.generate("pdptw", 5, 1)
    model = build_model(instance)
    model.alone = pyo.Constraint(expr=model.arc[0, 1] + model.arc[1, 6] + model.arc[6, 0] == 3)
    pyo.SolverFactory("highs").solve(model)
    plan = solution_of(instance, model)
    assert tightgap.check(instance, plan).feasible
    assert (1, 6) in instance.nodes(plan)
