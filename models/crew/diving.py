"""Plans from the LP: fix the duties that it uses most, generate columns for the trips left, and repeat."""

import math
from collections.abc import Generator, Sequence

import numpy as np

from ...core.arrays import RandomState
from ...core.deadline import Deadline, now
from ...core.rng import below
from ..colgen.columns import columns_of
from ..colgen.diving import columns_to_fix
from .params import DIVING
from .pricing import with_costs
from .relaxation import Relaxation

Duties = list[list[int]]


def dive(
    root: Relaxation, kept: Sequence[Sequence[int]], cutoff: float, deadline: Deadline
) -> Generator[None, None, Duties | None]:
    """Legal duties to add to `kept`. They may leave trips out.

    None if it seems that they must cost over `cutoff`, or time runs out.
    """
    taken = np.zeros(len(root.data.start), bool)
    taken[[trip for duty in kept for trip in duty]] = True
    trips_left, duties, node, fixed = np.arange(len(taken)), [], root, len(kept)
    margin = DIVING.cutoff_margin * root.scale.duty
    while not taken.all():
        trips_left, node, began = trips_left[~taken], node.without(taken, fixed), now()
        for _ in range(DIVING.rounds if duties else DIVING.first_rounds if kept else 0):
            if not node.step(deadline):
                return None
            yield
            if node.error < DIVING.tolerance:
                break
        if node.error < DIVING.trusted_error and node.estimate() > cutoff + margin:
            return None
        taken, fixed = np.zeros(len(trips_left), bool), 0
        values = node.master.values
        # A step's time falls with the square of the trips left, so this share ends the dive in time.
        timely_share = 0 if deadline.iterations else (now() - began) / max(deadline.remaining(), 1e-3)
        wanted = math.ceil(max(DIVING.fixed_share, timely_share) * values.sum())
        order = np.argsort(-values)[: min(np.count_nonzero(values), len(trips_left))]
        for column, trips in columns_to_fix(node.master, order, wanted, taken):
            duties.append(trips_left[trips].tolist())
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
    reduced_costs = own.costs - own.sums(master.duals) - master.count_dual
    badness = np.sqrt(np.maximum(reduced_costs, 0) + DIVING.weight_floor * root.scale.duty)
    duty_of = np.empty(count, np.int64)
    duty_of[own.rows] = np.repeat(np.arange(own.size), np.diff(own.starts))
    used, values = master.columns.take(master.values > 0), master.values[master.values > 0]
    wanted = min(DIVING.max_freed_share * count, math.exp(draw.uniform(*np.log(DIVING.freed_trips))))
    freed, relatedness = np.zeros(own.size, bool), np.ones(own.size)
    while freed[duty_of].sum() < wanted:
        freed[np.argmax(np.where(freed, -1, relatedness * badness * draw.exponential(size=own.size)))] = True
        shared = values * used.sums(freed[duty_of].astype(float)) ** 2
        relatedness = np.bincount(duty_of[used.rows], np.repeat(shared, np.diff(used.starts)), own.size)
        relatedness = relatedness + DIVING.weight_floor
    duties = own.lists()
    return [duties[duty] for duty in np.flatnonzero(~freed)], [duties[duty] for duty in np.flatnonzero(freed)]
