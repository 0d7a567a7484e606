"""Our search: repair a roster with ever fewer drivers, then even out and anneal their balances."""

from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import product

import numpy as np

from ...core.rng import random_state
from ...instances.clock import DAY
from ...instances.encoding import IncumbentView
from ...instances.roster.arrays import Roster, RosterEncoding
from .balance import Cooling, anneal, even_out
from .params import MOVES, SEARCH
from .repair import fill_day, repair
from .swaps import State, new_state
from .team import Recruiter


class Search:
    def __init__(
        self, encoding: RosterEncoding, incumbent: IncumbentView[Roster], seed: int, stream: int = 0
    ) -> None:
        self._incumbent = incumbent
        self._encoding = encoding
        self._data = encoding.data
        self._state = random_state(seed, stream)
        self._rng = np.random.default_rng([seed, stream])
        self._recruiter = Recruiter(encoding, self._rng)
        self._effort = 1.0
        self._work = 0

    def opening(self) -> Iterator[None]:
        """With drivers to spare, a legal roster comes almost at once. Often one at the bound does too."""
        fewest = self._fewest_drivers()
        if self._incumbent.plan is None:
            yield from self._attempt(self._recruiter.fresh(fewest + fewest // SEARCH.drivers_per_spare))
        nearly = fewest + fewest // SEARCH.drivers_per_spare_in_large
        for drivers in (nearly, fewest) if fewest > SEARCH.large_depot else (fewest,):
            if drivers < self._drivers_to_beat():
                yield from self._legalised(self._recruiter.fresh(drivers), may_tie=False)

    def steps(self) -> Iterator[None]:
        """Without end. Cost gets a share while drivers may yet fall, since the run can stop at any time."""
        with closing(self._fewer_drivers()) as drivers, closing(self._lower_cost()) as cost:
            while True:
                if self._drivers_to_beat() > self._fewest_drivers():
                    for _ in range(SEARCH.driver_steps_per_cost_step):
                        yield next(drivers)
                if self._incumbent.plan is not None:
                    yield next(cost)

    def _fewer_drivers(self) -> Generator[None, None, None]:
        """Take drivers from the incumbent for as long as that works, then start afresh with more effort."""
        incumbent = self._incumbent
        while True:
            while incumbent.drafts:
                yield from self._attempt(incumbent.drafts.pop())
            drivers = self._fewest_drivers()
            if (best := incumbent.plan) is not None:
                if (yield from self._attempt(self._recruiter.resized(best, (drivers + len(best.grid)) // 2))):
                    continue
                drivers = max(drivers, len(best.grid) - SEARCH.restart_below_best)
            yield from self._attempt(self._recruiter.fresh(drivers))
            self._effort = _grown(self._effort)
            yield

    def _lower_cost(self) -> Generator[None, None, None]:
        """Anneal the incumbent, and then a new one, whose days off may suit the duties better."""
        effort = 1.0
        while (best := self._incumbent.plan) is not None:
            yield from self._annealed(new_state(self._data, best.copy()), effort)
            if (drivers := self._drivers_to_beat()) == self._fewest_drivers():
                state = yield from self._legalised(self._recruiter.fresh(drivers), may_tie=True)
                if state is not None and not state.penalty.any():
                    yield from self._annealed(state, effort)
                effort = _grown(effort)
            yield

    def _fewest_drivers(self) -> int:
        return int(self._incumbent.bound("drivers"))

    def _drivers_to_beat(self) -> int:
        best = self._incumbent.plan
        return self._recruiter.most + 1 if best is None else len(best.grid)

    def _attempt(self, roster: Roster) -> Generator[None, None, bool]:
        """Make a roster legal with fewer drivers than the best, adding more whenever the repair stalls."""
        more = 1
        while len(roster.grid) < self._drivers_to_beat():
            state = yield from self._legalised(roster, may_tie=False)
            if state is not None:
                if not state.penalty.any():
                    return True
                # One more driver mends about a violation a week. Only a first plan is worth an overshoot.
                weekly = int(state.penalty.sum()) // (MOVES.penalty_weight * (state.penalty.shape[1] - 1))
                more = max(more, weekly if self._incumbent.plan is None else weekly // SEARCH.hiring_caution)
            wanted = max(len(roster.grid) + more, self._fewest_drivers())
            drivers = min(wanted, self._drivers_to_beat() - 1)
            if drivers <= len(roster.grid) or self._incumbent.drafts:
                break
            roster, more = self._recruiter.resized(roster, drivers), 2 * more
        return False

    def _legalised(self, roster: Roster, may_tie: bool) -> Generator[None, None, State | None]:
        """Fill and repair a roster, and offer it if that works. None if some day has too few drivers."""
        if not self._recruiter.covers(roster):
            return None
        for day, duties in enumerate(self._data.duty_count):
            fill_day(self._data, roster, self._state, day)
            yield from self._count_work(SEARCH.moves_per_filled_duty * duties)
        state = new_state(self._data, roster)
        if (yield from self._repaired(state, may_tie)):
            # An offer may end the run, so the balances are made fair first, unless the deadline cuts in.
            try:
                total = SEARCH.evening_moves_per_cell * roster.grid.size
                for moves in _slices(total, SEARCH.balance_moves_per_step):
                    even_out(self._data, state, self._state, moves)
                    yield
            finally:
                self._incumbent.offer(roster)
        return state

    def _repaired(self, state: State, may_tie: bool) -> Generator[None, None, bool]:
        """Cool, then reheat for as long as that lowers the penalty and the attempt has a point."""
        incumbent, drivers, cells = self._incumbent, len(state.balance), state.roster.grid.size
        cap = SEARCH.repair_move_cap + SEARCH.repair_move_cap_per_cell * cells
        stage = int(self._effort * min(SEARCH.repair_moves_per_cell * cells, cap))
        tolerated = SEARCH.hopeless_violations + drivers // SEARCH.drivers_per_hopeless_violation
        temperatures, record = SEARCH.first_temperatures, int(state.penalty.sum())
        while record > 0:
            before = record
            for temperature, moves in product(temperatures, list(_slices(stage, SEARCH.moves_per_step))):
                if not self._fewest_drivers() <= drivers < self._drivers_to_beat() + may_tie:
                    return False
                record = min(record, repair(self._data, state, self._state, moves, temperature))
                if record == 0:
                    return True
                yield from self._count_work(moves)
            stalled = temperatures is SEARCH.reheating_temperatures and record > SEARCH.stall_ratio * before
            hopeless = record > MOVES.penalty_weight * self._effort * tolerated
            if stalled or hopeless or (incumbent.plan is None and drivers < self._recruiter.most):
                return False
            temperatures = SEARCH.reheating_temperatures
        return True

    def _count_work(self, moves: int) -> Iterator[None]:
        """End a step once a step's worth of small pieces is done."""
        self._work += moves
        if self._work >= SEARCH.moves_per_step:
            self._work = 0
            yield

    def _annealed(self, state: State, effort: float) -> Iterator[None]:
        """Cool geometrically, from a random fraction of the duties' spread in work."""
        best, lower_bound = state.roster.copy(), self._encoding.least_overtime(len(state.balance))
        record = self._encoding.overtime(best)
        total = int(effort * SEARCH.annealing_moves_per_cell * best.grid.size)
        size = min(SEARCH.balance_moves_per_step, total // SEARCH.annealing_temperatures + 1)
        slices = list(_slices(total, size))
        spread = max(1.0, float(self._data.excess.clip(-DAY, DAY).std()))
        first = spread * 10 ** self._rng.uniform(*SEARCH.start_temperature_exponents)
        temperatures = np.geomspace(first, first / SEARCH.cooling_ratio, len(slices))
        for moves, temperature in zip(slices, temperatures, strict=True):
            if record <= lower_bound or len(best.grid) > self._drivers_to_beat():
                return
            cooling = Cooling(moves, float(temperature), lower_bound, record)
            found = anneal(self._data, state, self._state, cooling, best.grid)
            if found < record:
                record = found
                self._incumbent.offer(best)
            yield


def _grown(effort: float) -> float:
    return min(SEARCH.effort_growth * effort, SEARCH.max_effort)


def _slices(moves: int, size: int) -> Iterator[int]:
    return (min(size, moves - done) for done in range(0, moves, size))
