"""Our search: repair a roster with ever fewer drivers, then even out and anneal their balances."""

from collections.abc import Generator, Iterator

import numpy as np

from ...core.rng import random_state
from ...instances.roster.arrays import Roster
from .balance import Cooling, anneal, even_out
from .board import Board
from .repair import fill_day, repair
from .swaps import State, new_state
from .team import Recruiter

_SLICE = 50_000
"""Moves between two looks at the deadline."""
_DUTIES_IN_SLICE = 4_000
_COOL, _WARM = 0.13, 0.2
"""Temperatures of the repair, in breaches: just after a record, and when its patience ends."""
_EVENING_MOVES = 60
"""For each cell of the grid."""
_MAX_EFFORT = 32.0


class Search:
    def __init__(self, board: Board, seed: int, stream: int = 0) -> None:
        self._board = board
        self._encoding = board.encoding
        self._data = board.encoding.data
        self._state = random_state(seed, stream)
        self._rng = np.random.default_rng([seed, stream])
        self._recruiter = Recruiter(board.encoding, self._rng)
        self._effort = 1.0

    def first_plan(self) -> Iterator[None]:
        """With drivers to spare, a legal roster comes almost at once."""
        if self._board.best is None:
            yield from self._attempt(self._recruiter.fresh(self._board.fewest_drivers * 9 // 8))

    def steps(self) -> Iterator[None]:
        """Rounds of growing effort, without end."""
        board = self._board
        while True:
            while board.drafts:
                yield from self._attempt(board.drafts.pop())
            if self._drivers_to_beat() > board.fewest_drivers:
                yield from self._squeeze()
            if board.best is not None and not board.drafts:
                yield from self._polish(board.best)
            self._effort = min(1.3 * self._effort, _MAX_EFFORT)
            yield

    def _drivers_to_beat(self) -> int:
        return self._recruiter.most + 1 if self._board.best is None else len(self._board.best.grid)

    def _squeeze(self) -> Iterator[None]:
        """Start afresh at the bound, then take drivers from the best roster for as long as that works."""
        board = self._board
        yield from self._attempt(self._recruiter.fresh(board.fewest_drivers))
        while board.best is not None and len(board.best.grid) > board.fewest_drivers and not board.drafts:
            halfway = (board.fewest_drivers + len(board.best.grid)) // 2
            if not (yield from self._attempt(self._recruiter.resized(board.best, halfway))):
                return

    def _attempt(self, roster: Roster) -> Generator[None, None, bool]:
        """Make a roster legal with fewer drivers than the best, adding more whenever the repair stalls."""
        more = 1
        while len(roster.grid) < self._drivers_to_beat():
            if (yield from self._legalised(roster, may_tie=False)):
                return True
            wanted = max(len(roster.grid) + more, self._board.fewest_drivers)
            drivers = min(wanted, self._drivers_to_beat() - 1)
            if drivers <= len(roster.grid) or self._board.drafts:
                break
            roster, more = self._recruiter.resized(roster, drivers), 2 * more
        return False

    def _legalised(self, roster: Roster, may_tie: bool) -> Generator[None, None, State | None]:
        """Fill, repair, even out and post a roster. Mutates it."""
        if not self._recruiter.covers(roster):
            return None
        filled = 0
        for day, duties in enumerate(self._data.duty_count):
            fill_day(self._data, roster, self._state, day)
            filled += duties
            if filled % _DUTIES_IN_SLICE < duties and filled >= _DUTIES_IN_SLICE:
                yield
        state = new_state(self._data, roster)
        if not (yield from self._repaired(state, may_tie)):
            return None
        # Posting may end the run, so the balances are made fair first, unless the deadline cuts in.
        try:
            for moves in _slices(_EVENING_MOVES * roster.grid.size, 4 * _SLICE):
                even_out(self._data, state, self._state, moves)
                yield
        finally:
            self._board.post(roster)
        return state

    def _repaired(self, state: State, may_tie: bool) -> Generator[None, None, bool]:
        """Walk until no breach is left, or there has been no record for long, or the attempt is pointless."""
        drivers = len(state.balance)
        patience = self._effort * min(200 * state.roster.grid.size, 200_000 + 20 * state.roster.grid.size)
        moves = min(_SLICE, int(patience) // 4 + 1)
        record, stalled = int(state.breaches.sum()), 0
        while record > 0:
            useful = self._board.fewest_drivers <= drivers < self._drivers_to_beat() + may_tie
            if stalled >= patience or not useful:
                return False
            temperature = _COOL + (_WARM - _COOL) * stalled / patience
            fewest = repair(self._data, state, self._state, moves, temperature)
            record, stalled = (fewest, 0) if fewest < record else (record, stalled + moves)
            if record > 0:
                yield
        return True

    def _polish(self, best: Roster) -> Iterator[None]:
        """Anneal the best roster, and then a new one, whose drivers and days off may suit the duties better."""
        floor = max(self._encoding.net_balance, 0)
        if self._encoding.overtime(best) <= floor:
            return
        yield from self._annealed(new_state(self._data, best.copy()), floor)
        roster = self._recruiter.fresh(len(best.grid))
        if len(best.grid) == self._board.fewest_drivers and (
            state := (yield from self._legalised(roster, may_tie=True))
        ):
            yield from self._annealed(state, floor)

    def _annealed(self, state: State, floor: int) -> Iterator[None]:
        """Cool geometrically, from a random fraction of the duties' spread in work."""
        best = state.roster.copy()
        record = self._encoding.overtime(best)
        total = int(self._effort * 400 * best.grid.size)
        slices = list(_slices(total, min(4 * _SLICE, total // 12 + 1)))
        hottest = max(1.0, float(self._data.excess.std())) * 10 ** self._rng.uniform(-2, -0.3)
        for moves, temperature in zip(slices, np.geomspace(hottest, hottest / 50, len(slices)), strict=True):
            if record <= floor or len(best.grid) > self._drivers_to_beat() or self._board.drafts:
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
