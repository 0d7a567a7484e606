"""The instance as kernels see it: a complete, symmetric graph whose lengths are computed on demand.

Nodes are numbered along a legal tour, so each cluster is a range of numbers and neighbours lie close in
memory. An asymmetric instance is made symmetric as Jonker and Volgenant do: each vertex becomes two *twins*,
2v to arrive at and 2v + 1 to leave from, joined by an edge of length zero that every tour uses.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.jit import inlined, inner, kernel
from .instance import CtspInstance
from .metrics import GREAT_CIRCLE, METRICS, TSPLIB_GLOBE, distance

_TABLE, _TWINS, _PLANE, _ROUNDED_PLANE, _FORMULA = range(5)
_MAX_GLOBE_TABLE = 1500
"""Up to this size, trigonometry is done once and looked up."""

inner(distance)


class Graph(NamedTuple):
    form: int
    shape: int
    rounding: int
    points: FloatArray  # (nodes, 3), or empty beside a table
    table: FloatArray  # (vertices, vertices), or empty
    cluster: IntArray  # (nodes,) ascending
    first_node: IntArray  # (clusters + 1,) where each cluster's range begins
    vertex: IntArray  # (nodes,) the position in the instance


def graph_of(instance: CtspInstance, tour: IntArray) -> Graph:
    """`tour` is a legal tour, as positions, that begins with a whole cluster."""
    shape, rounding, _ = METRICS.get(instance.metric, (-1, -1, 0))
    points, table = np.zeros((0, 3)), np.zeros((0, 0))
    if instance.matrix is not None or (
        shape in (TSPLIB_GLOBE, GREAT_CIRCLE) and len(tour) <= _MAX_GLOBE_TABLE
    ):
        form = _TABLE if instance.symmetric else _TWINS
        table = np.ascontiguousarray(instance.distances(tour[:, None], tour[None, :]))
    else:
        points = instance.points[tour]
        planar = {"EUCLIDEAN": _PLANE, "EUC_2D": _ROUNDED_PLANE}
        form = planar.get(instance.metric, _FORMULA)
    vertex = np.repeat(tour, 2 if form == _TWINS else 1)
    begins = np.diff(instance.cluster_of[vertex], prepend=-1) != 0
    cluster, first_node = np.cumsum(begins) - 1, np.append(np.flatnonzero(begins), len(vertex))
    return Graph(form, shape, rounding, points, table, cluster, first_node, vertex)


@inlined
def has_twins(graph: Graph) -> bool:
    return graph.form == _TWINS


@inlined
def are_twins(graph: Graph, a: int, b: int) -> bool:
    return graph.form == _TWINS and a ^ 1 == b


@inlined
def crosses(graph: Graph, a: int, b: int) -> int:
    """1 for an edge between clusters. A legal tour has the fewest of these that any tour can."""
    return 1 if graph.cluster[a] != graph.cluster[b] else 0


@inlined
def length(graph: Graph, a: int, b: int) -> float:
    """Infinite between two arrivals or two departures."""
    if graph.form == _PLANE or graph.form == _ROUNDED_PLANE:
        dx, dy = graph.points[a, 0] - graph.points[b, 0], graph.points[a, 1] - graph.points[b, 1]
        span = math.sqrt(dx * dx + dy * dy)
        return span if graph.form == _PLANE else np.floor(span + 0.5)
    if graph.form == _TABLE:
        return graph.table[a, b]
    return _other_length(graph.form, graph.shape, graph.rounding, graph.points, graph.table, a, b)


@inner
def _other_length(
    form: int, shape: int, rounding: int, points: FloatArray, table: FloatArray, a: int, b: int
) -> float:
    if form == _FORMULA:
        first, second = (points[a, 0], points[a, 1], points[a, 2]), (points[b, 0], points[b, 1], points[b, 2])
        return distance(shape, rounding, first, second)
    if a & 1 == b & 1:
        return math.inf
    return table[a >> 1, b >> 1] if a & 1 else table[b >> 1, a >> 1]


@kernel
def edge_lengths(graph: Graph, edges: IntArray) -> FloatArray:
    """Of (count, 2) edges."""
    lengths = np.empty(len(edges))
    for edge in range(len(edges)):
        lengths[edge] = length(graph, edges[edge, 0], edges[edge, 1])
    return lengths


def twin_edges(graph: Graph, edges: IntArray) -> BoolArray:
    """Which of the edges join twins, and so are in every tour."""
    return (edges[:, 0] ^ 1 == edges[:, 1]) & has_twins(graph)


def tour_edges(order: IntArray) -> IntArray:
    return np.column_stack([order, np.roll(order, -1)])


def distinct_edges(*groups: IntArray) -> IntArray:
    """The union of (count, 2) arrays of edges, each with its lower end first. An end of -1 is no edge."""
    edges = np.concatenate(groups)
    keys = np.sort(np.minimum(*edges.T) << 32 | np.maximum(*edges.T))
    keys = keys[(keys >= 0) & (np.diff(keys, prepend=-1) != 0)]
    return np.column_stack([keys >> 32, keys & 0xFFFFFFFF])


def vertices_of(graph: Graph, order: IntArray) -> IntArray:
    """The instance's positions along a cycle of nodes, from its first vertex."""
    if has_twins(graph):
        order = np.roll(order, -order.argmin())
        order = order[::2] if order[1] == 1 else np.roll(order[::-1], 1)[::2]
    vertices = graph.vertex[order]
    return np.roll(vertices, -vertices.argmin())


def nodes_of(graph: Graph, vertices: IntArray) -> IntArray:
    """The inverse of `vertices_of`."""
    nodes = np.argsort(graph.vertex, kind="stable")
    return nodes.reshape(len(vertices), -1)[vertices].ravel()
