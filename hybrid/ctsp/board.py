"""The run as the searches and models see it: tours are orders of a graph's nodes."""

import threading

from ...core.arrays import IntArray
from ...core.deadline import now
from ...core.rounding import tolerance
from ...instances.ctsp.graph import edge_lengths, graph_of, nodes_of, tour_edges, vertices_of
from ...instances.ctsp.ordering import quick_tour
from ...models.ctsp.compression import compress
from ..engine.bounds import is_better
from .start import BOUND_ERROR, CtspRun, best_order, proved_length

_CHECKING_SHARE = 0.03
_TOLERANCE_SHARE = 0.6
"""The rest of the run's tolerance is for rounding, and for a tour that is better by too little to take."""
_PRECISION = 5e-13
"""The least share of a tour's length that a bound can be asked to resolve."""


class Board:
    """An `Incumbent`. Checking a long tour takes time, so the run gets the best one only now and then.

    Its graph, lengths and bounds are those of the compressed instance.
    """

    def __init__(self, run: CtspRun) -> None:
        tour = best_order(run)
        self._compressed = compress(run.instance, tour)
        self.graph = graph_of(self._compressed.instance, quick_tour(run.instance))
        self._run = run
        self._lock = threading.RLock()
        self._order = nodes_of(self.graph, tour)
        self._length = self._compressed.instance.length_of(tour)
        self._bound = 0.0
        self._unchecked = False
        self._next_check = 0.0

    def length(self) -> float:
        return self._length

    def order(self) -> IntArray:
        return self._order

    def cutoff(self) -> float:
        """Near enough to the best length to count as equal or be rounded up to it, or as near as can be."""
        length = self._length
        rounded_up = 1 - 2e-6 - 2 * BOUND_ERROR * length if self._compressed.instance.integral else 0.0
        return length - max(_TOLERANCE_SHARE * tolerance(length), rounded_up, _PRECISION * length)

    def settled(self) -> bool:
        """Whether no more can be proved. The run's gap is then closed, unless precision has run out."""
        return self._bound >= self.cutoff()

    def offer(self, order: IntArray) -> None:
        length = float(edge_lengths(self.graph, tour_edges(order)).sum())
        with self._lock:
            if is_better([length], [self._length]):
                self._order, self._length, self._unchecked = order.copy(), length, True
            self._hand_over_if_due()

    def raise_bound(self, bound: float, source: str) -> None:
        self._run.raise_bound("length", self._proved(bound), source)
        with self._lock:
            self._bound = max(self._bound, bound)
            self._hand_over_if_due()

    def _proved(self, bound: float) -> float:
        return proved_length(self._compressed, bound, self._run.instance.integral)

    def hand_over(self) -> None:
        with self._lock:
            if self._unchecked:
                began, self._unchecked = now(), False
                self._run.offer(self._run.instance.tour_of(vertices_of(self.graph, self._order).tolist()))
                self._next_check = began + (now() - began) / _CHECKING_SHARE

    def _hand_over_if_due(self) -> None:
        run = self._run
        ends_run = self._unchecked and self._proved(self.cutoff()) * (1 - run.target_gap) <= run.bound(
            "length"
        )
        if ends_run or run.deadline.iterations or run.deadline.expired() or now() >= self._next_check:
            self.hand_over()


class BoundsOnly:
    """The board for a model that serves a baseline: it sees the tours, and its own are not taken."""

    def __init__(self, board: Board) -> None:
        self.length, self.order, self.cutoff = board.length, board.order, board.cutoff
        self.raise_bound = board.raise_bound

    def offer(self, order: IntArray) -> None:
        pass
