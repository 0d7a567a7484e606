"""The coupled LP's bound, for timetables of any size."""

import math
from collections.abc import Callable, Iterator

from ...core.arrays import IntArray
from ...core.deadline import Deadline, now
from ...core.rng import random_state
from ...instances.vehicles.arrays import BusData
from ...models.duties.relaxation import Scale
from ...models.vehicle_crew.coupled.relaxation import CoupledLp
from .context import Context
from .count_bounds import CountBounds


class Coupled(CountBounds):
    """The constructor may raise Expired."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._params, run = context.params.coupling, context.run
        pay = self._params.pay_guess * float(self.pay.min()) or context.duty_cost * self.counts[0]
        scale = Scale(self._params.pay_guess * context.duty_cost, pay / context.trips)
        self._lp = CoupledLp(context.instance.book, context.data, scale, random_state(run.seed), run.deadline)
        self._round_seconds = self._bound_seconds = 0.0

    def solve(self, deadline: Deadline) -> Iterator[None]:
        """Column generation until the blocks are worth cutting."""
        return self._converge(self._params.first_tolerance, self._params.first_rounds, deadline)

    def tighten(self, deadline: Deadline) -> Iterator[None]:
        """Rounds and bounds in turn, until the time is up or the LP has no more to give."""
        params, root = self._params, self._lp.root
        for turn in range(params.most_bounds):
            needed = params.bound_margin * (
                self._bound_seconds or params.rounds_in_a_bound * self._round_seconds
            )
            spare = deadline.part(1.0, max(0.0, deadline.remaining() - needed))
            if turn and spare.expired():
                return
            rounds = max(params.least_rounds, int(params.growth * root.rounds) * (turn > 0))
            yield from self._converge(0.0, rounds, spare)
            if not deadline.iterations and spare.remaining() < 2 * needed:
                # Another bound would not fit after this one.
                yield from self._converge(params.settled_error / 2, params.first_rounds, spare)
            self._certify()
            yield
            left = root.estimate() - self.bounds.min()
            if root.error < params.settled_error and left < params.settled_gap * root.estimate():
                return

    def blocks(self) -> Callable[[BusData], IntArray]:
        """What gives blocks near the LP's present flow of buses. It may raise Expired."""
        params, root = self._params, self._lp.root
        pull = params.pull * root.scale.duty * max(0.0, 1 - root.error / params.pull_error)
        return self._lp.blocks(pull, self._context.run.deadline)

    def _certify(self) -> None:
        began, (narrowest, widest), error = now(), self._params.widths, self._lp.root.error
        width = int(min(narrowest + self._params.width_times_error / max(error, 1 / widest**2), widest))
        if (certificate := self._lp.certify(width, self._context.run.deadline)) is not None:
            self.record(certificate, "coupled_bound", "coupled LP")
        self._bound_seconds = now() - began

    def _converge(self, tolerance: float, rounds: int, deadline: Deadline) -> Iterator[None]:
        if deadline.iterations:
            rounds = min(rounds, math.ceil(self._params.first_share * deadline.iterations))
        began = now()
        for _ in self._lp.root.converge(tolerance, rounds, deadline):
            self._round_seconds = now() - began
            yield
            began = now()
