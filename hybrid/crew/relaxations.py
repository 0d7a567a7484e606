"""The two LPs of a crew instance, fewest duties and least cost, and the bounds that they prove."""

import math
from collections.abc import Iterator
from functools import cached_property

from ...core.deadline import Deadline
from ...core.rng import random_state
from ...models.colgen.proximal import CountRow
from ...models.crew.bounds import Counts, farley_bound, lagrangian_bound, least_pay, peak_trips
from ...models.crew.relaxation import Relaxation, cost_relaxation, count_relaxation
from ...models.crew.simplex import simplex_bounds
from .context import Context
from .params import RELAXATIONS, Solve

SOURCE = "set partitioning LP"


class Relaxations:
    """The duties of every plan that is offered, better or not, become columns of both."""

    def __init__(self, context: Context) -> None:
        self._context, self._run, self._bounds = context, context.run, context.bounds
        self.random = random_state(context.run.seed)
        self.count_lp = count_relaxation(context.encoding.data, peak_trips(context.run.instance), self.random)
        self._roots = [self.count_lp]
        self._finished: set[Counts] = set()
        self._scaled_to = 0.0

    @cached_property
    def cost_lp(self) -> Relaxation:
        encoding, master, fewest = self._context.encoding, self.count_lp.master, self._bounds.fewest_duties
        self._take_columns()
        used = master.columns.take(master.values > 0) if self.count_lp.rounds else master.columns
        cost = self._context.best_cost()
        if cost is None:
            cost = float(encoding.columns(used.lists()).costs.mean()) * fewest if used.size else 0.0
        self._scaled_to = max(cost, least_pay(encoding.instance, fewest)) or 1.0
        root = cost_relaxation(encoding.data, self._scaled_to, fewest, self.random)
        root.add(used)
        self._roots.append(root)
        return root

    @property
    def out_of_scale(self) -> bool:
        """Whether the best plan has shed a huge cost, or taken one on, since the cost LP was scaled."""
        cost, factor = self._context.best_cost(), RELAXATIONS.scale_range
        return bool(cost) and not cost / factor < self._scaled_to < cost * factor

    def rescale(self) -> None:
        """The LP's steps and tolerances follow its scale, so one that is far off hides every real cost."""
        old = self.cost_lp
        if self.out_of_scale:
            del self.cost_lp
            self._roots.remove(old)
            self._finished.clear()
            self.cost_lp.add(old.master.columns)

    def bound_duties(self, solve: Solve) -> Iterator[None]:
        """Generate columns until the bound is as high as the LP can round up to."""
        bounds, root = self._bounds, self.count_lp
        for _ in self._converge(root, solve):
            yield
            if not bounds.count_is_open() and self._context.best_cost() is not None:
                return
            reached = bounds.fewest_duties >= root.master.values.sum() + RELAXATIONS.count_margin
            if reached and root.error < RELAXATIONS.trusted_error:
                return

    def bound_cost(self, duties: int, solve: Solve) -> Iterator[None]:
        """Generate columns for plans of at most so many `duties`, if their number matters."""
        root, crews = self.cost_lp, self._run.instance.crews
        penalty = RELAXATIONS.count_penalty * root.scale.duty
        if crews is not None:
            root.master.count = CountRow(float(crews), penalty, penalty)
        elif self._bounds.count_first:
            root.master.count = CountRow(float(duties), penalty)
        yield from self._converge(root, solve)

    def finish_by_simplex(self, deadline: Deadline) -> Iterator[None]:
        """Take the cost LP to its very optimum, once for each range of counts."""
        root, counts = self.cost_lp, self._bounds.counts()
        if counts not in self._finished:
            self._finished.add(counts)
            for bound in simplex_bounds(root, counts, self._run.bound("cost"), deadline):
                self._bounds.raise_cost(bound, SOURCE, counts)
                yield

    def certify(self, root: Relaxation) -> float | None:
        """Raise the bound from `root`. Returns the least reduced cost, under the duals in its pricer."""
        bounds, widest = self._bounds, _widest(root)
        least_reduced_cost = root.certify(widest, self._run.deadline)
        if widest > root.pricer.max_width:
            self._run.note("Pricing may have reached its cap on memory, which weakens the bound.")
        if least_reduced_cost is None:
            return None
        duals = root.pricer.duals
        if root is self.count_lp:
            bounds.raise_duties(farley_bound(duals, least_reduced_cost), SOURCE)
        else:
            # The best plan may yet lose duties, and its bound rises with each.
            fewest, most = bounds.counts()
            fewer = range(int(fewest), int(min(most, fewest + RELAXATIONS.counts_bounded)))
            for cap in (most, *fewer) if bounds.count_first else (most,):
                counts = Counts(fewest, cap)
                bounds.raise_cost(lagrangian_bound(duals, least_reduced_cost, counts), SOURCE, counts)
        return least_reduced_cost

    def _converge(self, root: Relaxation, solve: Solve) -> Iterator[None]:
        deadline, certify_below = self._run.deadline.part(solve.share), math.inf
        for done in range(1, solve.rounds + 1):
            self._take_columns()
            if not root.step(deadline) or (done > RELAXATIONS.min_rounds and root.error < solve.tolerance):
                break
            if done % RELAXATIONS.certify_every == 0 and root.error < certify_below:
                certify_below = root.error / RELAXATIONS.certify_progress
                self.certify(root)
            yield
        self.certify(root)
        yield

    def _take_columns(self) -> None:
        recent = self._context.incumbent.recent
        while recent:
            columns = self._context.encoding.columns(recent.popleft())
            for root in self._roots:
                root.add(columns)


def _widest(root: Relaxation) -> int:
    """The labels that a trip may keep in pricing for a bound: more as the duals get better."""
    width = RELAXATIONS.base_width + RELAXATIONS.width_times_error / max(root.error, RELAXATIONS.min_error)
    return int(min(width, RELAXATIONS.first_width_cap + RELAXATIONS.width_cap_per_round * root.rounds))
