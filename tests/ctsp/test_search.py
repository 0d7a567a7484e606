"""Each move's predicted gain is the real one, and no move makes a legal tour illegal."""

from itertools import combinations, permutations

import numpy as np
import pytest

import tightgap
from tightgap.core.deadline import Deadline
from tightgap.core.rng import random_state
from tightgap.heuristics.ctsp.costs import candidates_of, costs_of, tour_cost
from tightgap.heuristics.ctsp.edge_assembly import breed, new_population, new_workspace, place
from tightgap.heuristics.ctsp.ils_vnd.insertion import nearest_insertion
from tightgap.heuristics.ctsp.ils_vnd.search import perturbed
from tightgap.heuristics.ctsp.ils_vnd.vnd import improve
from tightgap.heuristics.ctsp.kicks import kick_and_descend
from tightgap.heuristics.ctsp.lin_kernighan import activate_all, descend, new_search
from tightgap.heuristics.ctsp.walk import random_walk
from tightgap.instances.ctsp.graph import graph_of, has_twins, nodes_of, vertices_of
from tightgap.instances.ctsp.neighbours import INTRA, nearest_neighbours
from tightgap.instances.ctsp.ordering import quick_tour


def prepared(case):
    costs = costs_of(case.graph, case.length)
    return costs, candidates_of(costs, case.neighbours), random_state(0)


def assert_legal_at(case, costs, order, cost):
    verdict = case.verdict(order)
    assert verdict.feasible
    assert tour_cost(costs, order) == cost
    assert verdict.values["length"] == pytest.approx(cost / costs.scale)


@pytest.mark.parametrize("metric", ["EUCLIDEAN", "EUC_2D", "MAN_2D", "GREAT_CIRCLE"])
def test_pruning_loses_no_nearest_neighbour(metric):
    rng = np.random.default_rng(0)
    points = rng.normal(0, 15, (1600, 2))
    instance = tightgap.read("ctsp", points, clusters=np.floor(points[:, 0] / 12), distance=metric)
    graph = graph_of(instance, quick_tour(instance))
    lengths = instance.distances(graph.vertex[:, None], graph.vertex[None, :]) + np.diag([np.inf] * 1600)
    padded = np.column_stack([lengths, np.full(1600, np.inf)])
    found = np.take_along_axis(padded, nearest_neighbours(graph, Deadline()), axis=1)
    same_cluster = graph.cluster[:, None] == graph.cluster[None, :]
    np.testing.assert_allclose(found[:, :INTRA], np.sort(np.where(same_cluster, lengths, np.inf))[:, :INTRA])
    np.testing.assert_allclose(
        found[:, INTRA : INTRA + 2], np.sort(np.where(same_cluster, np.inf, lengths))[:, :2]
    )


def test_nodes_and_vertices_convert_both_ways(case):
    vertices = np.append(0, 1 + np.random.default_rng(0).permutation(case.instance.size - 1))
    nodes = nodes_of(case.graph, vertices)
    assert np.array_equal(vertices_of(case.graph, np.roll(nodes, 3)), vertices)
    backwards = vertices_of(case.graph, nodes[::-1])
    assert np.array_equal(backwards, vertices if has_twins(case.graph) else np.roll(vertices[::-1], 1))


def test_chains_and_kicks_gain_what_they_say(case):
    costs, near, rng = prepared(case)
    search = new_search(random_walk(costs, near, rng))
    cost = start = tour_cost(costs, search.tour.order)
    activate_all(search)
    for _ in range(20):
        cost -= descend(costs, near, search, 10)
        assert_legal_at(case, costs, search.tour.order, cost)
    for _ in range(20):
        cost -= kick_and_descend(costs, near, search, rng, 10)
        assert_legal_at(case, costs, search.tour.order, cost)
    assert cost < start


def test_children_are_legal_and_cost_what_the_population_says(case):
    costs, near, rng = prepared(case)
    population, work = new_population(12, case.size), new_workspace(case.size)
    for slot in range(12):
        place(costs, population, slot, random_walk(costs, near, rng))
    start = population.cost.mean()
    for shift in range(1, 12):
        breed(costs, near, population, work, np.column_stack([range(12), np.roll(range(12), shift)]), rng)
        for order, cost in zip(population.order, population.cost, strict=True):
            assert_legal_at(case, costs, order, cost)
    assert population.cost.mean() < start
    assert population.frequency.sum() == 12 * case.size


@pytest.mark.parametrize("penalised", [True, False])
@pytest.mark.parametrize("clusters", [1, 2, 5, 14])
def test_the_papers_descent_ends_where_no_legal_shift_swap_or_reversal_gains(clusters, penalised):
    instance = tightgap.generate("ctsp", 20, clusters=clusters)
    graph = graph_of(instance, quick_tour(instance))
    costs, rng = costs_of(graph, 1e6), np.random.default_rng(0)

    def legal(order):
        return tightgap.check(instance, instance.tour_of(graph.vertex[order])).feasible

    built = nearest_insertion(costs, penalised, 0.8, random_state(0))
    tour = perturbed(graph, built, rng)
    assert legal(built)
    assert legal(tour)
    assert improve(costs, tour, 10**9)
    assert legal(tour)
    for other in neighbourhoods(tour, graph.cluster):
        assert tour_cost(costs, other) >= tour_cost(costs, tour) or not legal(other)


def neighbourhoods(tour, cluster):
    for old, new in permutations(range(len(tour)), 2):
        rest = np.delete(tour, old)
        if (
            cluster[tour[old]] in cluster[rest[[new - 1, new % len(rest)]]]
            or cluster[tour[old]] not in cluster[rest]
        ):
            yield np.insert(rest, new, tour[old])
    for first, last in combinations(range(len(tour)), 2):
        yield np.concatenate([tour[:first], tour[first : last + 1][::-1], tour[last + 1 :]])
        if cluster[tour[first]] == cluster[tour[last]]:
            swapped = tour.copy()
            swapped[[first, last]] = tour[[last, first]]
            yield swapped


def test_no_child_splits_a_cluster_to_shed_closed_roads():
    """One AB-cycle takes many edges of the greatest cost out of A, but crosses between the clusters."""
    size, rng = 120, np.random.default_rng(0)
    clusters, other = np.arange(size) // 40, np.concatenate([40 * k + rng.permutation(40) for k in (0, 1, 2)])
    matrix = np.full((size, size), 1e9)
    matrix[other, np.roll(other, 1)] = matrix[np.roll(other, 1), other] = 1.0
    instance = tightgap.read("ctsp", matrix, clusters=clusters)
    graph = graph_of(instance, np.arange(size))
    costs, work, state = costs_of(graph, size), new_workspace(size), random_state(0)
    near, population = candidates_of(costs, nearest_neighbours(graph, Deadline())), new_population(2, size)
    for _ in range(100):
        place(costs, population, 0, np.concatenate([40 * k + rng.permutation(40) for k in (0, 1, 2)]))
        place(costs, population, 1, other)
        breed(costs, near, population, work, np.array([[0, 1]]), state)
        assert tightgap.check(instance, instance.tour_of(population.order[0])).feasible
