"""The model as a worker: bound, dive, dive again on parts of the best plan, and try to close the gap."""

import itertools
import math
from collections.abc import Iterator

from ...core.deadline import Deadline
from ...models.crew.diving import dive, duties_to_keep
from ...models.crew.relaxation import Relaxation
from .closing import Closing
from .context import Context
from .encoding import Duties
from .params import MODEL, Budget
from .relaxations import Relaxations
from .search_worker import new_search, refine


def bound_worker(context: Context) -> Iterator[None]:
    """Bounds alone, for the plans of another method."""
    deadline, lps = context.run.deadline, Relaxations(context)
    if Closing(context, offers=False).solve_outright(MODEL.few_duties, deadline.part(MODEL.outright_share)):
        return
    if context.bounds.count_first or context.best_cost() is None:
        yield from lps.bound_duties(MODEL.bounding_count_lp)
    yield from lps.bound_cost(int(context.bounds.counts().most), MODEL.bounding_cost_lp)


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
        if bounds.count_first or context.best_cost() is None:
            yield from lps.bound_duties(MODEL.first_count_lp)
        target = max(bounds.fewest_duties, math.ceil(lps.count_lp.estimate() - MODEL.count_allowance))
        yield from lps.bound_cost(min(target, int(bounds.counts().most)), MODEL.first_cost_lp)
        yield from self._dive(lps.cost_lp, [], math.inf, self._deadline.part(MODEL.first_dive_share))
        listed = min(MODEL.first_listed, MODEL.max_listed)
        for cycle in itertools.count():
            if context.best_cost() is None and self._solve_outright(listed):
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
        if converged and (least_reduced_cost := lps.certify(root)) is not None:
            part = self._part(MODEL.count_closing, cycle)
            self._closing.close_duties(root.pricer, least_reduced_cost, listed, part)
        part = self._deadline.part(MODEL.count_dives.share)
        for _ in range(MODEL.count_dives.first + MODEL.count_dives.more_per_cycle * cycle):
            if bounds.count_is_open() and not part.expired():
                yield from self._dive_again(root, part)

    def _work_on_cost(self, cycle: int, listed: int) -> Iterator[None]:
        bounds, lps = self._bounds, self._lps
        lps.rescale()
        root, planned = lps.cost_lp, self._context.best_cost() is not None
        duties = int(bounds.counts().most) if planned else bounds.fewest_duties + cycle
        yield from lps.bound_cost(duties, MODEL.cost_lp)
        small = len(root.data.start) <= MODEL.max_simplex_trips
        if small:
            yield from lps.finish_by_simplex(self._deadline.part(MODEL.simplex_share))
        converged = small or root.error < MODEL.cost_closing_error
        if converged and (least_reduced_cost := lps.certify(root)) is not None:
            part = self._part(MODEL.cost_closing, cycle)
            self._closing.close_cost(root.pricer, least_reduced_cost, root.scale.duty, listed, part)
        part = self._deadline.part(MODEL.cost_dives.share)
        for _ in range(MODEL.cost_dives.first + MODEL.cost_dives.more_per_cycle * cycle):
            if not (part.expired() or bounds.exhausted or lps.out_of_scale):
                yield from self._dive_again(root, part)

    def _part(self, budget: Budget, cycle: int) -> Deadline:
        return self._deadline.part(budget.share, budget.seconds + budget.seconds_per_cycle * cycle)

    def _dive_again(self, root: Relaxation, deadline: Deadline) -> Iterator[None]:
        """Plan part of the best plan anew, around duties of high reduced cost."""
        best, encoding = self._context.best_duties(), self._context.encoding
        if best is None:
            return (yield from self._dive(root, [], math.inf, deadline))
        kept, freed = duties_to_keep(root, best, self._lps.random)
        cutoff = len(freed) - 1 if root is self._lps.count_lp else encoding.columns(freed).costs.sum()
        yield from self._dive(root, kept, cutoff, deadline)

    def _dive(self, root: Relaxation, kept: Duties, cutoff: float, deadline: Deadline) -> Iterator[None]:
        added = yield from dive(root, kept, cutoff, deadline)
        yield
        if added is None:
            return
        duties = [*kept, *added]
        if self._context.encoding.is_plan(duties):
            self._context.incumbent.offer(duties)
        if self._search and not kept:
            yield from refine(self._context, self._search, duties, int(root.master.count.target) or None)
