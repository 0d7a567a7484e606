"""The models' part in a run: bounds, a warm start, the day-by-day neighbourhood and the MIP."""

import math
from collections.abc import Generator, Iterator
from typing import TYPE_CHECKING

import numpy as np

from ...core.errors import Infeasible
from ...instances.roster.arrays import Roster, RosterEncoding
from ...models.roster.demands import too_few
from ...models.roster.params import ASSIGNMENT
from ..engine.incumbent import Incumbent
from .params import HYBRID

if TYPE_CHECKING:
    from ...models.roster.days_off import DaysOffModel, Outline


class ModelWorker:
    """Each solver is imported only if the gap is still open when its turn comes."""

    def __init__(self, encoding: RosterEncoding, incumbent: Incumbent[Roster]) -> None:
        self._encoding = encoding
        self._incumbent = incumbent
        self._run = incumbent.run
        self._rng = np.random.default_rng(self._run.seed)

    def bound_steps(self) -> Iterator[None]:
        """The days-off model for its bound alone, in a small part of the time."""
        share = HYBRID.days_off_share_beside_paper
        if relaxed := (yield from self._relaxed(share)):
            model, bound = relaxed
            self._raise_drivers(model.solve(bound, self._run.deadline.part(share))[0])

    def steps(self, alone: bool) -> Iterator[None]:
        """`alone` is for the method `exact`, where no search makes a first plan or shares the time."""
        run = self._run
        if alone and self._incumbent.plan is None:
            yield from self._warm_start(None)
        own_thread = alone or run.threads > 1
        yield from self._outlines(
            HYBRID.days_off_share if own_thread else HYBRID.days_off_share_beside_search
        )
        work = math.inf if alone and run.deadline.iterations is None else HYBRID.first_mip_work
        while True:
            if (yield from self._reassign_days()):
                yield
            elif self._mip_size() <= (HYBRID.max_mip_alone if alone else HYBRID.max_mip_beside_search):
                from .proof import prove

                yield from prove(self._encoding, self._incumbent, work, run.threads if alone else 1)
                work *= HYBRID.mip_work_growth
            else:
                return

    def _outlines(self, share: float) -> Iterator[None]:
        """A rounded outline, then the best one, each for as long as the number of drivers is open."""
        deadline = self._run.deadline
        if not (relaxed := (yield from self._relaxed(share))):
            return
        model, bound = relaxed
        if outline := model.round_off(deadline.part(HYBRID.rounding_share)):
            yield from self._warm_start(outline)
        yield
        if self._drivers_open():
            bound, outline = model.solve(bound, deadline.part(share))
            self._raise_drivers(bound)
            yield
            if outline and self._drivers_open():
                yield from self._warm_start(outline)

    def _relaxed(self, share: float) -> Generator[None, None, "tuple[DaysOffModel, int] | None"]:
        """Raise the days-off LP's bound. Returns the model and that bound if the drivers are still open."""
        if not self._drivers_open():
            return None
        from ...models.roster.days_off import DaysOffModel
        from ...models.roster.patterns import pattern_network

        network = pattern_network(self._encoding.data)
        if network is None or not network.complete:
            self._run.note(
                "The days-off model is too large for every rule, which may weaken the bound on drivers."
            )
        if network is None:
            return None
        model = DaysOffModel(self._encoding, network.arcs, self._run.deadline)
        yield
        bound = model.relax(self._run.deadline.part(share))
        self._raise_drivers(bound)
        yield
        return (model, int(bound)) if bound > 0 and self._drivers_open() else None

    def _raise_drivers(self, bound: float) -> None:
        if bound > self._encoding.data.group_size.sum():
            raise Infeasible(
                too_few(self._encoding, "no choice of their days off, kinds and bands covers every day")
            )
        self._incumbent.raise_bound("drivers", bound, "days-off model")

    def _drivers_open(self) -> bool:
        best = self._incumbent.plan
        return best is None or len(best.grid) > self._incumbent.bound("drivers")

    def _warm_start(self, outline: "Outline | None") -> Iterator[None]:
        """The search gets the outline's own drivers, to fit in the duties that took further ones."""
        from ...models.roster.assignment import blank_outline, warm_start

        encoding, incumbent = self._encoding, self._incumbent
        roster, complete = yield from warm_start(encoding, outline or blank_outline(encoding), self._rng)
        if complete:
            incumbent.offer(roster)
        best = incumbent.plan
        if outline is not None and (best is None or len(outline.team.grid) < len(best.grid)):
            incumbent.drafts.append(roster.take(np.arange(len(outline.team.grid))))

    def _reassign_days(self) -> Generator[None, None, bool]:
        """Go through the incumbent's days once. True if that lowered its overtime."""
        encoding, best, rng = self._encoding, self._incumbent.plan, self._rng
        if best is None or (before := encoding.overtime(best)) <= encoding.least_overtime(len(best.grid)):
            return False
        from ...models.roster.assignment import reassign_day

        roster, batches, since_step = best.copy(), 1 + len(best.grid) // ASSIGNMENT.batch, 0
        for day in rng.permutation(roster.grid.shape[1]):
            for drivers in np.array_split(rng.permutation(len(roster.grid)), batches):
                reassign_day(encoding.data, roster, day, drivers)
                since_step += len(drivers)
                if since_step >= HYBRID.drivers_per_step:
                    since_step = 0
                    self._incumbent.offer(roster)
                    yield
        self._incumbent.offer(roster)
        return encoding.overtime(roster) < before

    def _mip_size(self) -> int:
        data, best = self._encoding.data, self._incumbent.plan
        unnamed = self._encoding.instance.staff is None
        drivers = len(best.grid) if unnamed and best is not None else data.group_size.sum()
        return int(drivers) * int(data.duty_count.sum())
