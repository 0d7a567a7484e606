"""The model as a worker: bound, dive, dive again on parts of the best plan, and try to close the gap."""

import itertools
import math
from collections.abc import Iterator

from ...core.deadline import Deadline
from ...core.rng import below
from ...models.colgen.columns import Columns, columns_of
from ...models.colgen.diving import dive
from ...models.crew.neighbourhood import duties_to_free
from ...models.duties.costs import with_costs
from ...models.duties.follow_ons import with_follow_ons
from ...models.duties.relaxation import Relaxation
from .closing import Closing
from .context import Context
from .params import MODEL, Budget
from .relaxations import Relaxations
from .search_worker import new_search, refine

_SEEDS = 1 << 40


def bound_worker(context: Context) -> Iterator[None]:
    """Bounds alone, for the plans of another method."""
    deadline, lps = context.run.deadline, Relaxations(context)
    if Closing(context, offers=False).solve_outright(MODEL.few_duties, deadline.part(MODEL.outright_share)):
        return
    if context.bounds.count_first or context.run.best is None:
        yield from lps.bound_duties(MODEL.bounding_count_lp)
    bounds = context.bounds
    yield from lps.bound_cost(
        int(bounds.counts()[-1]) if bounds.count_first else None, MODEL.bounding_cost_lp
    )


class ModelWorker:
    def __init__(self, context: Context, refined: bool) -> None:
        """If `refined`, the search repairs and improves what each dive finds."""
        self._context, self._bounds, self._deadline = context, context.bounds, context.run.deadline
        self._lps, self._closing = Relaxations(context), Closing(context, offers=True)
        self._search = new_search(context, 0) if refined else None

    def steps(self) -> Iterator[None]:
        context, bounds, lps = self._context, self._bounds, self._lps
        if self._solve_outright(MODEL.few_duties):
            return
        if bounds.count_first or context.run.best is None:
            yield from lps.bound_duties(MODEL.first_count_lp)
        target = max(bounds.fewest_duties, math.ceil(lps.count_lp.estimate() - MODEL.count_allowance))
        yield from lps.bound_cost(
            min(target, int(bounds.counts()[-1])) if bounds.count_first else None, MODEL.first_cost_lp
        )
        yield from self._dive(
            lps.cost_lp, columns_of(), math.inf, self._deadline.part(MODEL.first_dive_share)
        )
        listed = min(MODEL.first_listed, MODEL.max_listed)
        for cycle in itertools.count():
            if context.run.best is None and self._solve_outright(listed):
                return
            if bounds.count_first and bounds.count_is_open():
                yield from self._work_on_duties(cycle, listed)
            yield from self._work_on_cost(cycle, listed)
            if bounds.exhausted:
                return
            listed = min(2 * listed, MODEL.max_listed)

    def _solve_outright(self, listed: int) -> bool:
        return self._closing.solve_outright(listed, self._deadline.part(MODEL.outright_share))

    def _work_on_duties(self, cycle: int, listed: int) -> Iterator[None]:
        bounds, lps, root = self._bounds, self._lps, self._lps.count_lp
        yield from lps.bound_duties(MODEL.count_lp)
        converged = bounds.count_is_open() and root.error < MODEL.count_closing_error
        if converged and (certificate := lps.certify(root)) is not None:
            self._closing.close_duties(certificate, listed, self._part(MODEL.count_closing, cycle))
        part = self._deadline.part(MODEL.count_dives.share)
        for _ in range(MODEL.count_dives.first + MODEL.count_dives.more_per_cycle * cycle):
            if bounds.count_is_open() and not part.expired():
                yield from self._dive_again(root, part)

    def _work_on_cost(self, cycle: int, listed: int) -> Iterator[None]:
        bounds, lps = self._bounds, self._lps
        lps.rescale()
        root, planned = lps.cost_lp, self._context.best_cost() is not None
        duties = int(bounds.counts()[-1]) if planned else bounds.fewest_duties + cycle
        yield from lps.bound_cost(duties if bounds.count_first else None, MODEL.cost_lp)
        small = len(root.master.duals) <= MODEL.max_simplex_trips
        if small:
            yield from lps.finish_by_simplex(self._deadline.part(MODEL.simplex_share))
        converged = small or root.error < MODEL.cost_closing_error
        if converged and (certificate := lps.certify(root)) is not None:
            self._closing.close_cost(
                certificate, root.scale.duty, listed, self._part(MODEL.cost_closing, cycle)
            )
        part = self._deadline.part(MODEL.cost_dives.share)
        for _ in range(MODEL.cost_dives.first + MODEL.cost_dives.more_per_cycle * cycle):
            if not (part.expired() or bounds.exhausted or lps.out_of_scale):
                yield from self._dive_again(root, part)

    def _part(self, budget: Budget, cycle: int) -> Deadline:
        return self._deadline.part(budget.share, budget.seconds + budget.seconds_per_cycle * cycle)

    def _dive_again(self, root: Relaxation, deadline: Deadline) -> Iterator[None]:
        """Plan part of the best plan anew, around duties of high reduced cost."""
        if (best := self._context.best_duties()) is None:
            return (yield from self._dive(root, columns_of(), math.inf, deadline))
        plan = with_costs(self._lps.data_of(root), self._context.encoding.columns(best))
        freed = duties_to_free(root, plan, self._seed())
        cutoff = freed.sum() - 1 if root is self._lps.count_lp else plan.costs[freed].sum()
        yield from self._dive(
            root, plan.take(~freed), cutoff + MODEL.cutoff_margin * root.scale.duty, deadline
        )

    def _dive(self, root: Relaxation, kept: Columns, cutoff: float, deadline: Deadline) -> Iterator[None]:
        root = self._with_whole_count(root, kept)
        added = yield from dive(
            root,
            kept,
            cutoff,
            MODEL.dive if kept.size else MODEL.first_dive,
            self._seed(),
            deadline,
            with_follow_ons,
        )
        yield
        if added is None:
            return
        duties = kept.joined(added).lists()
        if self._context.encoding.is_plan(duties):
            self._context.incumbent.offer(duties)
        if self._search and not kept.size:
            yield from refine(self._context, self._search, duties, int(root.master.count.target) or None)

    def _with_whole_count(self, root: Relaxation, kept: Columns) -> Relaxation:
        """A cap on a share is known only with the number of duties, so a dive under one must fix that."""
        if root.master.count.over or not (root.master.quotas.weights < 0).any():
            return root
        own, weakest = round(root.master.values.sum()), self._bounds.weakest_count()
        counts = [weakest if abs(weakest - own) <= 1 else own, own]
        if kept.size:
            counts += [len(self._context.best_duties() or ())] * MODEL.same_count_odds
        fixed = root.copy()
        fixed.fix_count(
            counts[below(self._lps.random, len(counts)) * bool(kept.size)],
            MODEL.dive_count_penalty * root.scale.duty,
        )
        return fixed

    def _seed(self) -> int:
        return below(self._lps.random, _SEEDS)
