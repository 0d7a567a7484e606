"""Pricing for the integrated LP: the duty engine's, once each piece has the dual of its best option."""

from copy import copy
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.deadline import Deadline
from ...core.jit import kernel
from ...instances.duties.arrays import restricted
from ...instances.rules.duty_cost import DutyCosts
from ...instances.rules.units import Unit, keys_in
from ..colgen.columns import Columns, columns_of, unpadded
from ..duties.enumeration import enumerate_duties
from ..duties.pricing import Effort, Priced, Pricer
from ..duties.subproblem import Precision
from .changes import changes_of
from .network import PULL_OUT, Network, Options


class DetourParams(NamedTuple):
    """Most endings have a deadhead, and few of those are of use. Heuristic pricing tries only some.

    Attributes:
        memory: The rounds for which one stays in after a column used it.
        sample: The share of the others that each round tries.
    """

    memory: int = 10
    sample: float = 0.1


PARAMS = DetourParams()


class JointPricing:
    """The `Pricing` of a master with the rows of a `Network`."""

    rows_fix_cost = False

    def __init__(self, network: Network, change_share: float = 0.0) -> None:
        """With a `change_share` of the waived changes of vehicle charged, it gives no bound."""
        self.network = network
        self._data, self._stays = changes_of(network, change_share)
        self._open_rows = np.arange(len(network.rows.trip))
        self._pricer = Pricer(restricted(self._data, np.zeros(0, np.int64)))
        self._draw, self._round = np.random.default_rng(0), 0
        self._useful_until = np.where(network.is_detour, 0, np.inf)
        self._row_duals, self._regrets = np.zeros(0), np.zeros(0)
        self._duals, self._best = np.zeros(len(network.kind)), np.zeros(len(network.kind), np.int64)
        self._pieces = np.zeros(0, np.int64)

    def explore(
        self, duals: FloatArray, thresholds: FloatArray, margin: float, effort: Effort, deadline: Deadline
    ) -> Priced | None:
        self._round += 1
        tried = (self._useful_until >= self._round) | (self._draw.random(len(self._duals)) < PARAMS.sample)
        piece_duals = self._set_duals(duals, tried)
        effort = effort._replace(rollouts=effort.rollouts * len(duals) / max(1, len(piece_duals)))
        return self._in_rows(self._pricer.explore(piece_duals, thresholds, margin, effort, deadline))

    def certify(
        self, duals: FloatArray, thresholds: FloatArray, precision: Precision, deadline: Deadline
    ) -> Priced | None:
        piece_duals = self._set_duals(duals, True)
        return self._in_rows(self._pricer.certify(piece_duals, thresholds, precision, deadline))

    def paths(
        self, duals: FloatArray, thresholds: FloatArray, most: int, deadline: Deadline
    ) -> Columns | None:
        """The network's pieces of every duty below the threshold of its type. None if they are too many."""
        piece_duals = self._set_duals(duals, True)
        found = enumerate_duties(self._pricer, piece_duals, thresholds + self._pricer.noise, most, deadline)
        return None if found is None else found.renumbered(self._pieces)

    def without(self, rows: BoolArray) -> "JointPricing":
        rest = copy(self)
        rest._open_rows = self._open_rows[~rows]
        return rest

    def dearest_plan(self) -> float:
        """No plan's duties cost more than this here."""
        types, trips = self._data.types, len(self.network.piece_of_trip)
        rates = sum(types[f"cost_{key}"] for key in keys_in(DutyCosts, Unit.COST_PER_MINUTE))
        lumps = sum(
            types[f"cost_{key}"] for key in (*keys_in(DutyCosts, Unit.COST), "idle_beyond", "overtime_beyond")
        )
        duty = (lumps + rates * np.maximum(types["max_spread"], types["guaranteed_pay"])).max()
        return trips * float(duty + 3 * self.network.options.cost.max(initial=0))

    def _set_duals(self, duals: FloatArray, tried: BoolArray | bool) -> FloatArray:
        """Make the pricer for the `tried` pieces that the open rows allow, and return their duals."""
        network, stays = self.network, self._stays
        self._row_duals = np.append(np.full(len(network.rows.trip), -np.inf), 0.0)
        self._row_duals[self._open_rows] = duals
        _choose(network.options, self._row_duals, self._duals, self._best)
        if len(stays.option):
            with np.errstate(invalid="ignore"):
                self._regrets = self._duals[stays.ending] - self._values(stays.option)
            cost = np.fmin(self._regrets, stays.otherwise)
            self._data.succession.ravel()[stays.cell] = np.where(cost < np.inf, cost, -1.0)
        is_driven = self._row_duals[network.trip] > -np.inf
        self._pieces = np.flatnonzero(is_driven & (self._duals > -np.inf) & tried)
        self._pricer = self._pricer.over(restricted(self._data, self._pieces))
        return self._duals[self._pieces]

    def _values(self, options: IntArray) -> FloatArray:
        rows = self.network.options.rows[options]
        return self._row_duals[rows[:, 0]] + self._row_duals[rows[:, 1]] - self.network.options.cost[options]

    def _in_rows(self, priced: Priced | None) -> Priced | None:
        """A column lists the rows of its pull-outs, then each trip's row followed by those of its link."""
        if priced is None or not priced.columns.size:
            return priced and priced._replace(columns=columns_of())
        paths = priced.columns.renumbered(self._pieces)
        self._useful_until[paths.rows] = np.maximum(
            self._useful_until[paths.rows], self._round + PARAMS.memory
        )
        path = np.repeat(np.arange(paths.size), np.diff(paths.starts))
        order = np.argsort(2 * path + (self.network.kind[paths.rows] != PULL_OUT), kind="stable")
        rows = self.network.options.rows[self._taken(paths)[order]]
        found = unpadded(paths.starts, rows, paths.costs - paths.sums(self._duals), paths.kinds)
        found = found._replace(costs=found.costs + found.sums(self._row_duals))
        return priced._replace(
            columns=found.renumbered(np.searchsorted(self._open_rows, np.arange(len(self._row_duals))))
        )

    def _taken(self, paths: Columns) -> IntArray:
        """Each piece's option in the paths: the best, unless staying with the bus is worth its regret."""
        taken, stays, pieces = self._best[paths.rows], self._stays, self._data.pieces
        if len(stays.option):
            cells = (
                pieces["exit"][paths.rows[:-1]] * self._data.succession.shape[1]
                + pieces["entry"][paths.rows[1:]]
            )
            cells[paths.starts[1:-1] - 1] = -1
            stay = np.minimum(np.searchsorted(stays.cell, cells), len(stays.cell) - 1)
            regret = self._regrets[stay]
            staying = np.flatnonzero(
                (stays.cell[stay] == cells) & (regret < np.inf) & (regret <= stays.otherwise[stay])
            )
            taken[staying] = stays.option[stay[staying]]
        return taken


@kernel
def _choose(options: Options, row_duals: FloatArray, duals: FloatArray, best: IntArray) -> None:
    """Fill in each piece's best option, and its dual: those of the option's rows, less its cost."""
    for piece in range(len(duals)):
        duals[piece], best[piece] = -np.inf, options.first[piece]
        for option in range(options.first[piece], options.first[piece + 1]):
            value = (
                row_duals[options.rows[option, 0]] + row_duals[options.rows[option, 1]] - options.cost[option]
            )
            if value > duals[piece]:
                duals[piece], best[piece] = value, option
