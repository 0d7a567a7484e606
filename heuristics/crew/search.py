"""Our search, as steps that a caller strings together: build, make legal with so many duties, make cheaper.

Each step is a generator that yields after every slice of work, and returns its plan or None.
"""

from collections.abc import Generator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from ...core.arrays import RandomState
from ...core.deadline import Deadline, Pacer, now
from ...instances.duties.arrays import NONE, DutyData, lengths
from .annealing import Schedule, anneal, new_state
from .moves import neighbours_of
from .plan import Plan, construct, duties_of, place_unplaced, plan_of

Duties: TypeAlias = Sequence[Sequence[int]]
Step: TypeAlias = Generator[None, None, list[list[int]] | None]


class RepairStart(NamedTuple):
    temperature: float
    penalty_weight: float


class SearchParams(NamedTuple):
    """Temperatures, and penalty weights for a second of violation, are shares of a duty's mean cost."""

    start_temperature: float = 0.015
    """Of `improve`, which cools from this to `end_temperature`."""
    end_temperature: float = 0.0007
    start_violation_per_temperature: float = 100.0
    """`improve` starts with the penalty weight at which so many seconds of violation cost the temperature."""
    spare_slots: int = 2
    """How many duties `improve` may add, where their number is no objective."""
    reducing_repair: RepairStart = RepairStart(temperature=0.005, penalty_weight=1e-4)
    """For a repair to fewer duties. Short duties leave room for more trips, so cost is a good guide."""
    first_repair: RepairStart = RepairStart(temperature=4.0, penalty_weight=0.02)
    """For a repair to a first legal plan, which may cost anything."""
    repair_warming: float = 2.5
    """The factor by which the temperature rises over a repair."""
    duties_per_repair_slot: int = 4
    """A repair to any number of duties may add one for so many that it has, and `repair_slots` besides."""
    repair_slots: int = 3
    huge_cost_ratio: float = 1000.0
    """A cost this many times the usual one sets a temperature at which the usual ones count for nothing."""
    usual_cost_quantile: float = 0.25
    """The duty whose cost is taken to be free of any huge term."""
    build_slice_trips: int = 5000
    """How many trips `build` places between two looks at the clock."""
    first_slice_moves: int = 200_000
    """Later slices are fitted to the clock, up to `max_slice_moves`, unless the run must be repeatable."""
    max_slice_moves: int = 2_000_000
    assumed_moves_per_second: float = 1e6
    """Until the speed has been measured."""
    min_moves: int = 10_000
    """Lack of time cuts no step to fewer."""


PARAMS = SearchParams()


class DutySearch:
    def __init__(self, data: DutyData, deadline: Deadline, random: RandomState, fixed_count: bool) -> None:
        """With `fixed_count`, no step changes the number of duties that it starts with."""
        self._data, self._random, self._fixed_count = data, random, fixed_count
        self._near = neighbours_of(data)
        self._deadline, self._pacer = deadline, Pacer(deadline, PARAMS.first_slice_moves)
        self._moves_per_second = PARAMS.assumed_moves_per_second

    def affordable(self, moves: int, share: float) -> int:
        """So many moves, or as many as fit in a share of the time left."""
        if self._deadline.iterations is not None:
            return moves
        fitting = share * self._deadline.remaining() * self._moves_per_second
        return int(min(moves, max(PARAMS.min_moves, fitting)))

    def build(self) -> Generator[None, None, list[list[int]]]:
        """A greedy plan. Its duties may lack a break or be too short."""
        count = len(self._data.pieces)
        plan = plan_of(self._data, [], count)
        for first in range(0, count, PARAMS.build_slice_trips):
            if first:
                yield
            construct(self._data, plan, first, min(count, first + PARAMS.build_slice_trips))
        place_unplaced(self._data, plan)
        return duties_of(plan.duty_of)

    def repair(self, duties: Duties, count: int | None, moves: int) -> Step:
        """A legal plan of at most `count` duties, or of any number. `duties` may leave trips out."""
        slots = count or len(duties) + len(duties) // PARAMS.duties_per_repair_slot + PARAMS.repair_slots
        data, driving = self._data, lengths(self._data)
        # A locked duty is never among those that are given up.
        by_driving = sorted(
            duties,
            key=lambda duty: (data.pieces["forced_next"][duty[-1]] != NONE, -driving[list(duty)].sum()),
        )
        plan = plan_of(data, by_driving[:slots], slots)
        if not place_unplaced(data, plan):
            return None
        scale = _mean_cost(plan)
        start = PARAMS.reducing_repair if count and not self._fixed_count else PARAMS.first_repair
        schedule = Schedule(
            moves,
            start_temperature=start.temperature * scale,
            end_temperature=PARAMS.repair_warming * start.temperature * scale,
            start_penalty_weight=start.penalty_weight * scale,
            repair=True,
            may_add_duties=True,
            must_fill_slots=self._fixed_count,
        )
        return (yield from self._anneal(plan, schedule))

    def improve(self, duties: Duties, count_first: bool, moves: int, temperature_share: float = 1.0) -> Step:
        """The best legal plan met while annealing from one. With `count_first`, none has more duties.

        A `temperature_share` below 1 starts cooler, and so keeps more of a good plan. If the plan pays a huge
        cost, half of the moves go to shedding it, and half to the usual costs.
        """
        spare_slots = 0 if count_first or self._fixed_count else PARAMS.spare_slots
        plan = plan_of(self._data, duties, len(duties) + spare_slots)
        two_scales = self._pays_huge_cost(plan)

        def schedule(scale: float, min_penalty_weight: float = 0.0) -> Schedule:
            temperature = scale * PARAMS.start_temperature * temperature_share
            weight = temperature / PARAMS.start_violation_per_temperature
            return Schedule(
                moves // 2 if two_scales else moves,
                start_temperature=temperature,
                end_temperature=scale * PARAMS.end_temperature,
                start_penalty_weight=max(weight, min_penalty_weight),
                min_penalty_weight=min_penalty_weight,
                may_add_duties=not count_first,
                must_fill_slots=self._fixed_count,
            )

        best = yield from self._anneal(plan, schedule(_mean_cost(plan)))
        if two_scales and best:
            plan = plan_of(self._data, best, len(best) + spare_slots)
            # Shedding a huge cost that is left must not pay for violations.
            min_penalty_weight = float(plan.cost.max()) if self._pays_huge_cost(plan) else 0.0
            best = yield from self._anneal(plan, schedule(self._usual_cost(plan), min_penalty_weight))
        return best

    def _pays_huge_cost(self, plan: Plan) -> bool:
        return _mean_cost(plan) > PARAMS.huge_cost_ratio * self._usual_cost(plan)

    def _usual_cost(self, plan: Plan) -> float:
        """The mean of what duties cost beyond `per_duty`, without those that dwarf the cheapest."""
        costs = plan.cost[plan.length > 0] - self._data.types["cost_per_duty"].min()
        costs = costs[costs > 0]
        if not len(costs):
            return _mean_cost(plan)
        cheap = np.quantile(costs, PARAMS.usual_cost_quantile, method="lower")
        return float(costs[costs <= PARAMS.huge_cost_ratio * cheap].mean())

    def _anneal(self, plan: Plan, schedule: Schedule) -> Step:
        state = new_state(plan, schedule)

        def work(moves: int) -> bool:
            moves = min(moves, PARAMS.max_slice_moves)
            return anneal(self._data, plan, self._near, schedule, state, moves, self._random)

        began = now()
        while not self._pacer.run(work):
            yield
            self._moves_per_second = state.status.moves_done / max(now() - began, 1e-3)
        return duties_of(state.best_duty_of) if state.status.found_legal else None


def _mean_cost(plan: Plan) -> float:
    return float(np.abs(plan.cost[plan.length > 0]).mean()) or 1.0
