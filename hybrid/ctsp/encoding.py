"""Tours as the searches and models hold them: orders of a graph's nodes."""

from ...core.arrays import IntArray
from ...core.rounding import tolerance
from ...instances.ctsp import CtspInstance, Tour
from ...instances.ctsp.graph import edge_lengths, graph_of, nodes_of, tour_edges, vertices_of
from ...instances.ctsp.ordering import quick_tour
from ...instances.encoding import Encoding, Values
from ...models.ctsp.compression import compress
from .start import BOUND_ERROR, proved_length

_TOLERANCE_SHARE = 0.6
"""The rest of the run's tolerance is for rounding, and for a tour that is better by too little to take."""
_PRECISION = 5e-13
"""The least share of a tour's length that a bound can be asked to resolve."""
_ROUNDING_MARGIN = 2e-6
"""How far a bound must pass a whole number to be rounded up for certain."""


class TourEncoding(Encoding[IntArray]):
    """Its graph, lengths and bounds are those of the compressed instance."""

    def __init__(self, instance: CtspInstance, tour: IntArray) -> None:
        """`tour` is any legal one, as positions."""
        self._instance = instance
        self._compressed = compress(instance, tour)
        self.graph = graph_of(self._compressed.instance, quick_tour(instance))

    def plan(self, solution: Tour) -> IntArray:
        return nodes_of(self.graph, self._instance.positions_of(solution))

    def solution(self, plan: IntArray) -> Tour:
        return self._instance.tour_of(vertices_of(self.graph, plan).tolist())

    def values(self, plan: IntArray) -> Values:
        return (float(edge_lengths(self.graph, tour_edges(plan)).sum()),)

    def kept(self, plan: IntArray) -> IntArray:
        return plan.copy()

    def true_bound(self, bound: float) -> float:
        return proved_length(self._compressed, bound, self._instance.integral)

    def cutoff(self, length: float) -> float:
        """A bound near enough to `length` to count as equal or be rounded up to it, or as near as can be."""
        integral = self._compressed.instance.integral
        rounded_up = 1 - _ROUNDING_MARGIN - 2 * BOUND_ERROR * length if integral else 0.0
        return length - max(_TOLERANCE_SHARE * tolerance(length), rounded_up, _PRECISION * length)
