"""Our search, as steps that a caller strings together: build, make legal with so many duties, make cheaper.

Each step is a generator that yields after every slice of work, and returns its plan or None.
"""

from collections.abc import Generator, Sequence
from typing import TypeAlias

import numpy as np

from ...core.arrays import RandomState
from ...core.deadline import Deadline, Pacer, now
from ...instances.crew.arrays import DutyData
from .annealing import DONE, LEGAL, Cooling, anneal, new_tally
from .moves import neighbours_of
from .plan import Plan, construct, duties_of, place_unplaced, plan_of

Duties: TypeAlias = Sequence[Sequence[int]]
Step: TypeAlias = Generator[None, None, list[list[int]] | None]
_HOT, _COLD = 0.015, 0.0007
"""Temperatures, like the price of a second's breach, are shares of a duty's mean cost."""
_HUGE = 1000
"""A cost this many times the usual one sets a temperature at which the usual ones count for nothing."""


class DutySearch:
    def __init__(self, data: DutyData, deadline: Deadline, random: RandomState, fixed_count: bool) -> None:
        """With `fixed_count`, no step changes the number of duties that it starts with."""
        self._data, self._random, self._fixed_count = data, random, fixed_count
        self._near = neighbours_of(data)
        self._deadline, self._pacer = deadline, Pacer(deadline, 200_000)
        self._speed = 1e6

    def affordable(self, moves: int, share: float) -> int:
        """So many moves, or as many as fit in a share of the time left."""
        if self._deadline.iterations is not None:
            return moves
        return int(min(moves, max(10_000, share * self._deadline.remaining() * self._speed)))

    def build(self) -> Generator[None, None, list[list[int]]]:
        """A greedy plan. Its duties may lack a break or be too short."""
        count = len(self._data.start)
        plan = plan_of(self._data, [], count)
        for first in range(0, count, 5000):
            if first:
                yield
            construct(self._data, plan, first, min(count, first + 5000))
        return duties_of(plan.duty_of)

    def repair(self, duties: Duties, count: int | None, moves: int) -> Step:
        """A legal plan of at most `count` duties, or of any number. `duties` may leave trips out."""
        slots = count or len(duties) + len(duties) // 4 + 3
        data = self._data
        by_driving = sorted(duties, key=lambda duty: -(data.end[list(duty)] - data.start[list(duty)]).sum())
        plan = plan_of(data, by_driving[:slots], slots)
        place_unplaced(data, plan)
        scale = _mean_cost(plan)
        # Short duties leave room for more trips, so cost is a good guide. A first plan may cost anything.
        heat, price = (0.005, 1e-4) if count and not self._fixed_count else (4.0, 0.02)
        cooling = Cooling(moves, heat * scale, 2.5 * heat * scale, True, True, self._fixed_count)
        return (yield from self._cool(plan, cooling, price * scale))

    def improve(self, duties: Duties, count_first: bool, moves: int, heat: float = 1.0) -> Step:
        """The best legal plan met while annealing from one. With `count_first`, none has more duties."""
        opens = not count_first

        def opened(duties: Duties) -> Plan:
            return plan_of(self._data, duties, len(duties) + 2 * (opens and not self._fixed_count))

        def cooling(scale: float) -> Cooling:
            return Cooling(moves, scale * _HOT * heat, scale * _COLD, False, opens, self._fixed_count)

        plan = opened(duties)
        scale = _mean_cost(plan)
        uneven = scale > _HUGE * self._usual_cost(plan)
        moves //= 1 + uneven
        best = yield from self._cool(plan, cooling(scale), cooling(scale).hot / 100)
        if uneven and best:
            # A huge cost that is left must not buy breaches while the small ones are annealed.
            plan = opened(best)
            price = float(plan.cost.max()) if _mean_cost(plan) > _HUGE * self._usual_cost(plan) else 0.0
            fine = cooling(self._usual_cost(plan))._replace(least_price=price)
            best = yield from self._cool(plan, fine, max(price, fine.hot / 100))
        return best

    def _usual_cost(self, plan: Plan) -> float:
        """The mean of what duties cost beyond `per_duty`, without those that dwarf the cheapest."""
        costs = plan.cost[plan.length > 0] - self._data.weights.per_duty
        costs = costs[costs > 0]
        if not len(costs):
            return _mean_cost(plan)
        return float(costs[costs <= _HUGE * np.quantile(costs, 0.25, method="lower")].mean())

    def _cool(self, plan: Plan, cooling: Cooling, breach_price: float) -> Step:
        tally = new_tally(plan, breach_price)

        def work(moves: int) -> bool:
            return anneal(self._data, plan, self._near, cooling, tally, min(moves, 2_000_000), self._random)

        began = now()
        while not self._pacer.run(work):
            yield
            self._speed = tally.figures[DONE] / max(now() - began, 1e-3)
        return duties_of(tally.best) if tally.figures[LEGAL] else None


def _mean_cost(plan: Plan) -> float:
    return float(np.abs(plan.cost[plan.length > 0]).mean()) or 1.0
