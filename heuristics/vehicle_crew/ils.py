"""ILS-VND-BTRA of Souza, Ribas and Coelho: their Figures 1 and 2, with their parameters."""

from collections.abc import Callable, Generator, Iterator

import numpy as np

from ...core.rng import random_state
from .descents import DRVVI, DRVVP, PERTURBATION, Penalties, descend, saved, value_of
from .plan import BUS, NEXT, Plan, beats
from .tabu import tabu_search

ILS_MAX = 50
LEVEL_MAX = 5
_SLICE = 20_000


def paper_penalties(duty_cost: float) -> Penalties:
    """Table 1, in which a duty costs 250 and a minute's clash 80 or its excess 100, scaled to other costs."""
    return Penalties(80 / 250 * duty_cost / 60, 100 / 250 * duty_cost / 60)


class IlsVndBtra:
    def __init__(self, plan: Plan, penalties: Penalties, seed: int) -> None:
        self._plan, self._penalties, self._spare = plan, penalties, saved(plan)
        self._random, self._draw = random_state(seed), np.random.default_rng(seed)
        self._free_blocks = len(plan.data.kept) == 0
        fleet = int(np.count_nonzero(plan.nodes[BUS + NEXT, plan.trips :] >= 0))
        self._patience = plan.trips * fleet * self._free_blocks

    def steps(self) -> Iterator[None]:
        """Change the plan in place, yielding after each short step."""
        plan, level, failures = self._plan, 0, 0
        best, best_value = saved(plan), self._value()
        while level < LEVEL_MAX:
            for _ in range((level + 2) * self._free_blocks):
                descend(plan, self._spare, PERTURBATION, False, self._penalties, 100, _SLICE, self._random)
            yield from self._vnd()
            if beats(self._value(), best_value):
                best, best_value, level, failures = saved(plan), self._value(), 0, 0
            else:
                plan.nodes[:], plan.ledger[:], plan.totals[:] = best
                level, failures = (level + 1, 0) if failures + 1 == ILS_MAX else (level, failures + 1)
            yield

    def _vnd(self) -> Iterator[None]:
        """VND_2N."""
        yield from self._while_better(lambda swaps: self._descent(DRVVP, swaps))
        improved = True
        while improved:
            yield from self._while_better(
                lambda swaps: tabu_search(self._plan, swaps, self._penalties, self._draw)
            )
            improved = yield from self._while_better(lambda swaps: self._descent(DRVVI, swaps))

    def _while_better(self, search: Callable[[bool], Iterator[None]]) -> Generator[None, None, bool]:
        """Search by reallocations and then by swaps, while that helps. Returns whether it ever did."""
        improved = False
        while True:
            before = self._value()
            yield from search(False)
            yield from search(True)
            if not beats(self._value(), before):
                return improved
            improved = True

    def _descent(self, method: int, swaps: bool) -> Iterator[None]:
        left = self._patience
        while left > 0:
            failed, moved = descend(
                self._plan, self._spare, method, swaps, self._penalties, left, _SLICE, self._random
            )
            left = self._patience if moved else left - failed
            yield

    def _value(self) -> float:
        return value_of(self._plan, self._penalties)
