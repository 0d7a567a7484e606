"""Dives from a solved LP: for a whole plan, or for part of the best one."""

import math
from collections.abc import Generator

import numpy as np

from ...core.arrays import RandomState
from ...core.deadline import Deadline
from ...core.rng import below
from ...instances.duties.arrays import costless
from ...models.colgen.columns import Columns, columns_of
from ...models.colgen.diving import dive
from ...models.crew.neighbourhood import duties_to_free
from ...models.duties.costs import with_costs
from ...models.duties.follow_ons import with_follow_ons
from ...models.duties.relaxation import Relaxation
from .context import Context
from .encoding import Duties
from .params import DIVES
from .search_worker import new_search, refine

_SEEDS = 1 << 40


class Diver:
    """Each dive offers its plan, and returns whether that became the best."""

    def __init__(self, context: Context, random: RandomState, refined: bool) -> None:
        """If `refined`, the search repairs and improves each whole plan."""
        self._context, self._random = context, random
        self._search = new_search(context, 0) if refined else None

    def whole(self, root: Relaxation, deadline: Deadline) -> Generator[None, None, bool]:
        context, root = self._context, self._with_whole_count(root, again=False)
        added = yield from dive(
            root, columns_of(), math.inf, DIVES.whole, self._seed(), deadline, with_follow_ons
        )
        yield
        if added is None:
            return False
        better = self._offer(duties := added.lists())
        if self._search:
            count = min(int(root.master.count.target), self._most_duties())
            yield from refine(context, self._search, duties, count or None)
        return better

    def part(
        self, root: Relaxation, deadline: Deadline, counting: bool = False
    ) -> Generator[None, None, bool]:
        """Plan anew around duties of high reduced cost. If `root` is `counting`, the aim is one duty less."""
        context, data = self._context, self._context.encoding.data
        if (best := context.best_duties()) is None:
            return (yield from self.whole(root, deadline))
        plan = with_costs(costless(data) if counting else data, context.encoding.columns(best))
        freed = duties_to_free(root, plan, self._seed())
        cutoff = freed.sum() - 1 if counting else plan.costs[freed].sum()
        cutoff, kept = cutoff + DIVES.cutoff_margin * root.scale.duty, plan.take(~freed)
        root = self._with_whole_count(root, again=True)
        added = yield from dive(root, kept, cutoff, DIVES.part, self._seed(), deadline, with_follow_ons)
        yield
        return added is not None and self._offer(self._beside(kept).joined(added).lists())

    def _beside(self, kept: Columns) -> Columns:
        """The best plan's duties for the same trips, since another worker may have improved them."""
        best = self._context.encoding.columns(self._context.best_duties() or [])
        theirs = best.take(best.within(np.bincount(kept.rows, minlength=len(best.rows)) > 0))
        return theirs if len(theirs.rows) == len(kept.rows) else kept

    def _offer(self, duties: Duties) -> bool:
        return self._context.encoding.is_plan(duties) and self._context.incumbent.offer(duties)

    def _with_whole_count(self, root: Relaxation, again: bool) -> Relaxation:
        """A whole number of duties brings the LP much nearer to a plan, and settles the caps on shares."""
        if root.master.count.over or root.master.count.under:
            if root.master.count.target > (most := self._most_duties()):
                root = root.snapshot()
                root.master.count = root.master.count._replace(target=float(most))
                root.master.quotas = root.master.quotas.for_count(most)
            return root
        own, weakest = round(root.master.values.sum()), self._context.bounds.weakest_count()
        counts = [weakest if abs(weakest - own) <= 1 else own]
        if again:
            counts += [own] + [len(self._context.best_duties() or ())] * DIVES.same_count_odds
        fixed = root.copy()
        fixed.fix_count(counts[below(self._random, len(counts))], DIVES.count_penalty * root.scale.duty)
        return fixed

    def _most_duties(self) -> int:
        """A plan with more is no better than the best, which may have lost some since an LP was solved."""
        return int(self._context.bounds.counts()[-1])

    def _seed(self) -> int:
        return below(self._random, _SEEDS)
