"""Mid-sized instances of each kind, as the kernels see them."""

from types import SimpleNamespace

import numpy as np
import pytest

import tightgap
from tightgap.core.deadline import Deadline
from tightgap.instances.ctsp.graph import edge_lengths, graph_of, tour_edges, vertices_of
from tightgap.instances.ctsp.neighbours import nearest_neighbours
from tightgap.instances.ctsp.ordering import quick_tour


def _instance(kind):
    rng = np.random.default_rng(1)
    if kind in ("districts", "one cluster", "singletons"):
        return tightgap.generate(
            "ctsp", 90, clusters={"districts": 9, "one cluster": 1, "singletons": 90}[kind]
        )
    if kind == "mixed up":
        return tightgap.read(
            "ctsp", rng.integers(30, size=(90, 2)), clusters=rng.integers(6, size=90), distance="ATT"
        )
    matrix = rng.random((40, 40))
    return tightgap.read(
        "ctsp", matrix if kind == "asymmetric" else matrix + matrix.T, clusters=rng.integers(7, size=40)
    )


@pytest.fixture(params=["districts", "one cluster", "singletons", "mixed up", "non-metric", "asymmetric"])
def case(request):
    instance = _instance(request.param)
    graph = graph_of(instance, quick_tour(instance))
    nodes = np.arange(len(graph.cluster))
    pairs = np.column_stack([np.repeat(nodes, len(nodes)), np.tile(nodes, len(nodes))])
    return SimpleNamespace(
        instance=instance,
        graph=graph,
        size=len(nodes),
        neighbours=nearest_neighbours(graph, Deadline()),
        lengths=edge_lengths(graph, pairs).reshape(len(nodes), -1),
        length=float(edge_lengths(graph, tour_edges(nodes)).sum()),
        verdict=lambda order: tightgap.check(instance, instance.tour_of(vertices_of(graph, order))),
    )
