"""A bound for each number of duties. The least of them holds for all plans."""

import numpy as np

from ...models.crew.bounds import least_pay, type_caps
from ...models.duties.certificate import Certificate
from ...models.vehicle_crew.independent import relaxed_crew
from ..crew.first_bounds import fewest_duties
from .context import Context
from .infeasibility import refuse_timetable


class CountBounds:
    """They start as the independent bound, and one LP raises them. The constructor may raise Expired."""

    def __init__(self, context: Context) -> None:
        self._context = context
        crew = relaxed_crew(context.instance)
        counts = np.arange(fewest_duties(crew)[0], context.trips + 1)
        pay = least_pay(crew, counts)
        possible = np.isfinite(pay)
        self.counts, self.pay = counts[possible], context.data.costs.crew_weight * pay[possible]
        self.caps = type_caps(crew, self.counts)
        self.bounds = context.least_bus_cost + self.pay
        self._report("independent_bound", "independent bound")

    def record(self, certificate: Certificate, detail: str, source: str) -> None:
        """The bound is reported under these names."""
        self.bounds = np.maximum(self.bounds, certificate.bounds(self.counts, self.caps))
        if self.bounds.min() == np.inf:
            refuse_timetable(self._context.instance)
        self._report(detail, source)

    def _report(self, detail: str, source: str) -> None:
        run = self._context.run
        run.details[detail] = bound = float(self.bounds.min())
        run.raise_bound("cost", bound, source)
