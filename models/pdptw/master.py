"""The LP of branch and price: a row for each request, one that counts routes, and subset-row cuts.

Each of the first two kinds has a pair of artificial columns, priced so that its dual stays in a box around a
centre (boxstep stabilisation). The LP is thus always feasible, and it is the true one when none is in use.
"""

import math
from typing import NamedTuple

import highspy
import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.deadline import Deadline
from ..colgen.columns import Columns, columns_of
from ..highs import new_highs, run_lp
from .goal import Goal

MOST_CUTS = 62
"""A label has a bit for each."""
_ARTIFICIAL_ZERO, _WHOLE = 1e-7, 1e-6
"""How near to 0 an artificial column is unused, and how near to 0 or 1 a route's value is whole."""


class MasterParams(NamedTuple):
    """The size and scale of the LP."""

    kept_columns: int = 1500
    """Routes left after trimming, which happens at twice the number."""
    kept_columns_per_request: int = 3
    """More of those."""
    cost_per_stop: float = 1000.0
    """A stop's cost as the solver sees it, which puts its tolerances below those of a proof."""
    violated_above: float = 1.05
    """A subset-row cut is added if its left-hand side is greater."""
    cuts_per_request: int = 2
    """The most new cuts of one round on any request."""


MASTER = MasterParams()


class RouteMaster:
    def __init__(self, goal: Goal, typical: float, sharpness: float) -> None:
        """`typical` is about a plan's cost per stop. `sharpness` divides the solver's tolerance on costs."""
        self.goal = goal
        self.routes = columns_of()
        """Their rows are their nodes."""
        self.cuts = np.zeros((0, 3), np.int64)
        """At most one route of a plan serves two or more of each cut's three requests."""
        self.values, self.duals, self.penalties = np.zeros(0), np.zeros(0), np.zeros(0)
        """`duals` has one for each request, then the count's."""
        self.objective, self.boxed = math.inf, True
        self._size = size = len(goal.costs) // 2
        self._factor = sharpness * MASTER.cost_per_stop / typical
        self._known: dict[bytes, None] = {}
        self._highs = highs = new_highs(presolve="off")
        nothing, slots = np.zeros(0, np.int32), np.arange(2 * size + 2, dtype=np.int32)
        highs.addRows(size + 1, np.ones(size + 1), np.ones(size + 1), 0, nothing, nothing, np.zeros(0))
        zeros, signs = np.zeros(len(slots)), np.repeat([1.0, -1.0], size + 1)
        highs.addCols(
            len(slots), zeros, zeros, zeros + math.inf, len(slots), slots, slots % (size + 1), signs
        )
        self._artificials = slots
        self.restrict(goal)

    def restrict(self, goal: Goal) -> None:
        """Allow only the routes, and the numbers of routes, that `goal` does."""
        self.goal = goal
        self._highs.changeRowBounds(self._size, goal.fewest, goal.most)
        uppers = np.where(np.isfinite(goal.priced(self.routes).costs), math.inf, 0.0)
        columns = np.arange(self.routes.size, dtype=np.int32) + len(self._artificials)
        self._highs.changeColsBounds(len(columns), columns, np.zeros(len(columns)), uppers)

    def box(self, centre: FloatArray, width: float) -> None:
        widths = np.append(np.full(self._size, width), width * self._size)
        costs = self._factor * np.concatenate([centre + widths, widths - centre])
        self._highs.changeColsCost(len(costs), self._artificials, costs)

    def add(self, routes: Columns) -> int:
        """Add those that are allowed and new, and return their number."""
        routes = self.goal.priced(routes)
        fresh = []
        for route in np.flatnonzero(np.isfinite(routes.costs)):
            key = routes.rows[routes.starts[route] : routes.starts[route + 1]].tobytes()
            if key not in self._known:
                self._known[key] = None
                fresh.append(route)
        routes = routes.take(np.array(fresh, np.int64))
        served = self.served(routes)
        entries = np.hstack([served, np.ones((routes.size, 1), bool), _in_cuts(served, self.cuts)])
        zeros = np.zeros(routes.size)
        self._highs.addCols(
            routes.size, routes.costs * self._factor, zeros, zeros + math.inf, *sparse_rows(entries)
        )
        self.routes = self.routes.joined(routes)
        return routes.size

    def add_cuts(self, cuts: IntArray) -> None:
        entries = np.pad(_in_cuts(self.served(self.routes), cuts).T, ((0, 0), (len(self._artificials), 0)))
        self._highs.addRows(
            len(cuts), np.full(len(cuts), -math.inf), np.ones(len(cuts)), *sparse_rows(entries)
        )
        self.cuts = np.vstack([self.cuts, cuts])

    def drop_idle_cuts(self) -> None:
        """Call it just after `solve`."""
        idle = self.penalties == 0
        rows = (np.flatnonzero(idle) + self._size + 1).astype(np.int32)
        self._highs.deleteRows(len(rows), rows)
        self.cuts, self.penalties = self.cuts[~idle], self.penalties[~idle]

    def served(self, routes: Columns) -> FloatArray:
        """(routes, requests) whether each route serves each request."""
        served = np.zeros((routes.size, self._size), bool)
        served[np.repeat(np.arange(routes.size), np.diff(routes.starts)), (routes.rows - 1) % self._size] = (
            True
        )
        return served

    def solve(self, deadline: Deadline) -> bool:
        """False if no optimum was reached."""
        if run_lp(self._highs, deadline) != highspy.HighsModelStatus.kOptimal:
            self._highs.clearSolver()
            if run_lp(self._highs, deadline) != highspy.HighsModelStatus.kOptimal:
                return False
        solution = self._highs.getSolution()
        values, duals = np.array(solution.col_value), np.array(solution.row_dual) / self._factor
        self.boxed = bool(values[self._artificials].max() > _ARTIFICIAL_ZERO)
        self.values = values[len(self._artificials) :]
        self.duals, self.penalties = duals[: self._size + 1], np.maximum(0.0, -duals[self._size + 1 :])
        self.objective = self._highs.getObjectiveValue() / self._factor
        return True

    def trim(self) -> None:
        """Forget the least promising routes, if there are many. Call it just after `solve`."""
        kept = MASTER.kept_columns + MASTER.kept_columns_per_request * self._size
        if self.routes.size < 2 * kept:
            return
        reduced_costs = np.array(self._highs.getSolution().col_dual)[len(self._artificials) :]
        dropped = np.sort(
            np.argsort(np.where(self.values > 0, -1.0, np.abs(reduced_costs)), kind="stable")[kept:]
        )
        self._highs.deleteCols(len(dropped), (dropped + len(self._artificials)).astype(np.int32))
        staying = np.delete(np.arange(self.routes.size), dropped)
        keys = list(self._known)
        self._known = dict.fromkeys(keys[route] for route in staying)
        self.routes, self.values = self.routes.take(staying), self.values[staying]


def _in_cuts(served: FloatArray, cuts: IntArray) -> FloatArray:
    """(routes, cuts) whether each route serves two or more of each cut's requests."""
    return served[:, cuts].sum(axis=2) >= 2


def sparse_rows(entries: BoolArray) -> tuple[int, IntArray, IntArray, FloatArray]:
    """The rows of a 0-1 matrix, as HiGHS takes them."""
    rows, columns = np.nonzero(entries)
    starts = np.searchsorted(rows, np.arange(len(entries))).astype(np.int32)
    return len(rows), starts, columns.astype(np.int32), np.ones(len(rows))


def violated_cuts(served: FloatArray, values: FloatArray, count: int) -> IntArray:
    """(up to `count`, 3) the most violated subset-row cuts (Jepsen and others 2008), few on any request."""
    fractional = (values > _WHOLE) & (values < 1 - _WHOLE)
    served, values = served[fractional].astype(np.float64), values[fractional]
    pairs = served.T * values @ served
    found = []
    for first in range(served.shape[1]):
        others = first + 1 + np.flatnonzero(pairs[first, first + 1 :])
        triples = served[:, others].T * (values * served[:, first]) @ served[:, others]
        usage = (
            pairs[first, others] + pairs[first, others, None] + pairs[np.ix_(others, others)] - 2 * triples
        )
        found += [
            (-usage[a, b], first, others[a], others[b])
            for a, b in np.argwhere(np.triu(usage, 1) > MASTER.violated_above)
        ]
    uses, cuts = np.zeros(served.shape[1], np.int64), []
    for _, *requests in sorted(found):
        if len(cuts) < count and uses[requests].max() < MASTER.cuts_per_request:
            uses[requests] += 1
            cuts.append(requests)
    return np.array(cuts, np.int64).reshape(-1, 3)
