"""The clustered TSP: vertices in clusters, and a tour that visits each cluster in one stretch."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.errors import InputError
from ..base import Instance, Solution
from .metrics import EXACT, METRICS, distance, prepared

if TYPE_CHECKING:
    import networkx as nx

EXPLICIT = "EXPLICIT"
MAX_POINTS = 100_000
MAX_MATRIX_ROWS = 5_000
MAX_MAGNITUDE = 1e30


class Tour(Solution):
    """A closed tour. As a dict: `{"tour": ["a", "c", "b"]}`."""

    tour: list[str]
    """Each vertex's id once, in the order of the visits and from any start. The last leads to the first."""


@dataclass(frozen=True, eq=False, kw_only=True)
class CtspInstance(Instance):
    """n vertices in clusters. The shortest closed tour is wanted that visits each cluster in one stretch.

    A vertex's *position* is its place in `ids`, and arrays go by it. Distances are in the input's own unit.
    None is negative, but they may be asymmetric and break the triangle inequality. A heuristic can work on
    `full_matrix()` and `cluster_of`, and return `tour_of(positions)`.
    """

    problem: ClassVar[str] = "ctsp"
    objectives: tuple[str, ...] = ("length",)
    name: str
    """For results and messages."""
    ids: tuple[str, ...]
    """(n,) each vertex's id, as a tour names it."""
    clusters: tuple[str, ...]
    """(n,) the name of each vertex's cluster."""
    metric: str
    """A key of `METRICS`, or EXPLICIT for a matrix."""
    coordinates: FloatArray | None = None
    """(n, 2) or (n, 3), as given: latitude first on a globe. Beside a matrix they only serve pictures."""
    matrix: FloatArray | None = None
    """(n, n) from row to column, with a zero diagonal."""
    assumptions: tuple[str, ...] = ()

    @property
    def size(self) -> int:
        """The number of vertices, n."""
        return len(self.ids)

    @cached_property
    def index(self) -> dict[str, int]:
        """Each id's position."""
        return {vertex: position for position, vertex in enumerate(self.ids)}

    @cached_property
    def cluster_of(self) -> IntArray:
        """(n,) each vertex's cluster, numbered from 0 in order of appearance."""
        numbers = {name: number for number, name in enumerate(dict.fromkeys(self.clusters))}
        return np.array([numbers[name] for name in self.clusters])

    @cached_property
    def symmetric(self) -> bool:
        """Whether every distance is the same both ways."""
        return self.matrix is None or bool(np.array_equal(self.matrix, self.matrix.T))

    @cached_property
    def integral(self) -> bool:
        """Whether every tour's length is a whole number."""
        if self.matrix is None:
            return METRICS[self.metric].rounding != EXACT
        return bool(np.array_equal(self.matrix, np.floor(self.matrix)))

    @cached_property
    def points(self) -> FloatArray:
        """(n, 3) the coordinates as `metrics.distance` takes them."""
        return prepared(METRICS[self.metric], self.coordinates)

    def distances(self, tails: IntArray, heads: IntArray) -> FloatArray:
        """From each of `tails` to each of `heads`: vertex positions, paired as NumPy broadcasts them."""
        if self.matrix is not None:
            return self.matrix[tails, heads]
        shape, rounding, _ = METRICS[self.metric]
        return distance(shape, rounding, self.points.T[:, tails], self.points.T[:, heads]) * (tails != heads)

    def full_matrix(self) -> FloatArray:
        """(n, n) distances from row to column, whether they were given or come from coordinates."""
        vertices = np.arange(self.size)
        return self.distances(vertices[:, None], vertices[None, :])

    def length_of(self, tour: IntArray) -> float:
        """Of a tour given as positions, for the solvers' use. The checker has its own arithmetic."""
        return float(self.distances(tour, np.roll(tour, -1)).sum())

    def tour_of(self, positions: Iterable[int]) -> Tour:
        """The tour through these positions in turn."""
        return Tour(tour=[self.ids[position] for position in positions])

    def positions_of(self, tour: Tour) -> IntArray:
        """The inverse of `tour_of`."""
        return np.array([self.index[vertex] for vertex in tour.tour])

    def to_networkx(self) -> "nx.Graph":
        """The complete graph: a `Graph` if distances are symmetric, and otherwise a `DiGraph`.

        Nodes are the ids, with their `cluster` and any coordinates as `pos`. An edge's `weight` is its
        distance. The edges grow with the square of the size.
        """
        import networkx as nx

        graph = (nx.Graph if self.symmetric else nx.DiGraph)(name=self.name)
        for position, (vertex, cluster) in enumerate(zip(self.ids, self.clusters, strict=True)):
            graph.add_node(vertex, cluster=cluster)
            if self.coordinates is not None:
                graph.nodes[vertex]["pos"] = tuple(self.coordinates[position].tolist())
        for tail, row in zip(self.ids, self.full_matrix(), strict=True):
            edges = zip(self.ids, row.tolist(), strict=True)
            graph.add_weighted_edges_from((tail, head, weight) for head, weight in edges if head != tail)
        return graph

    def subset(self, ids: Sequence[str]) -> "CtspInstance":
        """The instance with only these vertices, in their present order."""
        kept = sorted(self.index[vertex] for vertex in ids)
        require_size(self.name, len(kept), self.metric)
        return replace(
            self,
            ids=tuple(self.ids[position] for position in kept),
            clusters=tuple(self.clusters[position] for position in kept),
            coordinates=None if self.coordinates is None else self.coordinates[kept],
            matrix=None if self.matrix is None else self.matrix[np.ix_(kept, kept)],
        )


def require_size(source: str, size: int, metric: str) -> None:
    limit, form = (MAX_MATRIX_ROWS, "a matrix") if metric == EXPLICIT else (MAX_POINTS, "coordinates")
    if size < 1:
        raise InputError(f"{source}: there are no vertices. Give at least one.")
    if size > limit:
        raise InputError(f"{source}: {size:,} vertices is past the limit of {limit:,} for {form}.")


def clean_matrix(source: str, ids: Sequence[str], matrix: FloatArray) -> FloatArray:
    """A copy with a zero diagonal, whatever was there, or an error that names the first bad distance."""
    matrix = np.array(matrix, dtype=np.float64, order="C")
    np.fill_diagonal(matrix, 0.0)
    bad = ~((matrix >= 0) & (matrix <= MAX_MAGNITUDE))
    if bad.any():
        tail, head = divmod(int(bad.argmax()), len(bad))
        raise InputError(
            f"{source}: the distance from {ids[tail]} to {ids[head]} is {matrix[tail, head]:g}. "
            f"Give a number from 0 to {MAX_MAGNITUDE:g}: a large one where there is no road."
        )
    return matrix
