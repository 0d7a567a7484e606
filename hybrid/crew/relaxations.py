"""The two LPs of a crew instance, fewest duties and least cost, and the bounds that they prove."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ...core.deadline import Deadline
from ...core.rng import random_state
from ...instances.duties.arrays import DutyData, costless
from ...models.colgen.columns import Columns, columns_of
from ...models.crew.bounds import least_pay, peak_trips
from ...models.crew.relaxation import SIDE_PENALTY, costing, counting
from ...models.crew.simplex import simplex_certificates
from ...models.duties.certificate import Certificate
from ...models.duties.costs import as_every_type
from ...models.duties.relaxation import Relaxation
from ...models.duties.subproblem import widest_labelling
from .context import Context
from .params import RELAXATIONS, Solve

SOURCE = "set partitioning LP"


class Relaxations:
    """The duties of every plan that is offered, better or not, become columns of both."""

    def __init__(self, context: Context) -> None:
        self._context, self._run, self._bounds = context, context.run, context.bounds
        self._data, self.random = context.encoding.data, random_state(context.run.seed)
        self.count_lp = counting(self._data, peak_trips(context.run.instance), self.random, context.jobs)
        self._roots = [self.count_lp]
        self._finished: set[bytes] = set()
        self._scaled_to = 0.0
        self._certified: tuple[Relaxation, int, Certificate] | None = None

    @cached_property
    def cost_lp(self) -> Relaxation:
        master, fewest = self.count_lp.master, self._bounds.fewest_duties
        self._take_columns()
        used = as_every_type(
            self._data, master.columns.take(master.values > 0) if self.count_lp.rounds else master.columns
        )
        cost = self._context.best_cost()
        if cost is None:
            cost = float(used.costs.mean()) * fewest if used.size else 0.0
        pay = float(least_pay(self._run.instance, np.array([fewest]))[0])
        self._scaled_to = max(cost, pay) or 1.0
        root = costing(self._data, self._scaled_to, fewest, self.random, self._context.jobs)
        root.add(used)
        self._roots.append(root)
        return root

    def _data_of(self, root: Relaxation) -> DutyData:
        """With the costs of that LP."""
        return costless(self._data) if root is self.count_lp else self._data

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

    def bound_cost(self, duties: int | None, solve: Solve, enough: float = 0.0) -> Iterator[None]:
        """Generate columns for plans of so many `duties`: at most, if they are an objective. None is any.

        It stops, or does not begin, once the LP `is_settled` to within `enough`.
        """
        root, duties = self.cost_lp, self._run.instance.crews or duties
        same_count = root.master.count.target == (duties or 0)
        root.fix_count(duties, SIDE_PENALTY * root.scale.duty)
        if self._bounds.count_first:
            root.master.count = root.master.count._replace(under=0.0)
        if same_count and self.is_settled(enough):
            return
        for _ in self._converge(root, solve):
            yield
            if self._is_certified(root) and self.is_settled(enough):
                return

    def gap(self) -> float:
        """From the bound on cost to the best plan. Infinite with no plan."""
        cost = self._context.best_cost()
        return math.inf if cost is None else cost - self._run.bound("cost")

    def is_settled(self, share: float) -> bool:
        """Whether the cost LP seems to have less than this share of the gap left to give to the bound."""
        root, gap = self.cost_lp, self.gap()
        left = root.estimate() - self._run.bound("cost")
        return gap < math.inf and root.error < RELAXATIONS.settled_error and left < share * gap

    def finish_by_simplex(self, deadline: Deadline) -> Iterator[None]:
        """Take the cost LP to its very optimum, once for each range of counts."""
        bounds, counts = self._bounds, self._bounds.counts()
        counts = counts if bounds.count_first else np.array([bounds.weakest_count()])
        if counts.tobytes() not in self._finished:
            self._finished.add(counts.tobytes())
            self._certified = None
            for found in simplex_certificates(
                self._data, self.cost_lp, counts, self._run.bound("cost"), deadline
            ):
                bounds.certify_cost(found, SOURCE)
                yield

    def certify(self, root: Relaxation) -> Certificate | None:
        """Raise the bound from `root`. None if time runs out."""
        if self._certified and self._is_certified(root):
            return self._certified[-1]
        widest = _widest(root)
        certificate = root.certify(widest, self._run.deadline)
        if certificate is not None:
            self._certified = root, root.rounds, certificate
            (self._bounds.certify_duties if root is self.count_lp else self._bounds.certify_cost)(
                certificate, SOURCE
            )
        if widest > widest_labelling(self._data):
            self._run.note("Pricing may have reached its cap on memory, which weakens the bound.")
        return certificate

    def _is_certified(self, root: Relaxation) -> bool:
        """Whether its duals are those that were last priced for a bound."""
        return self._certified is not None and self._certified[:2] == (root, root.rounds)

    def _converge(self, root: Relaxation, solve: Solve) -> Iterator[None]:
        deadline, certify_below = self._run.deadline.part(solve.share), RELAXATIONS.certify_error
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
            duties: Columns = columns_of(plan := recent.popleft(), np.zeros(len(plan)))
            for root in self._roots:
                root.add(as_every_type(self._data_of(root), duties))


def _widest(root: Relaxation) -> int:
    """The labels that a trip may keep in pricing for a bound: more as the duals get better."""
    width = RELAXATIONS.base_width + RELAXATIONS.width_times_error / max(root.error, RELAXATIONS.min_error)
    return int(min(width, RELAXATIONS.first_width_cap + RELAXATIONS.width_cap_per_round * root.rounds))
