"""Set partitioning on HiGHS: the restricted master of a column generation, and the MIP over columns."""

import math

import highspy
import numpy as np

from ...core.deadline import Deadline
from ..highs import run_lp
from .columns import NO_QUOTAS, Columns, Quotas, columns_of
from .partitioning import Partition, Partitioning, add_columns, empty_model, solve_mip
from .refinement import Refinement, is_precise

_STATUS = highspy.HighsModelStatus


class SimplexMaster:
    """Cover each row once with `fewest` to `most` columns. Its value is no bound until pricing says so.

    Artificial columns at `penalty` keep it feasible. Costs are divided by `scale` for the solver.
    """

    def __init__(
        self, rows: int, fewest: float, most: float, penalty: float, scale: float, quotas: Quotas = NO_QUOTAS
    ) -> None:
        self.columns = columns_of()
        self.values = np.zeros(0)
        self.duals, self.count_dual, self.objective = np.zeros(rows), 0.0, math.inf
        self.quota_duals = np.zeros(len(quotas.limits))
        self._scale, self._penalty, self._quotas = scale, penalty, quotas
        self._highs = empty_model(rows, fewest, most, quotas, presolve="off", simplex_strategy=4)
        # One adds to each row and to the count, and one takes from the count and from each quota.
        self._artificial = count = rows + 2 + len(quotas.limits)
        slots = np.arange(count, dtype=np.int32)
        costs, uppers = np.full(count, penalty / scale), np.full(count, math.inf)
        entries, values = (slots - (slots > rows)).astype(np.int32), np.where(slots > rows, -1.0, 1.0)
        self._highs.addCols(count, costs, np.zeros(count), uppers, count, slots, entries, values)

    def add(self, columns: Columns) -> int:
        """Returns how many were new."""
        fresh = columns.new_to(self.columns, len(self.duals))
        self.columns = self.columns.joined(fresh)
        # A column dearer than the artificial ones on its rows is never used, and a huge cost upsets HiGHS.
        useless = 2 * self._penalty * (np.diff(fresh.starts) + 1 + len(self.quota_duals))
        capped = fresh._replace(costs=np.minimum(fresh.costs, useless))
        add_columns(self._highs, capped, self._quotas, 1 / self._scale, math.inf)
        return fresh.size

    def solve(self, deadline: Deadline) -> bool:
        """False if no optimum was reached."""
        if run_lp(self._highs, deadline) != _STATUS.kOptimal:
            return False
        solution = self._highs.getSolution()
        duals = self._scale * np.array(solution.row_dual)
        rows = len(self.duals)
        self.duals, self.count_dual, self.quota_duals = duals[:rows], float(duals[rows]), duals[rows + 1 :]
        self.values = np.array(solution.col_value)[self._artificial :]
        self.objective = self._scale * self._highs.getObjectiveValue()
        return True


def best_partition(
    columns: Columns, rows: int, fewest: float, most: float, deadline: Deadline, quotas: Quotas = NO_QUOTAS
) -> Partition:
    """The cheapest way to cover each row once with `fewest` to `most` of the columns. No cost is negative.

    The solver's tolerances follow the largest cost. Where that shows, it solves again without the columns
    that alone cost more than its partition, and what is still too large is left to `Refinement`.
    """
    problem, kept = Partitioning(columns, rows, fewest, min(most, rows), quotas), np.arange(columns.size)
    best = solve_mip(problem, deadline)
    while best.chosen is not None and not is_precise(problem, cost := problem.cost(best.chosen)):
        affordable = np.flatnonzero(problem.columns.costs <= cost)
        rest, chosen = problem.restricted(affordable), np.searchsorted(affordable, best.chosen)
        rescaled, problem, kept = rest.error < problem.error, rest, kept[affordable]
        if not rescaled:
            best = Refinement(problem, chosen, best.bound, deadline).solve()
            break
        again = solve_mip(problem, deadline)
        if again.chosen is not None:
            chosen = min(again.chosen, chosen, key=problem.cost)
        best = Partition(chosen, min(max(best.bound, again.bound), problem.cost(chosen)), again.finished)
    return best if best.chosen is None else best._replace(chosen=kept[best.chosen])
