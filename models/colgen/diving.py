"""Diving: fix the columns that the master likes best, generate columns for the rows left, and repeat."""

import math
from collections.abc import Callable, Generator, Iterator
from typing import NamedTuple, Protocol, Self, TypeVar

import numpy as np

from ...core.arrays import BoolArray, IntArray
from ...core.deadline import Deadline, now
from .columns import Columns, columns_of
from .proximal import ProximalMaster

MOST_RESUMED_STEP = 3.0
"""The longest step size that a dive takes over from a solved master. Fixing columns unsettles its duals."""


class DiveParams(NamedTuple):
    """How boldly a dive fixes columns, and how well it solves the LPs between.

    Attributes:
        share: Of the columns or the finer choices left in the LP's solution, how many a step fixes at least.
        nearly_whole: A column with a greater value is fixed as well.
        noise: Columns are ranked by their values, each less a random share up to this.
        rounds: Of column generation, at most, after each step.
        first_rounds: The same before the first step, if some columns are kept.
        tolerance: The error at which those rounds end.
        trusted_error: Below it, the LP's value is compared with the cutoff.
        haste: Short of time, a step fixes this many times the share of the time left that it took.
        quota_slack: By how many columns a fixed one may seem to pass a quota.
    """

    share: float = 0.03
    nearly_whole: float = 0.8
    noise: float = 0.0
    rounds: int = 10
    first_rounds: int = 30
    tolerance: float = 0.02
    trusted_error: float = 0.1
    haste: float = 2.0
    quota_slack: float = 0.25


class Node(Protocol):
    """An LP in a dive."""

    master: ProximalMaster

    @property
    def error(self) -> float: ...

    def estimate(self) -> float: ...

    def converge(self, tolerance: float, rounds: int, deadline: Deadline) -> Iterator[None]: ...

    def without(self, rows: BoolArray, duties: IntArray) -> Self: ...


NodeT = TypeVar("NodeT", bound=Node)
Branch = Callable[[NodeT, float, float, np.random.Generator], NodeT | None]
"""Given a share and a noise, the LP with about that share of finer choices made. None if none are left."""


def dive(
    root: NodeT,
    kept: Columns,
    cutoff: float,
    params: DiveParams,
    seed: int,
    deadline: Deadline,
    branch: Branch[NodeT] | None = None,
) -> Generator[None, None, Columns | None]:
    """Columns to add to `kept`. They share no row, and may leave some out.

    None if it seems that they must cost over `cutoff`. So too when time runs out, unless it has no
    cutoff: it then rounds what is left at once. For as long as it can `branch`, it fixes only the columns
    that are nearly whole.
    """
    taken, kinds = np.zeros(len(root.master.duals), bool), root.master.quotas.weights.shape[1]
    taken[kept.rows] = True
    names, added, fixed, node = np.arange(len(taken)), columns_of(), kept, root
    draw, rounds = np.random.default_rng(seed), params.first_rounds * bool(kept.size)
    while not taken.all():
        node = node.without(taken, np.bincount(fixed.kind_of(), minlength=kinds))
        names, began = names[~taken], now()
        yield from node.converge(params.tolerance, rounds, deadline)
        if deadline.expired() and cutoff == math.inf:
            order = np.argsort(-node.master.values)[: np.count_nonzero(node.master.values)]
            return added.joined(_fix(node.master, order, len(order), params)[0].renumbered(names))
        if deadline.expired() or (node.error < params.trusted_error and node.estimate() > cutoff):
            return None
        # A step's time falls with the rows left, so about this share ends the dive in time.
        hurry = 0 if deadline.iterations else (now() - began) / max(deadline.remaining(), 1e-3)
        share = max(params.share, min(params.haste * hurry, 1))
        narrower = branch and branch(node, share, params.noise, draw)
        values = (node := narrower or node).master.values
        ranks = values * (1 - params.noise * draw.random(len(values)))
        order = np.argsort(-ranks)[: min(np.count_nonzero(values), len(names))]
        fixed, taken = _fix(node.master, order, 0 if narrower else math.ceil(share * values.sum()), params)
        if not (fixed.size or narrower):
            break
        added, cutoff = added.joined(fixed.renumbered(names)), cutoff - fixed.costs.sum()
        rounds = params.rounds
    return added


def _fix(
    master: ProximalMaster, order: IntArray, wanted: int, params: DiveParams
) -> tuple[Columns, BoolArray]:
    """The first `wanted` columns of `order` that share no row, and any near 1; and their rows."""
    taken, chosen = np.zeros(len(master.duals), bool), []
    weights, limits = master.quotas
    # A quota's room, if all that the LP chooses besides were of the kind that it likes best.
    room = limits - weights.min(axis=1) * master.values.sum() + params.quota_slack
    candidates = master.columns.take(order)
    for column, rows, kind in zip(order.tolist(), candidates.lists(), candidates.kinds.tolist(), strict=True):
        if (wanted > len(chosen) or master.values[column] > params.nearly_whole) and not taken[rows].any():
            uses = weights[:, kind] - weights.min(axis=1)
            if (uses <= np.maximum(room, 0)).all():
                taken[rows], room = True, room - uses
                chosen.append(column)
    return master.columns.take(np.array(chosen, np.int64)), taken
