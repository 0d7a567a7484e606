"""The two bounds: the independent one, and that of the integrated LP."""

from collections.abc import Iterator

import numpy as np

from ...core.deadline import Deadline
from ...core.errors import Infeasible
from ...core.rng import random_state
from ...models.vehicle_crew.graph import row_count
from ...models.vehicle_crew.independent import relaxed_crew
from ...models.vehicle_crew.pricing import JointPricer
from ...models.vehicle_crew.relaxation import Certificate, Relaxation
from ...models.vehicles.flow import cheapest_blocks
from ..crew.exchange import Exchange as CrewExchange
from ..crew.first_bounds import fewest_duties
from ..crew.model_side import bound_side
from .exchange import Exchange

K = dict(every=10, wide=100)


def independent_bound(exchange: Exchange, deadline: Deadline) -> Iterator[None]:
    run, prices = exchange.run, exchange.data.prices
    buses = cheapest_blocks(exchange.data.bus, exchange.trips, prices.per_vehicle).bound
    crew = run.stage(relaxed_crew(exchange.instance), deadline)
    crew.problem.first_bounds(crew)

    def record() -> None:
        run.details["independent_bound"] = bound = buses + prices.crew_weight * crew.bound("cost")
        run.raise_bound("cost", bound, "independent bound")

    record()
    try:
        for _ in bound_side(CrewExchange(crew)):
            record()
            if deadline.expired():
                break
            yield
    except Infeasible as proof:
        raise Infeasible(f"even without the empty runs, {proof}") from None
    record()


class Integrated:
    """Bounds for each number of duties. The least of them holds for all plans.

    That is stronger than the LP, which may take a fraction of a duty. So the work goes to an LP with the number
    of duties whose bound is least.
    """

    def __init__(self, exchange: Exchange, pricer: JointPricer) -> None:
        self._exchange, data = exchange, exchange.data
        self.counts = np.arange(fewest_duties(relaxed_crew(exchange.instance))[0], exchange.trips + 1)
        self.bounds = np.zeros(len(self.counts))
        self.certificates: dict[int, Certificate] = {}
        """For each number of duties, the one behind its bound."""
        lengths, duals = data.bus.end - data.bus.start + 60, np.zeros(row_count(data))
        duties = 1.4 * self.counts[0]
        total = (
            min(exchange.cost, 1.3 * duties * exchange.duty_cost + data.prices.per_vehicle * duties / 2)
            or 1.0
        )
        duals[: exchange.trips] = total * lengths / lengths.sum()
        self._free = Relaxation(pricer, duals, total / duties, random_state(exchange.run.seed))
        self._fixed: dict[int, Relaxation] = {}
        self._latest = self._free
        self._width = K["wide"]

    @property
    def weakest(self) -> int:
        """The number of duties with the least bound."""
        return int(self.counts[self.bounds.argmin()])

    def relaxation(self, duties: int) -> Relaxation:
        if duties not in self._fixed:
            nearest = min(self._fixed, key=lambda count: abs(count - duties), default=None)
            self._fixed[duties] = (self._free if nearest is None else self._fixed[nearest]).with_count(duties)
        return self._fixed[duties]

    def open(self, deadline: Deadline) -> Iterator[None]:
        """Solve the LP roughly, then for the whole numbers of duties on either side of its own."""
        yield from self._converge(self._free, 0.02, 100, deadline.part(0.6))
        duties = self._free.master.values.sum()
        for count in sorted({int(duties), int(duties) + 1} & set(self.counts.tolist()), reverse=True):
            yield from self._converge(self.relaxation(count), 0.02, 30, deadline.part(0.6))

    def tighten(self, rounds: int, deadline: Deadline) -> Iterator[None]:
        for _ in range(rounds):
            if not deadline.expired():
                yield from self._converge(self.relaxation(self.weakest), 0.0, K["every"], deadline)

    def _converge(self, root: Relaxation, tolerance: float, steps: int, deadline: Deadline) -> Iterator[None]:
        for _ in range(steps):
            if not root.step(deadline) or root.error < tolerance:
                break
            yield
        self._certify(root)
        yield

    def _certify(self, root: Relaxation) -> None:
        run = self._exchange.run
        certificate = root.certify(int(min(30 + 1 / max(root.error, 1e-3), 500)), run.deadline)
        if certificate is not None:
            bounds = certificate.bounds(self.counts)
            self.certificates |= dict.fromkeys(self.counts[bounds > self.bounds].tolist(), certificate)
            self.bounds = np.maximum(self.bounds, bounds)
            run.details["integrated_bound"] = float(self.bounds.min())
            run.raise_bound("cost", float(self.bounds.min()), "integrated LP")
            if K.get("log"):
                print(
                    f"   {run.deadline.elapsed():.1f} K={root.master.count.target} x={root.master.values.sum():.2f} err={root.error:.4f} est={certificate.duals.sum() + root._mean_count_dual * root.master.count.target:.0f} {np.round(root.last, 1)} -> {self.bounds.min():.0f} at {self.weakest}"
                )
