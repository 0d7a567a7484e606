"""What the workers of one crew run share."""

from typing import NamedTuple

from ...core.jobs import Jobs
from ..engine.incumbent import Incumbent
from .bounds import CrewBounds
from .encoding import Duties, DutyEncoding
from .first_bounds import CrewRun

_RECENT_PLANS = 100
"""How many plans may wait for their duties to become columns."""


class Context(NamedTuple):
    """The simple plan is only a fallback until a method has a plan of its own. Then the better one counts."""

    run: CrewRun
    encoding: DutyEncoding
    incumbent: Incumbent[Duties]
    bounds: CrewBounds
    jobs: Jobs
    """Pricing that the searches' threads may help with."""

    def best_duties(self) -> Duties | None:
        """The plan to go on from."""
        values, simple = self.incumbent.values, self.run.best if self.run.is_simple else None
        if values and simple and not self.run.improves(values):
            return self.encoding.plan(simple)
        return self.incumbent.plan

    def best_cost(self) -> float | None:
        """That plan's cost by the checker, since proofs rest on it."""
        if self.incumbent.plan is None:
            return None
        self.run.collect(at_once=True)
        return values[-1] if (values := self.run.values) else None


def new_context(run: CrewRun) -> Context:
    encoding = DutyEncoding(run.instance)
    incumbent = Incumbent(run, encoding, run.start, most_recent=_RECENT_PLANS)
    return Context(run, encoding, incumbent, CrewBounds(run, encoding.data), Jobs())
