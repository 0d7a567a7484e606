"""The two bounds: the independent one, and that of the integrated LP."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from ...core.deadline import Deadline
from ...core.errors import Infeasible
from ...core.rng import random_state
from ...models.crew.bounds import least_duty_cost
from ...models.vehicle_crew.graph import row_count
from ...models.vehicle_crew.independent import relaxed_crew
from ...models.vehicle_crew.pricing import JointPricer
from ...models.vehicle_crew.relaxation import Certificate, Relaxation
from ..crew.context import new_context
from ..crew.first_bounds import fewest_duties
from ..crew.model_worker import bound_worker
from .exchange import Exchange
from .infeasibility import refuse_timetable

_CERTIFY_EVERY = 10
_WIDTHS = (60, 500)
"""The labels that a node keeps when pricing for a bound: at first, and once the LP has converged."""
_SETTLED = 2e-4
"""The bound is left alone once it is this close to the value of its LP."""


def independent_bound(exchange: Exchange, deadline: Deadline) -> Iterator[None]:
    run, prices = exchange.run, exchange.data.prices
    crew = run.stage(relaxed_crew(exchange.instance), deadline)
    crew.problem.first_bounds(crew)

    def record() -> None:
        run.details["independent_bound"] = bound = exchange.least_bus_cost + prices.crew_weight * crew.bound(
            "cost"
        )
        run.raise_bound("cost", bound, "independent bound")

    record()
    try:
        for _ in bound_worker(new_context(crew)):
            record()
            if deadline.expired():
                break
            yield
    except Infeasible as proof:
        raise Infeasible(f"even without the empty runs, {proof}") from None
    record()


class Integrated:
    """Bounds for each number of duties. The least of them holds for all plans.

    That is stronger than the LP, which may take a fraction of a duty. So the work goes to an LP with the
    number of duties whose bound is least.
    """

    def __init__(self, exchange: Exchange, pricer: JointPricer) -> None:
        self._exchange, data, crew = exchange, exchange.data, relaxed_crew(exchange.instance)
        self.counts = np.arange(fewest_duties(crew)[0], exchange.trips + 1)
        self.bounds = exchange.least_bus_cost + data.prices.crew_weight * least_duty_cost(crew) * self.counts
        duties = 1.4 * self.counts[0]
        total = min(exchange.cost, duties * (1.3 * exchange.duty_cost + exchange.bus_cost / 2)) or 1.0
        lengths, duals = data.bus.end - data.bus.start + 60, np.zeros(row_count(data))
        duals[: exchange.trips] = total * lengths / lengths.sum()
        self.free = Relaxation(pricer, duals, total / duties, random_state(exchange.run.seed))
        """The LP with any number of duties."""
        self._fixed: dict[int, Relaxation] = {}
        self._certificates: deque[Certificate] = deque(maxlen=50)

    def open(self, deadline: Deadline) -> Iterator[None]:
        """Solve the LP roughly, then for the whole numbers of duties on either side of its own."""
        yield from self._converge(self.free, 0.02, 100, deadline.part(0.6))
        duties = int(self.free.master.values.sum())
        for count in sorted({duties, duties + 1} & set(self.counts.tolist()), reverse=True):
            yield from self._converge(self._relaxation(count), 0.02, 30, deadline.part(0.6))

    def tighten(self, rounds: int, deadline: Deadline) -> Iterator[None]:
        for _ in range(rounds):
            root = self._relaxation(int(self.counts[self.bounds.argmin()]))
            if deadline.expired() or (
                root.error < 0.01 and self.bounds.min() > (1 - _SETTLED) * root.estimate()
            ):
                return
            yield from self._converge(root, 0.0, _CERTIFY_EVERY, deadline)

    def certificate(self) -> Certificate | None:
        """The best recent one for the number of duties whose bound is least."""
        weakest = self.counts[[self.bounds.argmin()]]
        return max(self._certificates, key=lambda proof: proof.bounds(weakest)[0], default=None)

    def _relaxation(self, duties: int) -> Relaxation:
        if duties not in self._fixed:
            nearest = min(self._fixed, key=lambda count: abs(count - duties), default=None)
            self._fixed[duties] = (self.free if nearest is None else self._fixed[nearest]).with_count(duties)
        return self._fixed[duties]

    def _converge(self, root: Relaxation, tolerance: float, steps: int, deadline: Deadline) -> Iterator[None]:
        run = self._exchange.run
        yield from root.converge(tolerance, steps, deadline)
        width = int(min(_WIDTHS[0] + 1 / max(root.error, 1e-3), _WIDTHS[1]))
        if (certificate := root.certify(width, run.deadline)) is not None:
            # Where no plan exists, the duals grow without end.
            if certificate.bounds(self.counts).min() > 2 * root.pricer.dearest_plan(self._exchange.trips):
                refuse_timetable(self._exchange.instance)
            self._certificates.append(certificate)
            self.bounds = np.maximum(self.bounds, certificate.bounds(self.counts))
            run.details["integrated_bound"] = float(self.bounds.min())
            run.raise_bound("cost", float(self.bounds.min()), "integrated LP")
        yield
