"""Pricing: finding the duties, with their buses' links, of least reduced cost."""

import numpy as np

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...core.deadline import Deadline
from ...core.jit import kernel
from ..colgen.columns import Columns
from ..crew.labels import LABEL
from ..crew.pricing import Priced
from .completion import fill_completion, new_completion
from .graph import AT_DEPOT, AT_STOP, Graph, Options
from .labelling import EVERY_LABEL, Labelling, label_nodes, new_labelling, trace
from .params import PRICING
from .rollouts import roll_out

_GOLDEN_RATIO = 0.618034
"""Its multiples spread evenly over [0, 1), to vary the ticks and the sample from round to round."""
_LABEL_ERROR = 1e-13
"""The rounding that gathers along a path, as a share of the largest term in its labels."""
_ARCS_PER_TRIP = 4
"""The most that a path takes for one trip: its pull-out, the trip, and two for a split."""


class JointPricer:
    def __init__(self, graph: Graph, options: Options) -> None:
        self.graph, self.options = graph, options
        self._tables = [new_completion(graph, heuristic) for heuristic in (False, True)]
        self._table = self._tables[0]
        self._duals = np.zeros(0)
        limits, weights = graph.nodes.limits, graph.nodes.weights
        rates = self._table.slope + weights.shortfall + weights.waiting + self._table.chords.max()
        self._time_cost = rates * max(limits.max_work, weights.guaranteed)
        """Labels add and take away terms this large, so a huge rate blurs even the duties that avoid it."""
        self._reduced_costs = np.empty(len(graph.arcs.tail))
        self._choices = np.empty(len(self._reduced_costs), np.int64)
        self._round = 0
        self._phases = np.random.default_rng(0).random(len(graph.kind))
        self._useful_until = np.where(graph.after_deadhead, 0, np.inf)

    def set_duals(
        self, duals: FloatArray, vehicle_change_share: float = 0.0, heuristic_pricing: bool = False
    ) -> None:
        """A row whose dual is minus infinity is never covered.

        `vehicle_change_share` of each waived change of vehicle is charged. `heuristic_pricing` tries only the
        deadheads of recent columns and a sample of the others. With either, `price` gives no bound.
        """
        self._duals = np.append(duals, 0.0)
        self._round += 1
        self._table = self._tables[heuristic_pricing]._replace(
            phase=int(self._round * _GOLDEN_RATIO % 1 * self.graph.tick)
        )
        alive = self._useful_until >= self._round
        alive |= (self._round * _GOLDEN_RATIO + self._phases) % 1 < (
            PRICING.deadhead_sample if heuristic_pricing else 1
        )
        _choose(
            self.graph,
            self.options,
            self._duals,
            vehicle_change_share,
            alive,
            self._reduced_costs,
            self._choices,
        )
        fill_completion(self.graph, self._table, self._reduced_costs, alive)

    def price(self, threshold: float, width: int, deadline: Deadline) -> Priced | None:
        """For each last trip, the best duty below `threshold`. None if the deadline came first."""
        state = new_labelling(self.graph, threshold, width)
        if (ends := self._label(state, deadline)) is None:
            return None
        ends = ends[np.argsort(state.reduced_cost[ends], kind="stable")]
        best = float(state.reduced_cost[ends[0]]) if len(ends) else threshold
        ends = ends[np.sort(np.unique(self.graph.trip[state.labels["trip"][ends]], return_index=True)[1])]
        return Priced(
            self._columns(Columns(*trace(self.graph, state, ends), state.reduced_cost[ends])),
            best,
            min(best, float(state.dropped.lower_bound)) - _LABEL_ERROR * self._time_cost,
        )

    def varied(self, threshold: float, attempts: int) -> Columns:
        """Good duties that overlap little."""
        scratch = np.empty(3, LABEL)
        return self._columns(
            Columns(*roll_out(self.graph, self._table, self._reduced_costs, threshold, attempts, scratch))
        )

    def paths(
        self, threshold: float, most_labels: int, deadline: Deadline
    ) -> tuple[Columns, IntArray] | None:
        """The arcs and last node of every path below `threshold`. None if too many, or past the deadline."""
        threshold += _LABEL_ERROR * self._time_cost
        state = new_labelling(self.graph, threshold, EVERY_LABEL, most_labels)
        if (ends := self._label(state, deadline)) is None or state.dropped.lower_bound < threshold:
            return None
        return Columns(*trace(self.graph, state, ends), state.reduced_cost[ends]), state.labels["trip"][ends]

    def dearest_plan(self, trips: int) -> float:
        """The paths of no plan cost more than this."""
        weights = self.graph.nodes.weights
        day = weights.per_duty + self._time_cost + weights.idle_curve.beyond + weights.overtime_curve.beyond
        return trips * (day + _ARCS_PER_TRIP * float(self.options.cost.max(initial=0)))

    def _label(self, state: Labelling, deadline: Deadline) -> IntArray | None:
        """The labels that end a duty below the threshold."""
        done = 0
        while done < len(self.graph.kind):
            if deadline.expired():
                return None
            done = label_nodes(self.graph, self._table, self._reduced_costs, state, done, PRICING.slice_steps)
        return np.flatnonzero(state.reduced_cost[: state.first[-1]] < state.threshold)

    def _columns(self, paths: Columns) -> Columns:
        """A column lists the rows of its pull-outs, then each trip's row followed by those of its link."""
        starts, arcs, values = paths
        passed = self.graph.arcs.tail[arcs]
        self._useful_until[passed] = np.maximum(
            self._useful_until[passed], self._round + PRICING.deadhead_memory
        )
        path = np.repeat(np.arange(paths.size), np.diff(starts))
        order = np.argsort(
            2 * path + (self.graph.kind[self.graph.arcs.tail[arcs]] != AT_DEPOT), kind="stable"
        )
        rows = self.options.rows[self._choices[arcs[order]]]
        firsts = np.append(0, (rows >= 0).sum(axis=1).cumsum())[starts]
        found = Columns(firsts, rows[rows >= 0], values)
        return found._replace(costs=found.costs + found.sums(self._duals))


@kernel
def _choose(
    graph: Graph,
    options: Options,
    duals: FloatArray,
    vehicle_change_share: float,
    alive: BoolArray,
    reduced_costs: FloatArray,
    choices: IntArray,
) -> None:
    """Fill in each arc's cheapest option and its reduced cost. Clears `alive` where no duty leads."""
    for head in range(len(alive)):
        reached = graph.kind[head] == AT_DEPOT or graph.kind[head] == AT_STOP
        for arc in range(graph.first_arc[head], graph.first_arc[head + 1]):
            reduced_costs[arc] = np.inf
            if alive[head] and alive[graph.arcs.tail[arc]]:
                for option in range(options.first[arc], options.first[arc + 1]):
                    reduced_cost = options.cost[option] + vehicle_change_share * options.waived[option]
                    for entry in range(3):
                        reduced_cost -= duals[options.rows[option, entry]]
                    if reduced_cost < reduced_costs[arc]:
                        reduced_costs[arc], choices[arc], reached = reduced_cost, option, True
        alive[head] = reached
