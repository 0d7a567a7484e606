"""The run as the searches and models see it: tours are orders of a graph's nodes."""

import threading

from ...core.arrays import IntArray
from ...core.deadline import now
from ...core.rounding import tolerance
from ...instances.ctsp.graph import edge_lengths, graph_of, nodes_of, tour_edges, vertices_of
from ...instances.ctsp.ordering import quick_tour
from ..bounds import is_better
from .start import CtspRun, best_length, best_tour, raise_bound

_CHECKING_SHARE = 0.03


class Board:
    """An `Incumbent`. Checking a long tour takes time, so the run gets the best one only now and then."""

    def __init__(self, run: CtspRun) -> None:
        self.graph = graph_of(run.instance, quick_tour(run.instance))
        self._run = run
        self._lock = threading.RLock()
        self._order = nodes_of(self.graph, run.instance.positions_of(best_tour(run)))
        self._length = float(best_length(run))
        self._unchecked = False
        self._next_check = 0.0

    def length(self) -> float:
        return self._length

    def order(self) -> IntArray:
        return self._order

    def cutoff(self) -> float:
        """Near enough to the best length to count as equal, or to be rounded up to it."""
        length = self._length
        equal = length - 0.8 * tolerance(length)
        return min(equal, length * (1 + 2e-10) - 1 + 2e-6) if self._run.instance.integral else equal

    def offer(self, order: IntArray) -> None:
        length = float(edge_lengths(self.graph, tour_edges(order)).sum())
        with self._lock:
            if is_better([length], [self._length]):
                self._order, self._length, self._unchecked = order.copy(), length, True
            self._hand_over_if_due()

    def raise_bound(self, bound: float, source: str) -> None:
        raise_bound(self._run, bound, source)
        self._hand_over_if_due()

    def hand_over(self) -> None:
        with self._lock:
            if self._unchecked:
                began, self._unchecked = now(), False
                self._run.offer(self._run.instance.tour_of(vertices_of(self.graph, self._order).tolist()))
                self._next_check = began + (now() - began) / _CHECKING_SHARE

    def _hand_over_if_due(self) -> None:
        run = self._run
        ends_run = self._unchecked and self.cutoff() * (1 - run.target_gap) <= run.bound("length")
        if ends_run or run.deadline.iterations or run.deadline.expired() or now() >= self._next_check:
            self.hand_over()


class BoundsOnly:
    """The board for a model that serves a baseline: it sees the tours, and its own are not taken."""

    def __init__(self, board: Board) -> None:
        self.length, self.order, self.cutoff = board.length, board.order, board.cutoff
        self.raise_bound = board.raise_bound

    def offer(self, order: IntArray) -> None:
        pass
