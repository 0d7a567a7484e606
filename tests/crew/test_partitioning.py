"""The MIP over columns against every partition, when a few costs are huge."""

import math
import random
from functools import cache

import pytest

from tightgap.core.deadline import Deadline
from tightgap.models.colgen import refinement
from tightgap.models.colgen.columns import columns_of
from tightgap.models.colgen.master import best_partition

ROWS = 9


def random_columns(seed):
    """Single rows are always huge, so the LP often avoids a cost that every partition pays."""
    draw = random.Random(seed)
    huge = draw.choice([9999, 2**31 - 1, 1e9, 1e12, 1e14])
    lists = [[row] for row in range(ROWS)] + [
        draw.sample(range(ROWS), draw.choice([2, 2, 2, 3])) for _ in range(24)
    ]
    costs = [draw.randint(0, 40) + huge * (len(rows) == 1 or draw.random() < 0.3) for rows in lists]
    fewest = draw.choice([0, 0, 5])
    return lists, costs, fewest, draw.choice([5, 6, ROWS])


def least_cost(lists, costs, fewest, most):
    @cache
    def rest(left, count):
        if not left:
            return 0 if fewest <= count <= most else math.inf
        options = (
            cost + rest(left.difference(rows), count + 1)
            for rows, cost in zip(lists, costs, strict=True)
            if min(left) in rows and left.issuperset(rows)
        )
        return min(options, default=math.inf)

    return rest(frozenset(range(ROWS)), 0)


@pytest.mark.parametrize("nodes", [2, 400])
def test_the_bound_is_valid_and_with_enough_nodes_the_optimum_is_proved(monkeypatch, nodes):
    monkeypatch.setattr(refinement, "_MAX_NODES", nodes)
    for seed in range(60):
        lists, costs, fewest, most = random_columns(seed)
        optimum = least_cost(lists, costs, fewest, most)
        best = best_partition(columns_of(lists, costs), ROWS, fewest, most, Deadline())
        assert best.bound <= optimum, seed
        if optimum < math.inf:
            assert sorted(row for column in best.chosen for row in lists[column]) == list(range(ROWS)), seed
            assert fewest <= len(best.chosen) <= most, seed
            assert nodes == 2 or sum(costs[column] for column in best.chosen) == optimum < best.bound + 0.1, (
                seed
            )
