"""Our search: repair a roster with ever fewer drivers, then even out and anneal their balances."""

from collections.abc import Generator, Iterator
from contextlib import closing
from itertools import product

import numpy as np

from ...core.rng import random_state
from ...instances.clock import DAY
from ...instances.roster.arrays import Roster
from .balance import Cooling, anneal, even_out
from .board import Board
from .breaches import BREACH
from .repair import fill_day, repair
from .swaps import State, new_state
from .team import Recruiter

_SLICE = 50_000
"""Moves between two looks at the deadline."""
_FILLING_MOVES = 16
"""The moves that take as long as giving out one duty."""
_QUENCH, _CYCLE = (0.18, 0.12, 0.05), (0.32, 0.27, 0.23, 0.19, 0.14, 0.05)
"""Temperatures of the repair, in breaches. Kinds and days off thaw in heat, and weekly work sets in cold."""
_EVENING_MOVES = 60
"""For each cell of the grid."""
_MAX_EFFORT = 32.0
_LARGE = 400
"""Drivers, from which a try at the bound takes long enough to want a good roster before it."""


class Search:
    def __init__(self, board: Board, seed: int, stream: int = 0) -> None:
        self._board = board
        self._encoding = board.encoding
        self._data = board.encoding.data
        self._state = random_state(seed, stream)
        self._rng = np.random.default_rng([seed, stream])
        self._recruiter = Recruiter(board.encoding, self._rng)
        self._effort = 1.0
        self._work = 0

    def opening(self) -> Iterator[None]:
        """With drivers to spare, a legal roster comes almost at once. Often one at the bound does too."""
        fewest = self._board.fewest_drivers
        if self._board.best is None:
            yield from self._attempt(self._recruiter.fresh(fewest + fewest // 8))
        for drivers in (fewest + fewest // 64, fewest) if fewest > _LARGE else (fewest,):
            if drivers < self._drivers_to_beat():
                yield from self._legalised(self._recruiter.fresh(drivers), may_tie=False)

    def steps(self) -> Iterator[None]:
        """Without end. Cost gets a share while drivers may yet fall, since the run can stop at any time."""
        with closing(self._fewer_drivers()) as drivers, closing(self._lower_cost()) as cost:
            while True:
                if self._drivers_to_beat() > self._board.fewest_drivers:
                    for _ in range(3):
                        yield next(drivers)
                if self._board.best is not None:
                    yield next(cost)

    def _fewer_drivers(self) -> Generator[None, None, None]:
        """Take drivers from the best roster for as long as that works, then start afresh with more effort."""
        board = self._board
        while True:
            while board.drafts:
                yield from self._attempt(board.drafts.pop())
            drivers = board.fewest_drivers
            if (best := board.best) is not None:
                if (yield from self._attempt(self._recruiter.resized(best, (drivers + len(best.grid)) // 2))):
                    continue
                drivers = max(drivers, len(best.grid) - 2)
            yield from self._attempt(self._recruiter.fresh(drivers))
            self._effort = min(1.4 * self._effort, _MAX_EFFORT)
            yield

    def _lower_cost(self) -> Generator[None, None, None]:
        """Anneal the best roster, and then a new one, whose days off may suit the duties better."""
        board, effort = self._board, 1.0
        while board.best is not None:
            yield from self._annealed(new_state(self._data, board.best.copy()), effort)
            if len(board.best.grid) == board.fewest_drivers:
                state = yield from self._legalised(self._recruiter.fresh(len(board.best.grid)), may_tie=True)
                if state is not None and not state.breaches.any():
                    yield from self._annealed(state, effort)
                effort = min(1.4 * effort, _MAX_EFFORT)
            yield

    def _drivers_to_beat(self) -> int:
        return self._recruiter.most + 1 if self._board.best is None else len(self._board.best.grid)

    def _attempt(self, roster: Roster) -> Generator[None, None, bool]:
        """Make a roster legal with fewer drivers than the best, adding more whenever the repair stalls."""
        more = 1
        while len(roster.grid) < self._drivers_to_beat():
            state = yield from self._legalised(roster, may_tie=False)
            if state is not None:
                if not state.breaches.any():
                    return True
                # One more driver mends about a breach a week. Only a first plan is worth overshooting for.
                weekly = int(state.breaches.sum()) // (BREACH * (state.breaches.shape[1] - 1))
                more = max(more, weekly if self._board.best is None else weekly // 3)
            wanted = max(len(roster.grid) + more, self._board.fewest_drivers)
            drivers = min(wanted, self._drivers_to_beat() - 1)
            if drivers <= len(roster.grid) or self._board.drafts:
                break
            roster, more = self._recruiter.resized(roster, drivers), 2 * more
        return False

    def _legalised(self, roster: Roster, may_tie: bool) -> Generator[None, None, State | None]:
        """Fill and repair a roster, and post it if that works. None if some day has too few drivers."""
        if not self._recruiter.covers(roster):
            return None
        for day, duties in enumerate(self._data.duty_count):
            fill_day(self._data, roster, self._state, day)
            yield from self._count_work(_FILLING_MOVES * duties)
        state = new_state(self._data, roster)
        if (yield from self._repaired(state, may_tie)):
            # Posting may end the run, so the balances are made fair first, unless the deadline cuts in.
            try:
                for moves in _slices(_EVENING_MOVES * roster.grid.size, 4 * _SLICE):
                    even_out(self._data, state, self._state, moves)
                    yield
            finally:
                self._board.post(roster)
        return state

    def _repaired(self, state: State, may_tie: bool) -> Generator[None, None, bool]:
        """Cool, then heat and cool again for as long as that sets records and the attempt has a point."""
        board, drivers, cells = self._board, len(state.balance), state.roster.grid.size
        stage = int(self._effort * min(40 * cells, 40_000 + 6 * cells))
        temperatures, record = _QUENCH, int(state.breaches.sum())
        while record > 0:
            before = record
            for temperature, moves in product(temperatures, list(_slices(stage, _SLICE))):
                if not board.fewest_drivers <= drivers < self._drivers_to_beat() + may_tie:
                    return False
                record = min(record, repair(self._data, state, self._state, moves, temperature))
                if record == 0:
                    return True
                yield from self._count_work(moves)
            stalled = temperatures is _CYCLE and record > 0.9 * before
            hopeless = record > BREACH * self._effort * (10 + drivers // 4)
            if stalled or hopeless or (board.best is None and drivers < self._recruiter.most):
                return False
            temperatures = _CYCLE
        return True

    def _count_work(self, moves: int) -> Iterator[None]:
        """End a step once a slice's worth of small pieces is done."""
        self._work += moves
        if self._work >= _SLICE:
            self._work = 0
            yield

    def _annealed(self, state: State, effort: float) -> Iterator[None]:
        """Cool geometrically, from a random fraction of the duties' spread in work."""
        best, floor = state.roster.copy(), self._encoding.least_overtime(len(state.balance))
        record = self._encoding.overtime(best)
        total = int(effort * 400 * best.grid.size)
        slices = list(_slices(total, min(4 * _SLICE, total // 12 + 1)))
        hottest = max(1.0, float(self._data.excess.clip(-DAY, DAY).std())) * 10 ** self._rng.uniform(-2, -0.3)
        for moves, temperature in zip(slices, np.geomspace(hottest, hottest / 50, len(slices)), strict=True):
            if record <= floor or len(best.grid) > self._drivers_to_beat():
                return
            found = anneal(
                self._data, state, self._state, Cooling(moves, float(temperature), floor, record), best.grid
            )
            if found < record:
                record = found
                self._board.post(best)
            yield


def _slices(moves: int, size: int) -> Iterator[int]:
    return (min(size, moves - done) for done in range(0, moves, size))
