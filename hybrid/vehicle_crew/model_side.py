"""The model's side of a run: bound, dive, dive again on parts of the best plan, and try to close the gap."""

import itertools
import math
from collections.abc import Iterator

from ...instances.crew.arrays import NEVER
from ...models.vehicle_crew import exact
from ...models.vehicle_crew.affordable import affordable
from ...models.vehicle_crew.arcs import duty_graph
from ...models.vehicle_crew.diving import Diver
from ...models.vehicle_crew.graph import TooLarge
from ...models.vehicle_crew.pricing import JointPricer
from ...models.vehicle_crew.relaxation import Relaxation
from ..engine.bounds import same
from .bounding import Integrated, independent_bound
from .closing import Closing
from .exchange import Exchange

_FEW_LABELS = 3000
_DOUBTS = (0.6, 0.25, 1.0)
"""The shares of an uncertain change of vehicle that dives charge, in turn."""
_DIVES_PER_ROUND = 4
_COLLAPSE = 100
"""The model starts afresh when the best plan, rid of a huge weight, has become this many times cheaper."""


def model_side(exchange: Exchange, plans: bool = True) -> Iterator[None]:
    """Without `plans`, it only bounds those of another method, and ends when that is done."""
    deadline, small = exchange.run.deadline, exchange.trips <= exact.MAX_TRIPS
    ceiling = exchange.cost
    data = affordable(exchange.data, ceiling)
    try:
        pricer = JointPricer(*duty_graph(data))
    except TooLarge:
        if exchange.free_blocks:
            exchange.run.note(
                "The timetable is too large for the integrated LP, so the bound is the independent one."
            )
        return (yield from independent_bound(exchange, deadline.part()))
    closing = Closing(exchange, pricer, plans)
    if small and closing.solve_outright(_FEW_LABELS, deadline.part(0.7)):
        return
    # The integrated LP is slow to learn limits on driving, which the independent one has from the start.
    limits = exchange.data.duty.limits
    share = 0.3 if limits.max_stretch < limits.max_work - limits.signing else 0.05
    steps = deadline.iterations and math.ceil(share * deadline.iterations)
    yield from itertools.islice(independent_bound(exchange, deadline.part(share)), steps)
    lp = Integrated(exchange, pricer)
    yield from lp.open(deadline.part(0.6))
    if not plans:
        return (yield from lp.tighten(20, deadline))
    dives = _Dives(exchange, lp)
    for effort in itertools.count():
        if exchange.free_blocks:
            yield from dives.round(effort)
        if (
            _COLLAPSE * exchange.cost < ceiling
            and affordable(exchange.data, exchange.cost).duty.weights != data.duty.weights
        ):
            return (yield from model_side(exchange))
        yield from lp.tighten(4, deadline.part(0.7))
        labels = min(exact.MAX_LABELS, _FEW_LABELS << min(effort + 1, 20))
        if small and math.isfinite(exchange.cost):
            closing.close(lp, labels, deadline.part(0.5, 2 + effort))
        elif small and closing.solve_outright(labels, deadline.part(0.7)):
            return
        if exchange.exhausted:
            return
        yield


class _Dives:
    def __init__(self, exchange: Exchange, lp: Integrated) -> None:
        self._exchange, self._lp, self._diver = exchange, lp, Diver(exchange.data, exchange.run.seed)
        self._roots: dict[float, Relaxation] = {}

    def round(self, effort: int) -> Iterator[None]:
        """One dive from nothing, and a few that keep part of the best plan."""
        exchange, deadline = self._exchange, self._exchange.run.deadline.part(0.8)
        duty = exchange.data.duty
        bus_matters = duty.weights.vehicle_change > 0 or duty.limits.same_vehicle_gap < NEVER
        doubt = _DOUBTS[effort % len(_DOUBTS)] * bus_matters
        if doubt not in self._roots:
            self._roots[doubt] = self._lp.free.with_doubt(doubt) if doubt else self._lp.free
        root = self._roots[doubt]
        yield from root.converge(0.01, 40, deadline.part(0.4))
        count = math.floor(root.master.values.sum() + (0.8, 0.4)[effort % 2])
        for number in range(1 + _DIVES_PER_ROUND):
            base = exchange.best if number else None
            if base is not None:
                duties = int((base.driver < 0).sum())
                count = duties - (number == 1 and count < duties)
            node = root.with_count(count)
            yield from node.converge(0.03, 15 * (base is None), deadline.part(0.2))
            if (draft := (yield from self._diver.dive(node, base, deadline))) is None:
                return
            known = exchange.cost
            if not same(exchange.offer_if_legal(draft), known) or known == math.inf:
                exchange.drafts.append(draft)
