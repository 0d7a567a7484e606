"""The worker that runs the model: bound, dive, dive on parts of the incumbent, and try to close the gap."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from ...heuristics.vehicle_crew.evaluation import new_plan
from ...instances.duties.arrays import NONE
from ...instances.vehicle_crew.arrays import Schedule
from ...instances.vehicles.arrays import chains
from ...models.colgen.columns import Columns, columns_of
from ...models.colgen.diving import dive
from ...models.duties.relaxation import Relaxation
from ...models.vehicle_crew import exact
from ...models.vehicle_crew.changes import changes_matter
from ...models.vehicle_crew.diving import DIVE, PlanColumns, duties_to_keep
from ...models.vehicle_crew.links import TooLarge
from ...models.vehicle_crew.network import Network, joint_network
from ...models.vehicle_crew.pricing import JointPricing
from ...models.vehicle_crew.relaxation import with_changes_charged, with_count
from ..engine.bounds import same
from .bounding import Integrated
from .closing import Closing
from .context import Context
from .coupling import Coupled


def model_worker(context: Context, plans: bool = True) -> Iterator[None]:
    """Without `plans`, it only bounds those of another method, and ends when that is done."""
    deadline, small, params = context.run.deadline, context.trips <= exact.MAX_TRIPS, context.params
    ceiling, listed = context.upper_bound, params.closing.first_listed
    if context.is_city:
        return (yield from Coupled(context).tighten(deadline))
    try:
        pricing = JointPricing(joint_network(context.data))
    except TooLarge:
        return (yield from Coupled(context).tighten(deadline))
    closing = Closing(context, pricing, plans)
    if small and closing.solve_outright(listed, deadline.part(params.closing.outright_share)):
        return
    yield from _brief_coupled_bound(context)
    lp = Integrated(context, pricing)
    yield from lp.open(deadline.part(params.bound.opening_share))
    if not plans:
        return (yield from lp.tighten(params.bound.bounds_without_dives, deadline))
    dives = _Dives(context, lp, pricing.network)
    for turn in itertools.count():
        if context.free_blocks:
            yield from dives.one_set(turn)
        if params.bound.collapse * context.upper_bound < ceiling < math.inf:
            return (yield from model_worker(context))
        yield from lp.tighten(params.bound.bounds_per_turn, deadline.part(params.bound.tightening_share))
        listed = min(exact.MAX_DUTIES, 2 * listed)
        if small and math.isfinite(context.upper_bound):
            seconds = params.closing.first_seconds + turn
            closing.close(lp, listed, deadline.part(params.closing.time_share, seconds))
        elif small and closing.solve_outright(listed, deadline.part(params.closing.outright_share)):
            return
        if context.exhausted:
            return
        yield


def _brief_coupled_bound(context: Context) -> Iterator[None]:
    deadline, share = context.run.deadline, context.params.coupling.brief_share
    steps = deadline.iterations and math.ceil(share * deadline.iterations)
    return itertools.islice(Coupled(context).tighten(deadline.part(share)), steps)


class _Dives:
    def __init__(self, context: Context, lp: Integrated, network: Network) -> None:
        self._context, self._lp, self._network = context, lp, network
        self._plans, self._draw = PlanColumns(context.data, network), np.random.default_rng(context.run.seed)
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
            base = context.incumbent.plan if number or context.instance.locked_duties else None
            if base is not None:
                duties = int((base.driver < 0).sum())
                count = duties - (number == 1 and count < duties)
            node, rounds = with_count(root, count), params.recount_rounds if base is None else 0
            yield from node.converge(params.recount_tolerance, rounds, deadline.part(params.recount_share))
            kept, seed = columns_of() if base is None else self._kept(base), int(self._draw.integers(1 << 40))
            if (added := (yield from dive(node, kept, math.inf, DIVE, seed, deadline))) is None:
                return
            draft, known = self._plans.schedule(kept.joined(added), base), context.upper_bound
            if not same(context.cost_if_legal(draft), known) or known == math.inf:
                context.incumbent.drafts.append(draft)
            if deadline.expired():
                return

    def _kept(self, plan: Schedule) -> Columns:
        """Some of its duties, with all that are locked."""
        data, duties = self._context.data, chains(plan.driver)
        types = new_plan(data, plan).nodes["type"][self._context.trips :][: len(duties)]
        locked = data.duty.pieces["forced_previous"][[duty[0] for duty in duties]] == NONE
        return self._plans.columns(plan, types.tolist()).take(duties_to_keep(plan, self._draw) | locked)

    def _root(self, turn: int) -> Relaxation:
        if not changes_matter(self._network.duty):
            return self._lp.free
        shares = self._context.params.diving.vehicle_change_shares
        if (share := shares[turn % len(shares)]) not in self._roots:
            self._roots[share] = with_changes_charged(self._lp.free, self._network, share)
        return self._roots[share]
