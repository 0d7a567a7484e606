"""Judging whole duties for the searches, with a type for each and the caps on those."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.jit import inlined, inner, kernel, local_record
from .arrays import DutyData, type_caps
from .resources import LABEL, VIOLATION, finish, follow, value_as
from .type_choice import cheapest_types

NO_TYPE = -1
"""That of an empty duty."""


class Evaluation(NamedTuple):
    """A duty is legal as its `type` when `excess` and `shortfall`, which `Verdict` explains, are 0."""

    cost: float
    excess: int
    shortfall: int
    type: int
    splits: int


@inner
def evaluate(data: DutyData, duty: IntArray, length: int, full: int) -> Evaluation:
    """Judge `duty[:length]` as the type that suits it best. An empty duty is free.

    `full` has a bit for each type that has reached its cap. Taking one counts as breaking a rule.
    """
    best, least = Evaluation(0.0, 0, 0, NO_TYPE, 0), 0
    if length > 0:
        label = local_record(LABEL)
        follow(data, duty, length, label)
        for kind in range(len(data.types)):
            cost, excess, shortfall = finish(data, data.types[kind], label, data.pieces[duty[length - 1]])
            violation = excess + shortfall + VIOLATION * (full >> kind & 1)
            if kind == 0 or violation < least or (violation == least and cost < best.cost):
                best, least = Evaluation(cost, excess, shortfall, kind, label.splits + 0), violation
    return best


@kernel
def costs_by_type(data: DutyData, starts: IntArray, pieces: IntArray) -> FloatArray:
    """(duties, types), infinite if illegal. Duty `d` is `pieces[starts[d]:starts[d + 1]]`, never empty."""
    costs, label = np.empty((len(starts) - 1, len(data.types))), local_record(LABEL)
    for duty in range(len(costs)):
        first, last = starts[duty], starts[duty + 1]
        follow(data, pieces[first:last], last - first, label)
        for kind in range(len(data.types)):
            costs[duty, kind] = value_as(data, kind, label, data.pieces[pieces[last - 1]])
    return costs


def best_types(data: DutyData, duties: Sequence[Sequence[int]]) -> IntArray:
    """For each duty, the type that makes a plan cheapest within the caps. `NO_TYPE` for an illegal duty."""
    if len(data.types) == 1:
        return np.zeros(len(duties), np.int64)
    starts = np.cumsum([0, *map(len, duties)])
    costs = costs_by_type(data, starts, np.fromiter(chain(*duties), np.int32))
    kinds, legal = np.full(len(duties), NO_TYPE), np.isfinite(costs).any(axis=1)
    kinds[legal] = cheapest_types(costs[legal], type_caps(data, len(duties)).tolist())
    return kinds


@inlined
def all_but(kind: int) -> int:
    """The `full` that leaves a duty only this type, or any if it is `NO_TYPE`."""
    return 0 if kind == NO_TYPE else ~(1 << kind)


@inlined
def count_type(counts: IntArray, kind: int, change: int) -> None:
    """`counts` has the duties of each type, and then their total."""
    if kind != NO_TYPE:
        counts[kind] += change
        counts[len(counts) - 1] += change


@inlined
def full_types(data: DutyData, counts: IntArray, duties: int) -> int:
    """A bit for each type that has no room for one more, in a plan of so many `duties`."""
    full = 0
    for kind in range(len(data.types)):
        rules, more = data.types[kind], counts[kind] + 1
        full |= (
            more > rules.max_count or more * rules.share_denominator > duties * rules.share_numerator
        ) << kind
    return full


@inlined
def beyond_caps(data: DutyData, counts: IntArray) -> int:
    """How many duties pass the caps on their types."""
    beyond, duties = 0, counts[len(counts) - 1]
    for kind in range(len(data.types)):
        rules, count = data.types[kind], counts[kind]
        if count > rules.max_count or count * rules.share_denominator > duties * rules.share_numerator:
            beyond += count - min(rules.max_count, duties * rules.share_numerator // rules.share_denominator)
    return beyond
