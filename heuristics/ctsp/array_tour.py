"""A tour as an array, changed only by reversals that can be taken back."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import IntArray, Record, RecordArray
from ...core.jit import inlined, inner

JOURNAL_SIZE = 4096
_REVERSAL = np.dtype([("begin", np.int64), ("count", np.int64)], align=True)


class ArrayTour(NamedTuple):
    order: IntArray  # (nodes,)
    position: IntArray  # (nodes,) the inverse of `order`
    journal: RecordArray  # (JOURNAL_SIZE,) the reversals: `count` positions from `begin`
    entries: IntArray  # (1,) how much of the journal is filled


def array_tour(order: IntArray) -> ArrayTour:
    position = np.empty(len(order), np.int64)
    position[order] = np.arange(len(order))
    return ArrayTour(order.copy(), position, np.zeros(JOURNAL_SIZE, _REVERSAL), np.zeros(1, np.int64))


@inlined
def beside(tour: ArrayTour, node: int, step: int) -> int:
    """The next node for a step of 1, the one before for -1."""
    position = tour.position[node] + step
    return tour.order[0 if position == len(tour.order) else position]


@inlined
def between(tour: ArrayTour, first: int, node: int, last: int, step: int) -> bool:
    """Whether `node` is on the path from `first` to `last`, ends included, in the direction of `step`."""
    begin, middle, end = tour.position[first] * step, tour.position[node] * step, tour.position[last] * step
    return begin <= middle <= end if begin <= end else middle >= begin or middle <= end


@inner
def reverse(tour: ArrayTour, before: int, first: int, last: int) -> None:
    """Reverse the path from `first` to `last`, which `before` leads into; or the rest, if that is shorter."""
    size = len(tour.order)
    if beside(tour, before, 1) != first:
        first, last = last, first
    begin = tour.position[first]
    count = (tour.position[last] - begin) % size + 1
    if 2 * count > size:
        begin, count = (begin + count) % size, size - count
    reversal = tour.journal[tour.entries[0]]
    reversal["begin"], reversal["count"] = begin, count
    tour.entries[0] += 1
    _flip(tour.order, tour.position, begin, count)


@inner
def undo(tour: ArrayTour, entries: int) -> None:
    """Go back to when the journal had this many entries."""
    while tour.entries[0] > entries:
        tour.entries[0] -= 1
        reversal: Record = tour.journal[tour.entries[0]]
        _flip(tour.order, tour.position, reversal["begin"], reversal["count"])


@inner
def _flip(order: IntArray, position: IntArray, begin: int, count: int) -> None:
    # A negative index counts from the end, which carries both ends across the seam of the array.
    size = len(order)
    left, right = begin, begin + count - 1
    if right >= size:
        left, right = left - size, right - size
    while left < right:
        a, b = order[right], order[left]
        order[left], order[right] = a, b
        position[a], position[b] = left + size if left < 0 else left, right + size if right < 0 else right
        left += 1
        right -= 1
