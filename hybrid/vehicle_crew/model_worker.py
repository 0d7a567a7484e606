"""The worker that runs the model: bound, dive, dive on parts of the incumbent, and try to close the gap."""

import itertools
import math
from collections.abc import Iterator

from ...instances.crew.arrays import NEVER
from ...models.vehicle_crew import exact
from ...models.vehicle_crew.affordable import affordable
from ...models.vehicle_crew.arcs import duty_graph
from ...models.vehicle_crew.diving import Diver
from ...models.vehicle_crew.graph import TooLarge
from ...models.vehicle_crew.pricing import JointPricer
from ...models.vehicle_crew.relaxation import Relaxation
from ..engine.bounds import same
from .bounding import Integrated, independent_bound
from .closing import Closing
from .context import Context


def model_worker(context: Context, plans: bool = True) -> Iterator[None]:
    """Without `plans`, it only bounds those of another method, and ends when that is done."""
    deadline, small, params = context.run.deadline, context.trips <= exact.MAX_TRIPS, context.params
    ceiling, labels = context.upper_bound, params.closing.first_labels
    data = affordable(context.data, ceiling)
    try:
        pricer = JointPricer(*duty_graph(data))
    except TooLarge:
        if context.free_blocks:
            context.run.note(
                "The timetable is too large for the integrated LP, so the bound is the independent one."
            )
        return (yield from independent_bound(context, deadline.part()))
    closing = Closing(context, pricer, plans)
    if small and closing.solve_outright(labels, deadline.part(params.closing.outright_share)):
        return
    yield from _brief_independent_bound(context)
    lp = Integrated(context, pricer)
    yield from lp.open(deadline.part(params.bound.opening_share))
    if not plans:
        return (yield from lp.tighten(params.bound.bounds_without_dives, deadline))
    dives = _Dives(context, lp)
    for turn in itertools.count():
        if context.free_blocks:
            yield from dives.one_set(turn)
        if (
            params.bound.collapse * context.upper_bound < ceiling
            and affordable(context.data, context.upper_bound).duty.weights != data.duty.weights
        ):
            return (yield from model_worker(context))
        yield from lp.tighten(params.bound.bounds_per_turn, deadline.part(params.bound.tightening_share))
        labels = min(exact.MAX_LABELS, 2 * labels)
        if small and math.isfinite(context.upper_bound):
            seconds = params.closing.first_seconds + turn
            closing.close(lp, labels, deadline.part(params.closing.time_share, seconds))
        elif small and closing.solve_outright(labels, deadline.part(params.closing.outright_share)):
            return
        if context.exhausted:
            return
        yield


def _brief_independent_bound(context: Context) -> Iterator[None]:
    deadline, limits, params = context.run.deadline, context.data.duty.limits, context.params.bound
    driving_binds = limits.max_stretch < limits.max_work - limits.signing
    share = params.independent_share_under_limits if driving_binds else params.independent_share
    steps = deadline.iterations and math.ceil(share * deadline.iterations)
    return itertools.islice(independent_bound(context, deadline.part(share)), steps)


class _Dives:
    def __init__(self, context: Context, lp: Integrated) -> None:
        self._context, self._lp, self._diver = context, lp, Diver(context.data, context.run.seed)
        self._roots: dict[float, Relaxation] = {}

    def one_set(self, turn: int) -> Iterator[None]:
        """One dive from nothing, and a few that keep part of the incumbent."""
        context, params = self._context, self._context.params.diving
        deadline, root = context.run.deadline.part(params.time_share), self._root(turn)
        yield from root.converge(params.root_tolerance, params.root_rounds, deadline.part(params.root_share))
        count = math.floor(
            root.master.values.sum() + params.count_rounding[turn % len(params.count_rounding)]
        )
        for number in range(1 + params.partial_dives):
            base = context.incumbent.plan if number else None
            if base is not None:
                duties = int((base.driver < 0).sum())
                count = duties - (number == 1 and count < duties)
            node, rounds = root.with_count(count), params.recount_rounds if base is None else 0
            yield from node.converge(params.recount_tolerance, rounds, deadline.part(params.recount_share))
            if (draft := (yield from self._diver.dive(node, base, deadline))) is None:
                return
            known = context.upper_bound
            if not same(context.cost_if_legal(draft), known) or known == math.inf:
                context.incumbent.drafts.append(draft)

    def _root(self, turn: int) -> Relaxation:
        duty, shares = self._context.data.duty, self._context.params.diving.vehicle_change_shares
        if duty.weights.vehicle_change == 0 and duty.limits.same_vehicle_gap >= NEVER:
            return self._lp.free
        share = shares[turn % len(shares)]
        if share not in self._roots:
            self._roots[share] = self._lp.free.with_vehicle_change_share(share)
        return self._roots[share]
