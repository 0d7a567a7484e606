"""The integrated LP's bound, for small timetables."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from ...core.deadline import Deadline
from ...core.rng import random_state
from ...models.duties.certificate import Certificate
from ...models.duties.relaxation import Relaxation
from ...models.vehicle_crew.pricing import JointPricing
from ...models.vehicle_crew.relaxation import integrated_lp, with_count
from .context import Context
from .count_bounds import CountBounds
from .infeasibility import refuse_timetable


class Integrated(CountBounds):
    """The least of the bounds is stronger than the LP, which may take a fraction of a duty.

    So the work goes to an LP with the number of duties whose bound is least.
    """

    def __init__(self, context: Context, pricing: JointPricing) -> None:
        super().__init__(context)
        self._params, self._pricing = context.params.bound, pricing
        params, data = self._params, context.data
        duties = params.duties_guess * self.counts[0]
        each = params.duty_cost_guess * context.duty_cost + params.buses_per_duty * context.bus_cost
        total = min(context.upper_bound, duties * each) or 1.0
        # A minute more gives trips of no length a dual too.
        lengths, duals = data.bus.end - data.bus.start + 60, np.zeros(len(pricing.network.rows.trip))
        duals[: context.trips] = total * lengths / lengths.sum()
        self.free = integrated_lp(pricing, duals, total / duties, random_state(context.run.seed))
        """The LP with any number of duties."""
        self._fixed: dict[int, Relaxation] = {}
        self._recent: deque[Certificate] = deque(maxlen=params.kept_duals)

    def open(self, deadline: Deadline) -> Iterator[None]:
        """Solve the LP roughly, then for the whole numbers of duties on either side of its own."""
        params, tolerance, share = self._params, self._params.opening_tolerance, self._params.opening_share
        yield from self._converge(self.free, tolerance, params.opening_rounds, deadline.part(share))
        duties = int(self.free.master.values.sum())
        for count in sorted({duties, duties + 1} & set(self.counts.tolist()), reverse=True):
            root = self._relaxation(count)
            yield from self._converge(root, tolerance, params.recount_rounds, deadline.part(share))

    def tighten(self, times: int, deadline: Deadline) -> Iterator[None]:
        params = self._params
        for _ in range(times):
            root = self._relaxation(int(self.counts[self.bounds.argmin()]))
            near = self.bounds.min() > (1 - params.settled_gap) * root.estimate()
            if deadline.expired() or (near and root.error < params.settled_error):
                return
            yield from self._converge(root, 0.0, params.rounds_per_bound, deadline)

    def best_recent(self) -> Certificate | None:
        """For the number of duties whose bound is least."""
        weakest = [self.bounds.argmin()]
        return max(
            self._recent,
            key=lambda found: found.bounds(self.counts[weakest], self.caps[weakest])[0],
            default=None,
        )

    def _relaxation(self, duties: int) -> Relaxation:
        if duties not in self._fixed:
            nearest = min(self._fixed, key=lambda count: abs(count - duties), default=None)
            self._fixed[duties] = with_count(self.free if nearest is None else self._fixed[nearest], duties)
        return self._fixed[duties]

    def _converge(
        self, root: Relaxation, tolerance: float, rounds: int, deadline: Deadline
    ) -> Iterator[None]:
        run, (narrowest, widest) = self._context.run, self._params.widths
        yield from root.converge(tolerance, rounds, deadline)
        width = int(min(narrowest + 1 / max(root.error, 0.5 / widest), widest))
        if (certificate := root.certify(width, run.deadline)) is not None:
            # Where no plan exists, the duals grow without end.
            if certificate.bounds(self.counts, self.caps).min() > 2 * self._pricing.dearest_plan():
                refuse_timetable(self._context.instance)
            self._recent.append(certificate)
            self.record(certificate, "integrated_bound", "integrated LP")
        yield
