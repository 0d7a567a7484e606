"""Plans from the LP: fix the duties that it uses most, generate columns for the trips left, and repeat."""

import math
from collections.abc import Generator, Sequence

import numpy as np

from ...core.arrays import RandomState
from ...core.deadline import Deadline, now
from ...core.rng import below
from ..colgen.columns import columns_of
from ..generation import columns_to_fix
from .pricing import with_costs
from .relaxation import Relaxation

Duties = list[list[int]]
_SHARE = 0.03
"""Of the duties left, how many a step fixes at least."""
_ROUNDS, _ERROR = 10, 0.02
_FREED_TRIPS = (120, 500)


def dive(
    root: Relaxation, kept: Sequence[Sequence[int]], cutoff: float, deadline: Deadline
) -> Generator[None, None, Duties | None]:
    """Legal duties to add to `kept`. They may leave trips out.

    None if it seems that they must cost over `cutoff`, or time runs out.
    """
    taken = np.zeros(len(root.data.start), bool)
    taken[[trip for duty in kept for trip in duty]] = True
    names, duties, node, fixed = np.arange(len(taken)), [], root, len(kept)
    while not taken.all():
        names, node, began = names[~taken], node.without(taken, fixed), now()
        for _ in range(_ROUNDS * (1 if duties else 3 if kept else 0)):
            if not node.step(deadline):
                return None
            yield
            if node.error < _ERROR:
                break
        if node.error < 0.1 and node.estimate() > cutoff + 0.01 * node.scale.duty:
            return None
        taken, fixed = np.zeros(len(names), bool), 0
        values = node.master.values
        # A step's time falls with the square of the trips left, so this share ends the dive in time.
        hurry = 0 if deadline.iterations else (now() - began) / max(deadline.remaining(), 1e-3)
        wanted = math.ceil(max(_SHARE, hurry) * values.sum())
        order = np.argsort(-values)[: min(np.count_nonzero(values), len(names))]
        for column, trips in columns_to_fix(node.master, order, wanted, taken):
            duties.append(names[trips].tolist())
            fixed, cutoff = fixed + 1, cutoff - float(node.master.columns.costs[column])
        if not fixed:
            break
    return duties


def duties_to_keep(
    root: Relaxation, plan: Sequence[Sequence[int]], random: RandomState
) -> tuple[Duties, Duties]:
    """Divide a plan into duties to keep and duties to plan anew.

    Those freed are one with a high reduced cost, and others whose trips the LP would like to mix with theirs.
    """
    master, count = root.master, len(root.data.start)
    draw = np.random.default_rng(below(random, 1 << 40))
    own = with_costs(root.data, columns_of(plan, np.zeros(len(plan))))
    waste = np.maximum(own.costs - own.sums(master.duals) - master.count_dual, 0) + 1e-3 * root.scale.duty
    duty_of = np.empty(count, np.int64)
    duty_of[own.rows] = np.repeat(np.arange(own.size), np.diff(own.starts))
    used, values = master.columns.take(master.values > 0), master.values[master.values > 0]
    wanted = min(0.7 * count, math.exp(draw.uniform(*np.log(_FREED_TRIPS))))
    freed, pull = np.zeros(own.size, bool), np.ones(own.size)
    while freed[duty_of].sum() < wanted:
        freed[np.argmax(np.where(freed, -1, pull * np.sqrt(waste) * draw.exponential(size=own.size)))] = True
        shared = values * used.sums(freed[duty_of].astype(float)) ** 2
        pull = 1e-3 + np.bincount(duty_of[used.rows], np.repeat(shared, np.diff(used.starts)), own.size)
    duties = own.lists()
    return [duties[duty] for duty in np.flatnonzero(~freed)], [duties[duty] for duty in np.flatnonzero(freed)]
