"""Set partitioning on HiGHS: the restricted master of a column generation, and the MIP over columns."""

import math
from typing import NamedTuple

import highspy
import numpy as np

from ..core.arrays import IntArray
from ..core.deadline import Deadline
from .columns import Columns, columns_of
from .highs import new_highs, run_lp, run_mip

_STATUS = highspy.HighsModelStatus


class SimplexMaster:
    """Cover each row once with `fewest` to `most` columns. Its value is no bound until pricing says so.

    Artificial columns at `penalty` keep it feasible. Costs are divided by `scale` for the solver.
    """

    def __init__(self, rows: int, fewest: float, most: float, penalty: float, scale: float) -> None:
        self.columns = columns_of()
        self.values = np.zeros(0)
        self.duals, self.count_dual, self.objective = np.zeros(rows), 0.0, math.inf
        self._scale = scale
        self._highs = _partitioning(rows, fewest, most, presolve="off", simplex_strategy=4)
        slots = np.arange(rows + 2, dtype=np.int32)
        self._highs.addCols(
            rows + 2,
            np.full(rows + 2, penalty / scale),
            np.zeros(rows + 2),
            np.full(rows + 2, math.inf),
            rows + 2,
            slots,
            np.minimum(slots, rows),
            np.where(slots > rows, -1.0, 1.0),
        )

    def add(self, columns: Columns) -> int:
        """Returns how many were new."""
        fresh = columns.new_to(self.columns, len(self.duals))
        self.columns = self.columns.joined(fresh)
        _add_columns(self._highs, fresh, 1 / self._scale, math.inf)
        return fresh.size

    def solve(self, deadline: Deadline) -> bool:
        """False if no optimum was reached."""
        if run_lp(self._highs, deadline) != _STATUS.kOptimal:
            return False
        solution = self._highs.getSolution()
        duals = self._scale * np.array(solution.row_dual)
        self.duals, self.count_dual = duals[:-1], float(duals[-1])
        self.values = np.array(solution.col_value)[len(duals) + 1 :]
        self.objective = self._scale * self._highs.getObjectiveValue()
        return True


class Partition(NamedTuple):
    chosen: IntArray | None
    """The columns of the best partition found."""
    bound: float
    """No partition *into these columns* is cheaper. Infinite when there is none."""


def best_partition(columns: Columns, rows: int, fewest: float, most: float, deadline: Deadline) -> Partition:
    """The cheapest way to cover each row once with `fewest` to `most` of the columns."""
    if not np.bincount(columns.rows, minlength=rows).all():
        return Partition(None, math.inf)
    # A power of two loses no digits, and costs near a million put the solver's tolerances out of sight.
    factor = 2.0 ** (20 - math.frexp(columns.costs.max())[1])
    # Presolve does not watch the clock, and takes minutes on many columns.
    highs = _partitioning(rows, fewest, most, presolve="on" if len(columns.rows) < 30_000 else "off")
    _add_columns(highs, columns, factor, 1.0)
    integer = np.full(columns.size, highspy.HighsVarType.kInteger.value, np.uint8)
    highs.changeColsIntegrality(columns.size, np.arange(columns.size, dtype=np.int32), integer)
    if deadline.iterations is not None:
        highs.setOptionValue("mip_max_nodes", 1000)
    if run_mip(highs, deadline) == _STATUS.kInfeasible:
        return Partition(None, math.inf)
    info = highs.getInfo()
    bound = info.mip_dual_bound / factor if info.valid and info.mip_dual_bound < math.inf else -math.inf
    if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return Partition(None, bound)
    chosen = np.flatnonzero(np.array(highs.getSolution().col_value) > 0.5)
    return Partition(chosen, min(bound, math.fsum(columns.costs[chosen])))


def _partitioning(rows: int, fewest: float, most: float, **options: int | str) -> highspy.Highs:
    """A model with no columns yet. Its last row counts them."""
    highs, nothing = new_highs(**options), np.zeros(0, np.int32)
    lower, upper = np.append(np.ones(rows), fewest), np.append(np.ones(rows), most)
    highs.addRows(rows + 1, lower, upper, 0, nothing, nothing, np.zeros(0))
    return highs


def _add_columns(highs: highspy.Highs, columns: Columns, factor: float, upper: float) -> None:
    entries = np.insert(columns.rows, columns.starts[1:], highs.getNumRow() - 1)
    starts = (columns.starts[:-1] + np.arange(columns.size)).astype(np.int32)
    lower, uppers = np.zeros(columns.size), np.full(columns.size, upper)
    highs.addCols(
        columns.size,
        columns.costs * factor,
        lower,
        uppers,
        len(entries),
        starts,
        entries,
        np.ones(len(entries)),
    )
