"""Raising the bound quickly: column generation on a proximal master, whose prizes move smoothly.

It runs on relaxed routes first. Their prizes say how a request's worth is split between its two stops, which is
what makes relaxed completions a sharp guide for exact pricing. It then runs on legal routes.
"""

import math
import os
from collections.abc import Generator, Iterator

import numpy as np

from ...core.arrays import FloatArray
from ...core.rng import random_state
from ..columns import Columns, columns_of
from ..proximal import CountRow, ProximalMaster
from .exact import Prices
from .goal import Goal, Ledger, route_columns
from .labels import Priced
from .pricing import Pricing

_STIFFNESS, _PULL, _SWEEPS = float(os.environ.get("ST", 0.12)), float(os.environ.get("PU", 0.5)), 40
_PATIENCE = int(os.environ.get("PA", 25))
_WORTHWHILE = 0.05
"""The share of the gap that `_PATIENCE` rounds must close for the ascent to go on."""
_BALANCE, _STIFFEST, _WIDEN, _SLACK = 6.0, 1.0, 1.05, 0.0
_GRAIN = 16
_CLOSE_ENOUGH = 2e-3
_COLUMNS_PER_ROW = 12


class Ascent:
    def __init__(self, goal: Goal, pricing: Pricing, ledger: Ledger, prizes: FloatArray) -> None:
        self.relaxed_prizes = prizes
        self.prizes, self.count_price, self.bound = prizes, 0.0, -math.inf
        """The best so far."""
        self.routes = columns_of()
        """The legal routes that the master holds."""
        self._goal, self._pricing, self._ledger = goal, pricing, ledger

    def relaxed(self) -> Iterator[None]:
        for _ in self._climb(self._master(), exact=False):
            self.relaxed_prizes = self.prizes
            yield

    def exact(self) -> Iterator[None]:
        master = self._master()
        self._add(master, route_columns(self._ledger.plan() + self._ledger.routes()))
        yield from self._climb(master, exact=True)
        self.routes = master.columns._replace(rows=master.columns.rows + 1)

    def _master(self) -> ProximalMaster:
        goal = self._goal
        count = CountRow(goal.most, math.inf, math.inf if goal.fewest == goal.most else 0.0)
        if goal.counts_routes:
            count = CountRow(0.0, 0.0, 0.0)
        self._pricing.set_costs(goal.costs)
        return ProximalMaster(
            self.prizes[1:], min(max(self.count_price, -count.over), count.under), count, random_state(0)
        )

    def _climb(self, master: ProximalMaster, exact: bool) -> Iterator[None]:
        history: list[float] = []
        stiffness, error = _STIFFNESS, math.inf
        self._beam = 64.0
        while not self._stalled(history, error):
            prizes = np.append(0.0, master.duals)
            if self._goal.counts_routes and not exact:
                grain = self._ledger.cutoff() / len(prizes) / _GRAIN
                prizes = np.round(prizes / grain) * grain
            priced = yield from self._price(prizes, master.count_dual, exact)
            self._record(prizes, priced, "set partitioning LP" if exact else "ng-route relaxation")
            history.append(self.bound)
            stride = stiffness * self._ledger.cutoff() / len(prizes)
            found = priced.routes.costs.min(initial=master.count_dual)
            error = max(1.0, master.values.sum()) * (master.count_dual - found)
            gain = stride * np.square(master.shortfalls()).sum()
            stiffness = min(_STIFFEST, max(0.01, stiffness * (1.1 if error < _BALANCE * gain else 0.85)))
            self.it, self.st = len(history), stiffness
            if exact and not priced.complete and not self._pricing.at_widest:
                self._beam *= _WIDEN
                error = math.inf
            if os.environ.get("V") and len(history) % 10 == 1:
                print(
                    exact,
                    len(history),
                    round(self.bound, 2),
                    round(self._goal.bound(prizes, priced.least), 2),
                    round(self._goal.bound(prizes, found), 2),
                    round(self._goal.bound(prizes, master.count_dual), 2),
                    round(stiffness, 3),
                    int(self._beam),
                    priced.complete,
                    priced.routes.size,
                    round(__import__("time").process_time(), 1),
                )
            self._add(master, priced.routes)
            master.solve(stride, _PULL, _SWEEPS)
            if master.columns.size > 1.3 * _COLUMNS_PER_ROW * len(prizes):
                master.trim(_COLUMNS_PER_ROW * len(prizes))
            yield

    def _price(self, prizes: FloatArray, count_price: float, exact: bool) -> Generator[None, None, Priced]:
        if exact:
            return self._pricing.within_beam(
                Prices.without_cuts(prizes, count_price + _SLACK * self._ledger.cutoff() / len(prizes)),
                self._beam,
            )
        return self._pricing.relaxed(prizes)

    def _record(self, prizes: FloatArray, priced: Priced, source: str) -> None:
        bound = self._goal.bound(prizes, priced.least)
        if bound > self.bound:
            self.prizes, self.bound, self.count_price = prizes, bound, min(priced.least, bound)
            self._ledger.raise_bound(self._goal.rounded(bound), source)

    def _add(self, master: ProximalMaster, routes: Columns) -> None:
        """A route replaces a dearer one through the same stops."""
        routes = self._goal.priced(routes)
        routes = routes._replace(rows=routes.rows - 1).take(np.argsort(routes.costs, kind="stable"))
        master.add(routes)
        codes = np.random.default_rng(0).integers(0, 1 << 48, len(master.duals))
        keys = master.columns.sums(codes)
        _, held, offered = np.intersect1d(keys, routes.sums(codes), return_indices=True)
        for column, route in zip(held, offered, strict=True):
            if routes.costs[route] < master.columns.costs[column]:
                rows = routes.rows[routes.starts[route] : routes.starts[route + 1]]
                master.columns.rows[master.columns.starts[column] : master.columns.starts[column + 1]] = rows
                master.columns.costs[column] = routes.costs[route]

    def _stalled(self, history: list[float], error: float) -> bool:
        cutoff = self._ledger.cutoff()
        gap = cutoff - self.bound
        if self._goal.settles(self.bound, cutoff) or cutoff - self.bound < _CLOSE_ENOUGH * cutoff:
            return True
        if len(history) <= _PATIENCE or (error > 0.2 * gap and len(history) < 20 * _PATIENCE):
            return False
        return self.bound - history[-_PATIENCE] <= _WORTHWHILE * gap
