"""Set partitioning to full precision, where every good partition holds a huge cost among small ones.

A solver's tolerances follow its largest cost, and hide the small ones. But under any duals a partition costs
their sum plus its columns' reduced costs. With the LP's duals the sum holds the huge part, and the columns
that could improve on the best partition have small reduced costs: the MIP over those is precise. Where the
LP's own gap is huge, branch and bound shrinks it first.
"""

import math
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.deadline import Deadline
from ...core.rounding import rounding_noise, tolerance
from .partitioning import Partition, Partitioning, solve_lp, solve_mip

_MAX_NODES = 400
_FRACTIONAL = 1e-6
_SIGNIFICAND_BITS = 52


class _Node(NamedTuple):
    kept: IntArray  # the columns still allowed
    fewest: float
    most: float
    bound: float


def is_precise(problem: Partitioning, cost: float) -> bool:
    """Whether the solver's error is too small to keep a gap at this `cost` open."""
    return problem.error <= tolerance(cost) / 4


class Refinement:
    def __init__(self, problem: Partitioning, chosen: IntArray, bound: float, deadline: Deadline) -> None:
        """`chosen` and `bound` are the best partition and bound so far."""
        self._problem, self._chosen, self._deadline = problem, chosen, deadline
        self._open = [_Node(np.arange(problem.columns.size), problem.fewest, problem.most, bound)]
        self._least_closed, self._finished = math.inf, True

    def solve(self) -> Partition:
        for _ in range(_MAX_NODES):
            if not self._open or self._deadline.expired():
                break
            self._visit(self._open.pop())
        bound = min(self._cost, self._least_closed, *(node.bound for node in self._open))
        return Partition(self._chosen, bound, self._finished and not self._deadline.expired())

    @property
    def _cost(self) -> float:
        return self._problem.cost(self._chosen)

    def _offer(self, chosen: IntArray) -> None:
        self._chosen = min(self._chosen, chosen, key=self._problem.cost)

    def _visit(self, node: _Node) -> None:
        problem = self._problem.restricted(node.kept)._replace(fewest=node.fewest, most=node.most)
        lp, infeasible = solve_lp(problem, self._deadline)
        if lp is None:
            self._least_closed = min(self._least_closed, math.inf if infeasible else node.bound)
            return
        fractions = np.minimum(lp.values, 1 - lp.values)
        if fractions.max() < _FRACTIONAL:
            self._offer(node.kept[lp.values > 0.5])
        duals = _summable(lp.duals)
        count_dual = float(duals[-1])
        count = node.fewest if count_dual > 0 else node.most
        dual_sum = math.fsum([*duals[:-1], count_dual * count])
        reduced_costs = problem.columns.costs - (problem.columns.sums(duals) + count_dual)
        floor = dual_sum + node.most * min(0.0, reduced_costs.min())
        room = self._cost - floor + rounding_noise(self._cost)
        if room < 0:
            return
        hopeful = np.flatnonzero(reduced_costs <= room)
        rest = node._replace(kept=node.kept[hopeful], bound=max(node.bound, floor))
        shifted = problem._replace(columns=problem.columns._replace(costs=reduced_costs)).restricted(hopeful)
        if count_dual and node.fewest < node.most:
            # The count's dual is a constant only at one count.
            others = rest._replace(fewest=count + 1) if count_dual > 0 else rest._replace(most=count - 1)
            self._open += [others, rest._replace(fewest=count, most=count)]
        elif is_precise(shifted, self._cost) or fractions[hopeful].max(initial=0) < _FRACTIONAL:
            self._close(rest, shifted, dual_sum)
        else:
            self._branch(rest, shifted, int(fractions[hopeful].argmax()))

    def _close(self, node: _Node, shifted: Partitioning, dual_sum: float) -> None:
        found = solve_mip(shifted, self._deadline)
        if found.chosen is not None:
            self._offer(node.kept[found.chosen])
        self._least_closed = min(self._least_closed, max(node.bound, dual_sum + found.bound))
        self._finished &= found.finished

    def _branch(self, node: _Node, problem: Partitioning, column: int) -> None:
        """Either the column is left out, or all others that share a row with it are."""
        other_rows = np.ones(problem.rows, bool)
        other_rows[problem.columns.take(np.array([column])).rows] = False
        compatible = problem.columns.within(other_rows)
        compatible[column] = True
        self._open += [
            node._replace(kept=kept) for kept in (np.delete(node.kept, column), node.kept[compatible])
        ]


def _summable(duals: FloatArray) -> FloatArray:
    """Nearly the same duals, on a grid so coarse that adding them up rounds nothing."""
    grid = 2.0 ** (math.frexp(np.abs(duals).sum())[1] - _SIGNIFICAND_BITS)
    return np.round(duals / grid) * grid
