"""The iterated local search and its variable neighbourhood descent: the paper's Figures 1 and 2."""

from collections.abc import Callable, Generator, Iterator

import numpy as np

from ....core.rng import random_state
from ....instances.vehicles.arrays import SETTLED
from ..plan import BUS, Plan, beats
from .descents import DRVVI, DRVVP, PERTURBATION, descend
from .params import ILS, PenaltyWeights
from .state import plan_value, restore, snapshot
from .tabu import tabu_search


class IlsVndBtra:
    def __init__(self, plan: Plan, weights: PenaltyWeights, seed: int) -> None:
        self._plan, self._weights, self._spare = plan, weights, snapshot(plan)
        self._random, self._draw = random_state(seed), np.random.default_rng(seed)
        self._free_blocks = bool((plan.data.bus.mode != SETTLED).any())
        fleet = int(np.count_nonzero(plan.links["next"][BUS, plan.trips :] >= 0))
        self._patience = plan.trips * fleet * self._free_blocks

    def steps(self) -> Iterator[None]:
        """Change the plan in place, yielding after each short step."""
        plan, level, failures = self._plan, 0, 0
        best, best_value = snapshot(plan), self._value()
        while level < ILS.levels:
            for _ in range((ILS.first_perturbation + level) * self._free_blocks):
                self._descend(PERTURBATION, False, ILS.perturbation_attempts)
            yield from self._vnd()
            if beats(self._value(), best_value):
                best, best_value, level, failures = snapshot(plan), self._value(), 0, 0
            else:
                restore(plan, best)
                failures += 1
                if failures == ILS.failures_per_level:
                    level, failures = level + 1, 0
            yield

    def _vnd(self) -> Iterator[None]:
        """VND_2N."""
        yield from self._while_better(lambda swaps: self._descent(DRVVP, swaps))
        improved = True
        while improved:
            yield from self._while_better(
                lambda swaps: tabu_search(self._plan, swaps, self._weights, self._draw)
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
            failed, moved = self._descend(method, swaps, left)
            left = self._patience if moved else left - failed
            yield

    def _descend(self, method: int, swaps: bool, patience: int) -> tuple[int, bool]:
        return descend(
            self._plan, self._spare, method, swaps, self._weights, patience, ILS.descent_slice, self._random
        )

    def _value(self) -> float:
        return plan_value(self._plan, self._weights)
