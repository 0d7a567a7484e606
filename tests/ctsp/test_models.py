"""The parts of the bounds, each beside a slow and obvious twin."""

import networkx as nx
import numpy as np
import pyomo.environ as pyo
import pytest

import tightgap
from tightgap.core.deadline import Deadline
from tightgap.instances.ctsp.graph import distinct_edges, has_twins, tour_edges, twin_edges
from tightgap.instances.ctsp.neighbours import edges_to
from tightgap.models.ctsp import build_model, solution_of
from tightgap.models.ctsp.cuts import count_of, least_crossings, row_bounds, rows_of, violations
from tightgap.models.ctsp.network import network_of
from tightgap.models.ctsp.one_trees import Multipliers, lightest_tree
from tightgap.models.ctsp.pricing import price_all
from tightgap.models.ctsp.relaxation import Relaxation
from tightgap.models.ctsp.separation import Separator
from tightgap.models.pyomo_solver import solve_model


def outcome(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def sets_of(cuts):
    parts = [set(part.tolist()) for part in np.split(cuts.members, cuts.set_start[1:-1])]
    return [parts[begin:end] for begin, end in zip(cuts.cut_start[:-1], cuts.cut_start[1:], strict=True)]


def rounds(case, edges):
    """The LP and the cuts that it violates, until there are none."""
    lp, separator = Relaxation(case.graph, case.length, Deadline()), Separator(case.graph.cluster, 0)
    lp.add_edges(np.concatenate([edges, tour_edges(np.arange(case.size))]))
    for _ in range(15):
        assert lp.solve()
        cuts = separator.cuts(lp.edges, lp.values, 6)
        yield lp, cuts
        if not count_of(cuts):
            return
        lp.drop_idle_cuts()
        lp.add_cuts(cuts)


def test_every_cut_is_a_violated_subtour_or_comb_and_its_row_says_the_same(case):
    for lp, cuts in rounds(case, distinct_edges(edges_to(case.neighbours))):
        network = network_of(case.size, lp.edges, lp.values)
        rows, short = rows_of(cuts, network), violations(cuts, network)
        for cut, (handle, *teeth) in enumerate(sets_of(cuts)):
            assert 0 < len(handle) < case.size
            assert not teeth or (len(teeth) % 2 == 1 and len(teeth) >= 3)
            assert all(tooth & handle and tooth - handle for tooth in teeth)
            assert len(set().union(*teeth)) == sum(map(len, teeth))
            leaving = sum(np.isin(lp.edges, list(part)).sum(axis=1) == 1 for part in (handle, *teeth))
            assert 0 < short[cut] == pytest.approx(least_crossings(cuts)[cut] - leaving @ lp.values)
            row = slice(rows.start[cut], rows.start[cut + 1])
            assert row_bounds(cuts)[cut] - rows.coefficient[row] @ lp.values[rows.edge[row]] == pytest.approx(
                short[cut]
            )


def test_a_violated_subtour_cut_is_found_whenever_there_is_one(case):
    for lp, _ in rounds(case, distinct_edges(edges_to(case.neighbours))):
        support = nx.Graph(
            (a, b, {"weight": x}) for (a, b), x in zip(lp.edges, lp.values, strict=True) if x > 1e-9
        )
        least = nx.stoer_wagner(support)[0] if nx.is_connected(support) else 0
        assert bool(count_of(Separator(case.graph.cluster, 1).subtours(lp.edges, lp.values))) == (
            least < 1.999
        )


def test_pricing_gives_the_full_lps_value_and_never_more(case):
    every_edge = np.argwhere(np.triu(np.isfinite(case.lengths), 1))
    for lp, _ in rounds(case, every_edge):
        assert outcome(price_all(case.graph, lp.duals(), 0.0, 10)).lagrangian_bound == pytest.approx(
            lp.objective
        )
    optimum = tightgap.solve(case.instance, threads=1).objectives[0].value
    few, _ = next(rounds(case, every_edge[:0]))
    assert outcome(price_all(case.graph, few.duals(), 0.0, 10)).lagrangian_bound <= optimum < few.objective


def test_infeasibility_is_proved_by_a_ray(case):
    lp, _ = next(rounds(case, distinct_edges(edges_to(case.neighbours))))
    assert not lp.proved_infeasible()
    lp.fix(np.where((lp.edges == 0).any(axis=1) & ~twin_edges(case.graph, lp.edges), 0, lp.unfixed()))
    assert not lp.solve()
    assert lp.proved_infeasible()


def test_the_lightest_tree_is_that_of_the_penalised_graph(case):
    rng, cluster, ceiling = np.random.default_rng(0), case.graph.cluster, 2 * case.length
    nodes, unit = np.arange(case.size), case.length / case.size
    multipliers = Multipliers(
        rng.normal(0, unit, case.size), rng.normal(0, unit, cluster[-1] + 1) * cluster.any()
    )
    crossing = cluster[:, None] != cluster[None, :]
    twins = (nodes[:, None] ^ 1 == nodes[None, :]) & has_twins(case.graph)
    ends = multipliers.node[:, None] + crossing * multipliers.cluster[cluster][:, None]
    weights = np.minimum(case.lengths, ceiling) + ends + ends.T
    tree = nx.minimum_spanning_tree(nx.from_numpy_array(weights + 10 * ceiling * (2 + crossing - twins)))
    closing = weights[cluster == 0][:, cluster != 0].min() if cluster.any() else weights[0, 1:].min()
    expected = sum(weights[edge] for edge in tree.edges) + closing - 2 * sum(map(np.sum, multipliers))
    assert outcome(lightest_tree(case.graph, ceiling, multipliers))[1] == pytest.approx(expected)


def test_a_user_can_add_a_constraint_to_chismans_model():
    instance = tightgap.generate("ctsp", 8, clusters=3)
    model = build_model(instance)
    with pytest.raises(tightgap.InputError, match="holds no tour"):
        solution_of(instance, model)
    optimum = solve_model(model, Deadline()).bound
    first, second, *_ = solution_of(instance, model).tour
    assert optimum == pytest.approx(tightgap.solve(instance, threads=1).objectives[0].value)
    model.closed_road = pyo.Constraint(expr=model.arc[first, second] + model.arc[second, first] == 0)
    assert solve_model(model, Deadline()).solved
    verdict = tightgap.check(instance, solution_of(instance, model))
    assert verdict.feasible
    assert optimum < verdict.values["length"] == pytest.approx(pyo.value(model.length))


def test_the_networkx_graph_is_complete_and_gives_a_tour_the_checkers_length(case):
    instance, graph = case.instance, case.instance.to_networkx()
    assert graph.is_directed() != instance.symmetric
    assert nx.density(graph) == 1
    assert dict(graph.nodes(data="cluster")) == dict(zip(instance.ids, instance.clusters, strict=True))
    points = [] if instance.coordinates is None else instance.coordinates.tolist()
    assert list(map(list, nx.get_node_attributes(graph, "pos").values())) == points
    tour = np.random.default_rng(0).permutation(instance.ids).tolist()
    length = tightgap.check(instance, {"tour": tour}).values["length"]
    assert nx.path_weight(graph, [*tour, tour[0]], "weight") == pytest.approx(length)
