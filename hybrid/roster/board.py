"""The best roster of a run as arrays, shared by its sides."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import Any

from ...core.deadline import now
from ...instances.roster import RosterInstance, RosterSolution
from ...instances.roster.arrays import Encoding, Roster
from ..engine.run import Run

RosterRun = Run[RosterInstance, RosterSolution]


class SimplePlan(RosterSolution):
    """The plan that comes before any method. It is no start: each method builds its own."""


def offer_roster(run: RosterRun, encoding: Encoding, plan: RosterSolution) -> None:
    """With the bound on cost that its number of drivers allows."""
    run.offer(plan)
    least = encoding.cost(encoding.least_overtime(len(plan.drivers)))
    run.raise_bound("cost", least, "net balance and weekly work", cap=len(plan.drivers))


class Board:
    """Checking a large roster takes time, so the run is offered the best one only now and then."""

    def __init__(self, run: RosterRun) -> None:
        self.run = run
        self.encoding = Encoding(run.instance)
        self.best: Roster | None = None
        self.drafts: list[Roster] = []
        self._rank = (0, 0)
        self._offered: Roster | None = None
        self._next_offer = 0.0
        self._lock = threading.Lock()
        if run.best is not None and not isinstance(run.best, SimplePlan):
            self.post(self.encoding.roster(run.best))

    @property
    def fewest_drivers(self) -> int:
        return int(self.run.bound("drivers"))

    def post(self, roster: Roster) -> None:
        rank = (len(roster.grid), self.encoding.overtime(roster))
        with self._lock:
            if self.best is None or rank < self._rank:
                self.best, self._rank = roster.copy(), rank
        self._offer_if_due()

    def together(self, *sides: Iterator[Any], shares: Sequence[float] | None = None) -> None:
        """`Run.together`, after which every side hands in what it still holds."""
        with ExitStack() as stack:
            stack.callback(self.offer)
            for side in sides:
                stack.callback(getattr(side, "close", list))
            self.run.together(*map(self._offering, sides), shares=shares)

    def offer(self) -> None:
        best, began = self.best, now()
        if best is not None and best is not self._offered:
            self._offered = best
            offer_roster(self.run, self.encoding, self.encoding.solution(best))
            self._next_offer = now() + 9 * (now() - began)

    def _offering(self, side: Iterator[Any]) -> Iterator[None]:
        for _ in side:
            self._offer_if_due()
            yield

    def _offer_if_due(self) -> None:
        if self.best is self._offered:
            return
        closes = self._rank <= (self.fewest_drivers, self.encoding.least_overtime(self._rank[0]))
        if closes or now() >= self._next_offer or self.run.deadline.iterations is not None:
            self.offer()
