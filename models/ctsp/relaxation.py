"""The LP relaxation, over some edges and some cuts.

A variable from 0 to 1 for each edge; two edges at each node; two edges leaving each cluster; and `cuts`.
Its value is not a bound until all edges are priced: see `pricing`.
"""

import math
from typing import Any

import highspy
import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.deadline import Deadline
from ...instances.ctsp.graph import Graph, distinct_edges, edge_lengths, twin_edges
from ..highs import new_highs, run_lp, set_options
from .cuts import Cuts, count_of, joined, no_cuts, row_bounds, rows_of, selected
from .network import EPSILON, network_of, starts
from .params import ROOT
from .pricing import Duals, duals_of, reduced_costs

FREE = -1
_MEAN_COST = 100.0
"""Of a good tour's edges, in the LP's unit."""
_USUAL_RESOLUTION = 5e-10
"""The share of a tour's length that HiGHS resolves at that mean cost. A finer one takes larger costs."""
_DEVEX = 1
_NO_LIMIT = 2**31 - 1
Status = highspy.HighsModelStatus


class Relaxation:
    """Costs are scaled for HiGHS's tolerances; all that goes in and out is in the instance's own units."""

    def __init__(
        self, graph: Graph, tour_length: float, deadline: Deadline, resolution: float = math.inf
    ) -> None:
        """`resolution` is the least difference between two tours' lengths that matters."""
        self.graph = graph
        self.size = len(graph.cluster)
        self.ceiling = 2.0 * tour_length
        self.edges = np.zeros((0, 2), np.int64)
        self.values = np.zeros(0)
        self.objective = -math.inf
        self.unit = min(tour_length, resolution / _USUAL_RESOLUTION) / self.size / _MEAN_COST
        self._deadline = deadline
        self._highs: Any = new_highs(
            presolve="off", simplex_dual_edge_weight_strategy=_DEVEX, simplex_scale_strategy=0
        )
        self._network = network_of(self.size, self.edges, self.values)
        self._fixed = np.zeros(0, np.int8)
        self._row_duals = np.zeros(0)
        self._cuts = no_cuts()
        self._age = np.zeros(0, np.int64)
        none, two = np.zeros(0, np.int32), np.full(self.size, 2.0)
        self._highs.addRows(self.size, two, two, 0, none, none, np.zeros(0))
        clusters = _cluster_sets(graph)
        self._equations = count_of(clusters)
        self.add_cuts(clusters, equations=True)

    def add_edges(self, edges: IntArray) -> int:
        """Returns how many were new."""
        edges = distinct_edges(edges)
        edges = edges[~np.isin(edges @ (self.size, 1), self.edges @ (self.size, 1))]
        count, costs = len(edges), np.minimum(edge_lengths(self.graph, edges), self.ceiling) / self.unit
        rows = rows_of(self._cuts, network_of(self.size, edges, costs))
        column = np.concatenate([np.repeat(np.arange(count), 2), rows.edge])
        row = np.concatenate(
            [edges.ravel(), self.size + np.repeat(np.arange(len(self._age)), np.diff(rows.start))]
        )
        entries = np.concatenate([np.ones(2 * count), rows.coefficient])
        order, start = np.argsort(column, kind="stable"), starts(np.bincount(column, minlength=count))
        forced = twin_edges(self.graph, edges)
        self._highs.addCols(
            count, costs, 1.0 * forced, np.ones(count), len(order), start[:-1], row[order], entries[order]
        )
        self._set_edges(
            np.concatenate([self.edges, edges]), np.append(self._fixed, np.where(forced, 1, FREE))
        )
        return count

    def keep_edges(self, wanted: BoolArray) -> None:
        """Drop the others, but for basic ones, whose loss would cost the basis."""
        basic = self._highs.getBasicVariables()[1]
        wanted = wanted | twin_edges(self.graph, self.edges)
        wanted[basic[basic >= 0]] = True
        self._highs.deleteCols(int((~wanted).sum()), np.flatnonzero(~wanted))
        self._set_edges(self.edges[wanted], self._fixed[wanted])

    def _set_edges(self, edges: IntArray, fixed: IntArray) -> None:
        self.edges, self._fixed = edges, fixed.astype(np.int8)
        self.values = np.zeros(len(edges))
        self._network = network_of(self.size, edges, np.zeros(len(edges)))

    def add_cuts(self, cuts: Cuts, equations: bool = False) -> None:
        rows, lower = rows_of(cuts, self._network), row_bounds(cuts)
        upper = lower if equations else np.full(len(lower), np.inf)
        self._highs.addRows(
            len(lower), lower, upper, len(rows.edge), rows.start[:-1], rows.edge, rows.coefficient
        )
        self._cuts, self._age = (
            joined(self._cuts, cuts),
            np.append(self._age, np.zeros(len(lower), np.int64)),
        )

    def drop_idle_cuts(self) -> None:
        """Drop the cuts that have had a dual of zero for a few solves. Call it straight after one."""
        basic = self._highs.getBasicVariables()[1]
        slack = np.zeros(len(self._row_duals), np.bool_)
        slack[-1 - basic[basic < 0]] = True
        dropped = (self._age >= ROOT.max_cut_age) & slack[self.size :]
        dropped[: self._equations] = False
        if dropped.any():
            self._highs.deleteRows(int(dropped.sum()), self.size + np.flatnonzero(dropped))
            self._cuts, self._age = selected(self._cuts, np.flatnonzero(~dropped)), self._age[~dropped]
            self._row_duals = np.delete(self._row_duals, self.size + np.flatnonzero(dropped))

    def unfixed(self) -> IntArray:
        """(edges,) the argument to `fix` that fixes only the edges between twins."""
        return np.where(twin_edges(self.graph, self.edges), 1, FREE).astype(np.int8)

    def fix(self, fixed: IntArray) -> None:
        """(edges,) 0, 1 or FREE."""
        changed = np.flatnonzero(fixed != self._fixed)
        self._highs.changeColsBounds(
            len(changed), changed, 1.0 * (fixed[changed] == 1), 1.0 * (fixed[changed] != 0)
        )
        self._fixed = fixed.copy()

    def solve(self) -> bool:
        """Whether an optimum was reached. Only then are the values and duals renewed."""
        status = run_lp(self._highs, self._deadline)
        if status not in (Status.kOptimal, Status.kInfeasible) and not self._deadline.expired():
            self._highs.clearSolver()
            status = run_lp(self._highs, self._deadline)
        if status != Status.kOptimal:
            return False
        solution = self._highs.getSolution()
        self.values, self._row_duals = np.array(solution.col_value), np.array(solution.row_dual)
        self.objective = self._highs.getObjectiveValue() * self.unit
        self._age = np.where(self._row_duals[self.size :] > EPSILON, 0, self._age + 1)
        return True

    def fractional(self) -> BoolArray:
        return np.minimum(self.values, 1.0 - self.values) >= EPSILON

    def tour(self) -> IntArray:
        """The nodes in order, when no value is fractional and no subtour cut is violated."""
        used = self.edges[self.values > 0.5]
        links = network_of(self.size, used, np.zeros(len(used))).head.reshape(self.size, 2).tolist()
        order = [0, links[0][0]]
        while len(order) < self.size:
            order.append(sum(links[order[-1]]) - order[-2])
        return np.array(order)

    def duals(self) -> Duals:
        return duals_of(self.graph, self.ceiling, self._cuts, self._equations, self._row_duals * self.unit)

    def bound_within(self, duals: Duals) -> tuple[float, FloatArray]:
        """The Lagrangian bound on tours that keep to the LP's edges as fixed, and the reduced costs."""
        reduced = reduced_costs(self.graph, duals, self.edges)
        paid = np.where(self._fixed == FREE, np.minimum(reduced, 0.0), reduced * self._fixed)
        return duals.constant + float(paid.sum()), reduced

    def proved_infeasible(self) -> bool:
        """Whether HiGHS's ray is a proof: duals that give a positive bound with all lengths zero."""
        if self._highs.getModelStatus() != Status.kInfeasible:
            return False
        _, exists, ray = self._highs.getDualRay()
        return (
            exists
            and self.bound_within(duals_of(self.graph, 0.0, self._cuts, self._equations, ray))[0] > EPSILON
        )

    def strong_branch(self, edges: IntArray, pivots: int) -> FloatArray:
        """(edges, 2) estimates of the objective with each edge at 0 and at 1, from a few pivots."""
        highs, basis, estimates = self._highs, self._highs.getBasis(), np.zeros((len(edges), 2))
        set_options(highs, simplex_iteration_limit=pivots)
        for index, edge in enumerate(edges.tolist()):
            for value in (0, 1):
                highs.changeColBounds(edge, value, value)
                infeasible = run_lp(highs, self._deadline) == Status.kInfeasible
                estimates[index, value] = math.inf if infeasible else highs.getObjectiveValue() * self.unit
                highs.setBasis(basis)
            highs.changeColBounds(edge, 0, 1)
        set_options(highs, simplex_iteration_limit=_NO_LIMIT)
        return estimates


def _cluster_sets(graph: Graph) -> Cuts:
    """The clusters whose equations the degrees do not imply."""
    count = len(graph.first_node) - 1
    clusters = Cuts(np.arange(len(graph.cluster)), graph.first_node, np.arange(count + 1))
    return selected(clusters, np.flatnonzero((np.diff(graph.first_node) > 1) & (count > 1)))
