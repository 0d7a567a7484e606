"""The connection graph: its paths are the legal blocks, at the checker's costs."""

from itertools import pairwise

import networkx as nx
import pytest

import tightgap
from oracles.vehicles import brute_force, crowded_instance, tiny_instance
from tightgap.instances.vehicles import VehicleInstance


def path_cost(graph, trips):
    links = sum(graph.edges[link]["cost"] for link in pairwise(trips))
    return graph.nodes[trips[0]]["pull_out_cost"] + links + graph.nodes[trips[-1]]["pull_in_cost"]


@pytest.mark.parametrize("family", [tiny_instance, crowded_instance])
def test_the_best_blocks_are_paths_that_cost_what_brute_force_says(family):
    for instance in map(family, range(30)):
        graph, blocks = instance.to_networkx(), tightgap.solve(instance).solution["blocks"]
        cost = sum(path_cost(graph, block["trips"]) for block in blocks)
        assert cost == pytest.approx(brute_force(instance)[1])


def test_a_matching_in_the_graph_gives_the_minimum_fleet():
    instance = tightgap.generate("vehicles", 80)
    links = nx.Graph((("from", before), ("to", after)) for before, after in instance.to_networkx().edges)
    matching = nx.bipartite.maximum_matching(links, [node for node in links if node[0] == "from"])
    assert 80 - len(matching) // 2 == tightgap.solve(instance).objective("vehicles").value


def test_a_fixed_order_leaves_no_cycle():
    free = [crowded_instance(seed) for seed in range(10)]
    fixed = [VehicleInstance(instance.timetable, instance.rules, fixed_order=True) for instance in free]
    assert not all(nx.is_directed_acyclic_graph(instance.to_networkx()) for instance in free)
    assert all(nx.is_directed_acyclic_graph(instance.to_networkx()) for instance in fixed)
