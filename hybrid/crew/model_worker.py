"""The model as a worker: bound, dive, dive again on parts of the best plan, and try to close the gap."""

import itertools
import math
from collections.abc import Callable, Iterator

from ...core.deadline import Deadline
from ...models.duties.relaxation import Relaxation
from .closing import Closing
from .context import Context
from .dives import Diver
from .params import MODEL, Budget, Dives
from .relaxations import Relaxations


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
    """Its `steps` are the worker.

    Attributes:
        solved: A copy of the cost LP for other threads to dive from, once there has been a dive.
    """

    def __init__(self, context: Context, refined: bool) -> None:
        """If `refined`, the search repairs and improves what each dive finds."""
        self._context, self._bounds, self._deadline = context, context.bounds, context.run.deadline
        self._lps, self._closing = Relaxations(context), Closing(context, offers=True)
        self._diver = Diver(context, self._lps.random, refined)
        self._closing_due, self._closing_pause = 0, 0
        self.solved: Relaxation | None = None

    def steps(self) -> Iterator[None]:
        context, bounds, lps = self._context, self._bounds, self._lps
        if self._solve_outright(MODEL.few_duties):
            return
        if bounds.count_first or context.run.best is None:
            yield from lps.bound_duties(MODEL.first_count_lp)
        likely = lps.count_lp.estimate() * (1 + lps.count_lp.error * bool(lps.count_lp.rounds))
        target = max(bounds.fewest_duties, math.ceil(likely - MODEL.count_allowance))
        yield from lps.bound_cost(
            min(target, int(bounds.counts()[-1])) if bounds.count_first else None, MODEL.first_cost_lp
        )
        yield from self._diver.whole(lps.cost_lp, self._deadline.part(MODEL.first_dive_share))
        self.solved = lps.cost_lp.snapshot()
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
            yield

    def _solve_outright(self, listed: int) -> bool:
        return self._closing.solve_outright(listed, self._deadline.part(MODEL.outright_share))

    def _work_on_duties(self, cycle: int, listed: int) -> Iterator[None]:
        bounds, lps, root = self._bounds, self._lps, self._lps.count_lp
        yield from lps.bound_duties(MODEL.count_lp)
        converged = bounds.count_is_open() and root.error < MODEL.count_closing_error
        if converged and (certificate := lps.certify(root)) is not None:
            self._closing.close_duties(certificate, listed, self._part(MODEL.count_closing, cycle))
        yield from self._dive(root, MODEL.count_dives, cycle, bounds.count_is_open)

    def _work_on_cost(self, cycle: int, listed: int) -> Iterator[None]:
        bounds, lps = self._bounds, self._lps
        lps.rescale()
        root, planned = lps.cost_lp, self._context.best_cost() is not None
        duties = int(bounds.counts()[-1]) if planned else bounds.fewest_duties + cycle
        enough = MODEL.lp_share_of_gap / (1 + cycle)
        yield from lps.bound_cost(duties if bounds.count_first else None, MODEL.cost_lp, enough)
        small = len(root.master.duals) <= MODEL.max_simplex_trips
        if small and (self._is_narrow(root) or not lps.is_settled(enough)):
            yield from lps.finish_by_simplex(self._deadline.part(MODEL.simplex_share))
        self.solved = root.snapshot()
        if (small or root.error < MODEL.cost_closing_error) and self._is_narrow(root):
            self._close_cost(root, cycle, listed)
        yield from self._dive(
            root, MODEL.cost_dives, cycle, lambda: not (bounds.exhausted or lps.out_of_scale)
        )

    def _is_narrow(self, root: Relaxation) -> bool:
        """Whether listing the duties that could improve has a chance. With no plan, it may find the first."""
        gap = self._lps.gap()
        return gap == math.inf or len(root.master.duals) * gap <= MODEL.most_closing_gap * root.scale.duty

    def _close_cost(self, root: Relaxation, cycle: int, listed: int) -> None:
        """After each attempt that gains little, it sits out more cycles."""
        if cycle >= self._closing_due and (certificate := self._lps.certify(root)) is not None:
            gap, deadline = self._lps.gap(), self._part(MODEL.cost_closing, cycle)
            self._closing.close_cost(certificate, root.scale.duty, listed, deadline)
            gained = self._lps.gap() <= (1 - MODEL.least_closing_gain) * gap
            self._closing_pause = 0 if gained else self._closing_pause + 1
            self._closing_due = cycle + self._closing_pause

    def _part(self, budget: Budget, cycle: int) -> Deadline:
        return self._deadline.part(budget.share, budget.seconds + budget.seconds_per_cycle * cycle)

    def _dive(
        self, root: Relaxation, dives: Dives, cycle: int, is_open: Callable[[], bool]
    ) -> Iterator[None]:
        deadline, failures = self._deadline.part(dives.share), 0
        while failures < dives.first + dives.more_per_cycle * cycle and is_open() and not deadline.expired():
            failures += not (yield from self._diver.part(root, deadline, root is self._lps.count_lp))
