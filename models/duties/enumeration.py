"""Listing every legal duty whose reduced cost is under a threshold, by depth-first search."""

from typing import Any, NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.deadline import Deadline
from ...core.jit import kernel
from ...instances.duties.arrays import DutyData, most_pieces
from ...instances.duties.resources import LABEL, is_barred, last_start_after, link_between, missing_time
from ..colgen.columns import Columns, columns_of
from .costs import with_costs
from .label_bounds import extend_label, final_value, start_label
from .pricing import Pricer
from .subproblem import Subproblem
from .table import Completion

_SLICE = 3_000_000
"""Steps between two looks at the deadline."""
_STEPS_PER_DUTY = 3000
"""The search gives up after so many steps for each duty that it has room for."""
_PIECES_PER_DUTY = 40
"""The room for the duties' pieces, on average."""
_PROGRESS = np.dtype([("depth", "i8"), ("found", "i8")])


class _Search(NamedTuple):
    path: Any  # (longest duty + 2,) of LABEL. The first stands for no piece yet
    following: IntArray  # the same length: the next piece to try after each
    progress: Any  # (1,) of _PROGRESS. The depth is -1 at the end
    starts: IntArray  # the duties found, as in `Columns`
    rows: IntArray
    threshold: float


def enumerate_duties(
    pricer: Pricer, duals: FloatArray, thresholds: FloatArray, most: int, deadline: Deadline
) -> Columns | None:
    """All duties below the threshold of their type. None if they are too many, or time runs out."""
    duties = columns_of()
    for part in pricer.subproblems:
        ready = part.set_duals_tightly(duals, deadline)
        found = _enumerate(part, float(thresholds[part.kind]), most, deadline) if ready else None
        if found is None:
            return None
        duties = duties.joined(found).distinct()
        if duties.size > most:
            return None
    return with_costs(pricer.data, duties)


def all_duties(data: DutyData, most: int, deadline: Deadline) -> Columns | None:
    """Every legal duty, once for each type that it can be. None if they are too many, or time runs out."""
    thresholds = np.full(len(data.types), np.inf)
    return enumerate_duties(Pricer(data), np.zeros(len(data.pieces)), thresholds, most, deadline)


def _enumerate(part: Subproblem, threshold: float, most: int, deadline: Deadline) -> Columns | None:
    longest, table = most_pieces(part.data), part.table_below(threshold)
    search = _Search(
        np.zeros(longest + 2, LABEL),
        np.zeros(longest + 2, np.int64),
        np.zeros(1, _PROGRESS),
        np.zeros(most + 1, np.int64),
        np.empty(most * min(longest, _PIECES_PER_DUTY) + longest, np.int32),
        threshold,
    )
    for _ in range(1 + most * _STEPS_PER_DUTY // _SLICE):
        if deadline.expired() or not _descend(part.data, table, part.duals, search, _SLICE):
            break
        depth, count = search.progress[0]
        if depth < 0:
            rows, kinds = search.rows[: search.starts[count]].copy(), np.full(count, part.kind, np.int8)
            return Columns(search.starts[: count + 1], rows, np.zeros(count), kinds)
    return None


@kernel
def _descend(data: DutyData, table: Completion, duals: FloatArray, search: _Search, budget: int) -> bool:
    """Go on for `budget` steps. False when there is no room for another duty."""
    path, rules, progress = search.path, data.types[0], search.progress[0]
    while progress.depth >= 0 and budget > 0:
        budget -= 1
        depth = progress.depth
        label, position, longer = path[depth], int(search.following[depth]), path[depth + 1]
        if position == len(duals):
            progress.depth -= 1
            continue
        search.following[depth] += 1
        if depth == 0:
            bound = start_label(data, table, position, duals[position], longer)
        else:
            before, piece = data.pieces[label.position], data.pieces[position]
            if piece.start > min(last_start_after(rules, before), label.sign_on + rules.max_spread):
                progress.depth -= 1
                continue
            if is_barred(before, piece) or missing_time(data, before, piece) > 0:
                continue
            link = link_between(data, before, piece)
            bound = extend_label(data, table, label, link, position, duals[position], longer)
        if bound >= search.threshold:
            continue
        progress.depth += 1
        search.following[depth + 1] = position + 1
        if final_value(data, longer) < search.threshold:
            first = search.starts[progress.found]
            if progress.found + 1 == len(search.starts) or first + depth >= len(search.rows):
                return False
            for step in range(depth + 1):
                search.rows[first + step] = path[step + 1].position
            progress.found += 1
            search.starts[progress.found] = first + depth + 1
    return True
