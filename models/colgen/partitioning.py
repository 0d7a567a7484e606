"""The set-partitioning problem on HiGHS: its model, its LP and its MIP, and how far they can be trusted."""

import math
from typing import NamedTuple

import highspy
import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.deadline import Deadline
from ..highs import new_highs, run_lp, run_mip
from .columns import NO_QUOTAS, Columns, Quotas

_STATUS = highspy.HighsModelStatus
_SCALED_BITS = 20
"""Costs are scaled to about a million, by a power of two, which loses no digits."""
_PRUNING_ERROR, _DUAL_ERROR = 4e-6, 1e-7
"""HiGHS's tolerances on scaled costs: once for a node that it prunes, and for each column of a solution."""
_PRESOLVE_ENTRIES = 30_000
"""Presolve does not watch the clock, and takes minutes on larger models."""
_REPEATABLE_NODES = 1000


class Partition(NamedTuple):
    chosen: IntArray | None
    """The columns of the best partition found."""
    bound: float
    """No partition *into these columns* is cheaper. Infinite when there is none."""
    finished: bool = True
    """Whether precision alone keeps the bound from the best partition's cost."""


class Partitioning(NamedTuple):
    """Cover each of `rows` once with `fewest` to `most` of the columns, within the quotas."""

    columns: Columns
    rows: int
    fewest: float
    most: float
    quotas: Quotas = NO_QUOTAS

    def cost(self, chosen: IntArray) -> float:
        return math.fsum(self.columns.costs[chosen])

    def restricted(self, kept: IntArray) -> "Partitioning":
        return self._replace(columns=self.columns.take(kept))

    @property
    def coverable(self) -> bool:
        return bool(np.bincount(self.columns.rows, minlength=self.rows).all())

    @property
    def factor(self) -> float:
        """What the costs are multiplied by for the solver."""
        return 2.0 ** (_SCALED_BITS - math.frexp(np.abs(self.columns.costs).max(initial=0))[1])

    @property
    def error(self) -> float:
        """By how much the solver may overstate the least cost."""
        return (_PRUNING_ERROR + _DUAL_ERROR * self.rows) / self.factor if self.columns.costs.any() else 0.0


class LpSolution(NamedTuple):
    values: FloatArray  # (columns,)
    duals: FloatArray  # (rows + 1,) the last is the count's


def solve_mip(problem: Partitioning, deadline: Deadline) -> Partition:
    """The bound allows for `problem.error`."""
    if not problem.coverable:
        return Partition(None, math.inf)
    size, factor = problem.columns.size, problem.factor
    presolve = "on" if len(problem.columns.rows) < _PRESOLVE_ENTRIES else "off"
    highs = empty_model(problem.rows, problem.fewest, problem.most, problem.quotas, presolve=presolve)
    add_columns(highs, problem.columns, problem.quotas, factor, 1.0)
    integer = np.full(size, highspy.HighsVarType.kInteger.value, np.uint8)
    highs.changeColsIntegrality(size, np.arange(size, dtype=np.int32), integer)
    if deadline.iterations is not None:
        highs.setOptionValue("mip_max_nodes", _REPEATABLE_NODES)
    status = run_mip(highs, deadline)
    if status == _STATUS.kInfeasible:
        return Partition(None, math.inf)
    info = highs.getInfo()
    bound = info.mip_dual_bound / factor if info.valid and info.mip_dual_bound < math.inf else -math.inf
    if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return Partition(None, bound - problem.error, False)
    chosen = np.flatnonzero(np.array(highs.getSolution().col_value) > 0.5)
    return Partition(chosen, min(bound, problem.cost(chosen)) - problem.error, status == _STATUS.kOptimal)


def solve_lp(problem: Partitioning, deadline: Deadline) -> tuple[LpSolution | None, bool]:
    """The optimum if one was reached, and whether the LP was proved infeasible."""
    if not problem.coverable:
        return None, True
    highs = empty_model(problem.rows, problem.fewest, problem.most, problem.quotas, presolve="off")
    add_columns(highs, problem.columns, problem.quotas, problem.factor, math.inf)
    if (status := run_lp(highs, deadline)) != _STATUS.kOptimal:
        return None, status == _STATUS.kInfeasible
    solution = highs.getSolution()
    duals = np.array(solution.row_dual)[: problem.rows + 1] / problem.factor
    return LpSolution(np.array(solution.col_value), duals), False


def empty_model(rows: int, fewest: float, most: float, quotas: Quotas, **options: int | str) -> highspy.Highs:
    """A model with no columns yet. After the `rows`, one counts the columns, and then come the quotas."""
    highs, nothing = new_highs(**options), np.zeros(0, np.int32)
    lower = np.concatenate([np.ones(rows), [fewest], np.full(len(quotas.limits), -math.inf)])
    upper = np.concatenate([np.ones(rows), [most], quotas.limits])
    highs.addRows(len(lower), lower, upper, 0, nothing, nothing, np.zeros(0))
    return highs


def add_columns(highs: highspy.Highs, columns: Columns, quotas: Quotas, factor: float, upper: float) -> None:
    sides = 1 + len(quotas.limits)
    ends, side_rows = np.repeat(columns.starts[1:], sides), np.arange(-sides, 0) + highs.getNumRow()
    weights = np.vstack([np.ones(columns.size), quotas.weights[:, columns.kind_of() * (sides > 1)]])
    entries = np.insert(columns.rows, ends, np.tile(side_rows, columns.size))
    values = np.insert(np.ones(len(columns.rows)), ends, weights.T.ravel())
    starts = (columns.starts[:-1] + sides * np.arange(columns.size)).astype(np.int32)
    lower, uppers = np.zeros(columns.size), np.full(columns.size, upper)
    highs.addCols(columns.size, columns.costs * factor, lower, uppers, len(entries), starts, entries, values)
