"""Exact pricing: the legal route of least reduced cost, by labelling forwards through slices of time.

A label holds a stop, a time, a reduced cost, the requests on board and the requests closed to it (picked up,
or out of reach). It dominates another at the same stop with the same requests on board if it is no later, no
dearer and has no more closed. That needs no triangle inequality, so it holds for any matrix and branching.

A label's lower bound adds the completion bound from relaxed pricing. Labels that cannot beat the threshold
are discarded, and each slice extends only its `beam` best. No route is below the least lower bound dropped,
so a narrow beam is both a quick heuristic and a valid bound, and a beam that drops nothing is exact.
"""

import math
from collections.abc import Generator

import numpy as np

from ...core.arrays import FloatArray, IntArray
from .forward import CANDIDATE, LABEL, PROGRESS, Prices, State, Tables, label_forwards
from .graph import Graph
from .labels import PRICING, SLICES, Priced, arcs_of, varied_routes
from .relaxed import Completion

_WORDS_IN_A_LABEL = 4
"""A label takes about as much memory as its sets do at this many words."""
_ROUNDING = 1e-6
"""Of a slice's start, in slices."""


class ExactPricer:
    def __init__(self, graph: Graph, slices_per_unit: float) -> None:
        self._graph = graph
        self._words = graph.size // 64 + 1
        self.widest_beam = PRICING.widest_beam // (1 + self._words // _WORDS_IN_A_LABEL)
        keys = np.random.default_rng(0).integers(0, 1 << 31, graph.size)
        self._tables = Tables(np.concatenate([[0], keys, keys]), self._out_of_reach(slices_per_unit))

    def set_costs(self, costs: FloatArray) -> None:
        """(nodes, nodes), infinite where an arc may not be used."""
        self._arcs = arcs_of(costs, self._graph.duration, 0.0)

    def price(self, prices: Prices, completion: Completion, beam: int) -> Generator[None, None, Priced]:
        """Legal routes whose reduced cost is under the threshold. `completion` must be for the same duals."""
        state = self._new_state(beam, prices.threshold)
        while not label_forwards(self._graph, self._tables, self._arcs, prices, completion, state):
            yield
        ends, dropped = state.progress[0]["ends"], state.progress[0]["dropped"]
        costs = state.end_costs[:ends]
        routes = varied_routes(state.labels, state.ends[:ends], costs, len(prices.duals))
        starts = routes.starts
        forwards = np.repeat(starts[:-1] + starts[1:] - 1, np.diff(starts)) - np.arange(starts[-1])
        least_reduced_cost = float(min(costs.min(initial=prices.threshold), dropped))
        return Priced(least_reduced_cost, math.isinf(dropped), routes._replace(rows=routes.rows[forwards]))

    def _new_state(self, beam: int, threshold: float) -> State:
        room = beam * (SLICES + PRICING.spare_slices) + PRICING.spare_labels_per_request * self._graph.size
        state = State(
            beam,
            np.empty(room, LABEL),
            np.empty((room, 2, self._words), np.int64),
            np.zeros(1 << room.bit_length(), np.int32),
            np.empty((SLICES, PRICING.candidates_per_label * beam), CANDIDATE),
            np.zeros(SLICES, np.int64),
            np.full(SLICES, threshold),
            np.empty(room, np.int32),
            np.empty(room),
            np.array([(0, 0, 0, math.inf)], PROGRESS),
        )
        state.labels[0], state.sets[0] = 0, 0
        return state

    def _out_of_reach(self, slices_per_unit: float) -> IntArray:
        graph, pickups = self._graph, slice(1, self._graph.size + 1)
        starts = (np.arange(SLICES)[:, None] - _ROUNDING) / slices_per_unit
        missed = np.zeros((SLICES, 64 * self._words), bool)
        table = np.zeros((len(graph.early), SLICES, self._words), np.int64)
        for node, quickest in enumerate(graph.quickest):
            missed[:, pickups] = (
                np.maximum(starts, graph.early[node]) + quickest[pickups] > graph.late[pickups]
            )
            table[node] = np.packbits(missed, axis=1, bitorder="little").view("<i8")
        return table
