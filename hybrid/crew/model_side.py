"""The model's side of a run: bound, dive, dive again on parts of the best plan, and try to close the gap."""

import itertools
import math
from collections.abc import Iterator

from ...core.deadline import Deadline
from ...models.crew.diving import dive, duties_to_keep
from ...models.crew.relaxation import Relaxation
from ...models.crew.simplex import MAX_TRIPS
from .bounding import Bounding
from .closing import Closing
from .exchange import Duties, Exchange
from .search_side import mend, new_search

_FEW_DUTIES = 2000
"""With no more legal duties than this, the MIP over all of them comes first."""
_FIRST_DUTIES, _MOST_DUTIES = 10_000, 300_000
"""How many duties may be listed to close a gap: twice as many each round, up to the most."""
_FIRST_ROUNDS, _LATER_ROUNDS = 150, 100
"""Of column generation for each LP: before the first dive, and between dives."""


def bound_side(exchange: Exchange) -> Iterator[None]:
    """Bounds alone, for the plans of another method."""
    deadline, bounding = exchange.run.deadline, Bounding(exchange)
    if Closing(exchange, offers=False).solve_outright(_FEW_DUTIES, deadline.part(0.3)):
        return
    if exchange.counted or exchange.cost is None:
        yield from bounding.bound_duties(1e-3, 300, deadline.part(0.5))
    yield from bounding.bound_cost(int(exchange.counts().most), 1e-4, 400, deadline.part(0.8))


class ModelSide:
    def __init__(self, exchange: Exchange, refined: bool) -> None:
        """If `refined`, the search mends and refines what each dive finds."""
        self._exchange, self._deadline = exchange, exchange.run.deadline
        self._bounding, self._closing = Bounding(exchange), Closing(exchange, offers=True)
        self._search = new_search(exchange, 0) if refined else None

    def steps(self) -> Iterator[None]:
        exchange, bounding, deadline = self._exchange, self._bounding, self._deadline
        if self._closing.solve_outright(_FEW_DUTIES, deadline.part(0.3)):
            return
        if exchange.counted or exchange.cost is None:
            yield from bounding.bound_duties(1e-3, _FIRST_ROUNDS, deadline.part(0.25))
        hoped = max(exchange.fewest, math.ceil(bounding.fewer.estimate() - 0.1))
        hoped = min(hoped, int(exchange.counts().most))
        yield from bounding.bound_cost(hoped, 2e-3, _FIRST_ROUNDS, deadline.part(0.4))
        yield from self._dive(bounding.cheaper, [], math.inf, deadline.part(0.7))
        for effort in itertools.count():
            most = min(_MOST_DUTIES, _FIRST_DUTIES << min(effort, 10))
            if exchange.cost is None and self._closing.solve_outright(most, deadline.part(0.3)):
                return
            if exchange.counted and exchange.fewest < exchange.counts().most:
                yield from self._work_on_duties(effort, most)
            yield from self._work_on_cost(effort, most)
            if exchange.settled:
                return

    def _work_on_duties(self, effort: int, most: int) -> Iterator[None]:
        exchange, bounding, root = self._exchange, self._bounding, self._bounding.fewer
        yield from bounding.bound_duties(1e-4, _LATER_ROUNDS // 2, self._deadline.part(0.15))
        converged = exchange.fewest < exchange.counts().most and root.error < 1e-3
        if converged and (least := bounding.certify(root)) is not None:
            self._closing.close_duties(root.pricer, least, most, self._deadline.part(0.1, 2 + effort))
        part = self._deadline.part(0.2)
        for _ in range(2 + effort):
            if exchange.fewest < exchange.counts().most and not part.expired():
                yield from self._dive_again(root, part)

    def _work_on_cost(self, effort: int, most: int) -> Iterator[None]:
        exchange, bounding = self._exchange, self._bounding
        bounding.rescale()
        root = bounding.cheaper
        duties = exchange.fewest + effort if exchange.cost is None else int(exchange.counts().most)
        yield from bounding.bound_cost(duties, 1e-5, _LATER_ROUNDS, self._deadline.part(0.4))
        yield from bounding.polish(self._deadline.part(0.25))
        if (root.error < 1e-2 or len(root.data.start) <= MAX_TRIPS) and (
            least := bounding.certify(root)
        ) is not None:
            part = self._deadline.part(0.3, 3 + 2 * effort)
            self._closing.close_cost(root.pricer, least, root.scale.duty, most, part)
        part = self._deadline.part(0.6)
        for _ in range(10 + 5 * effort):
            if not (part.expired() or exchange.settled or bounding.out_of_scale):
                yield from self._dive_again(root, part)

    def _dive_again(self, root: Relaxation, deadline: Deadline) -> Iterator[None]:
        """Plan part of the best plan anew, with the duties that the LP likes least."""
        exchange, best = self._exchange, self._exchange.best
        if best is None:
            return (yield from self._dive(root, [], math.inf, deadline))
        kept, freed = duties_to_keep(root, best, self._bounding.random)
        cutoff = len(freed) - 1 if root is self._bounding.fewer else exchange.costed(freed).costs.sum()
        yield from self._dive(root, kept, cutoff, deadline)

    def _dive(self, root: Relaxation, kept: Duties, cutoff: float, deadline: Deadline) -> Iterator[None]:
        exchange = self._exchange
        added = yield from dive(root, kept, cutoff, deadline)
        yield
        if added is None:
            return
        duties = [*kept, *added]
        if exchange.is_plan(duties):
            exchange.offer(duties)
        if self._search and not kept:
            count = int(root.master.count.target) or None
            yield from mend(exchange, self._search, duties, count)
