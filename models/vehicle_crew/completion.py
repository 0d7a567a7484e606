"""Completion bounds: the least that the rest of a path can add to its reduced cost, by a backward recursion.

It keeps the limits on work and splits, and drops those on driving and breaks. Work is counted in ticks.
Each second is charged at the steepest slope of `pay`, so what is left of `pay` falls as work grows. The idle
curve is concave, so the least of a few chords lies below it: the recursion runs once for each chord.

After a long split the spread ends a duty sooner than its work does. So one more layer, `late`, counts the
time lost in that way as work, and leaves out the curves, which need the true work. The greater bound applies.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, FloatArray
from ...core.jit import inlined, kernel
from ...instances.crew.arrays import CostCurve
from ...instances.crew.evaluation import on_curve, paid_break, pay
from .graph import LEAVING, RESTING, TICKS, Graph
from .params import PRICING


class Completion(NamedTuple):
    rest: FloatArray
    """(nodes, 2 * chords + 1, TICKS): for each chord before a split, for each chord after one, and `late`."""
    closing: FloatArray  # (tick, 2 * chords + 1, TICKS) the same for ending here, by the time past a tick
    intercepts: FloatArray  # (chords,)
    chords: FloatArray  # (chords,) their slopes
    slope: float
    phase: int = 0
    """Added to every time, so that ticks fall elsewhere."""
    heuristic: bool = False
    """Whether ticks are rounded to the nearest, not in a duty's favour: a better guide, but no bound."""


def new_completion(graph: Graph, heuristic: bool) -> Completion:
    weights = graph.nodes.weights
    intercepts, slopes = _chords(weights.idle_curve)
    rest, closing = (np.empty((count, 2 * len(slopes) + 1, TICKS)) for count in (len(graph.kind), graph.tick))
    table = Completion(rest, closing, intercepts, slopes, weights.paid + weights.overtime, 0, heuristic)
    _fill_closing(graph, table)
    return table


def _chords(curve: CostCurve) -> tuple[FloatArray, FloatArray]:
    """Intercepts and slopes of lines whose least is nowhere above the curve."""
    if curve.power > 1 or curve.scale * curve.limit == 0:
        return np.zeros(1), np.zeros(1)
    lines = [(curve.beyond, 0.0)]
    for low, high in pairwise(sorted({0, curve.limit // PRICING.first_chord_part, curve.limit})):
        slope = (on_curve(curve, high) - on_curve(curve, low)) / (high - low)
        lines.append((on_curve(curve, low) - slope * low, slope))
    return np.array([line[0] for line in lines]), np.array([line[1] for line in lines])


@kernel
def _fill_closing(graph: Graph, table: Completion) -> None:
    limits, weights, chords = graph.nodes.limits, graph.nodes.weights, len(table.chords)
    for past, layer, ticks in np.ndindex(table.closing.shape):
        most = past + ticks * graph.tick + limits.signing
        least = most - (graph.tick // 2 if table.heuristic else graph.tick - 1)
        most = least if table.heuristic else min(most, limits.max_work)
        rest, chord = paid_break(limits, layer // chords), layer % chords
        cost = weights.per_duty + pay(weights, most) - table.slope * most - weights.waiting * rest
        if layer < 2 * chords:
            cost += on_curve(weights.overtime_curve, least - weights.overtime_after)
            cost += table.intercepts[chord] + table.chords[chord] * (max(0, weights.guaranteed - most) - rest)
        table.closing[past, layer, ticks] = cost if least <= limits.max_work else np.inf


@inlined
def completion_bound(
    graph: Graph, table: Completion, node: int, spread: int, work: int, driving: int, splits: int
) -> float:
    """At most the closing cost, plus later arcs' reduced costs, of any path that goes on from here."""
    limits, time, chords = graph.nodes.limits, graph.nodes.end[node] + table.phase, len(table.chords)
    used, least, late = work - limits.signing, np.inf, -np.inf
    ticks = time // graph.tick - (time - used) // graph.tick
    if splits > 0 or graph.kind[node] == RESTING:
        lost = max(0, spread - work - limits.max_spread + limits.max_work)
        late = table.rest[node, 2 * chords, time // graph.tick - (time - used - lost) // graph.tick]
    for chord in range(chords):
        rest = max(table.rest[node, chord + chords * min(splits, 1), ticks], late + table.intercepts[chord])
        least = min(least, rest + table.chords[chord] * (used - driving))
    return least + table.slope * work


@kernel
def fill_completion(graph: Graph, table: Completion, reduced_costs: FloatArray, alive: BoolArray) -> None:
    """`reduced_costs` is each arc's: infinite for the arcs of a node that is not `alive`."""
    for node in range(len(alive)):
        if alive[node]:
            past, ends = (graph.nodes.end[node] + table.phase) % graph.tick, graph.kind[node] == LEAVING
            for layer in range(table.rest.shape[1]):
                for ticks in range(TICKS):
                    table.rest[node, layer, ticks] = table.closing[past, layer, ticks] if ends else np.inf
    for head in range(len(alive) - 1, -1, -1):
        for arc in range(graph.first_arc[head], graph.first_arc[head + 1]):
            if reduced_costs[arc] < np.inf:
                _relax_arc(graph, table, arc, head, reduced_costs[arc])


@inlined
def _relax_arc(graph: Graph, table: Completion, arc: int, head: int, reduced_cost: float) -> None:
    arcs, time, tick, limits = graph.arcs, graph.nodes.end, graph.tick, graph.nodes.limits
    tail, work, chords = arcs.tail[arc], arcs.driving[arc] + arcs.waiting[arc], len(table.chords)
    unpaid, cost = time[head] - time[tail] - work, reduced_cost + table.slope * work
    pauses, resumes = graph.kind[head] == RESTING, graph.kind[tail] == RESTING
    split = arcs.splits[arc]
    again = limits.max_splits > 1 or not (split or pauses)
    moved = work + (time[tail] + table.phase) % tick - (time[head] + table.phase) % tick
    down, up = (tick // 2, tick // 2) if table.heuristic else (0, tick - 1)
    # Unpaid time is no whole number of ticks, so after it the count may be either of two.
    for shift in range((moved + down) // tick, (moved + up) // tick + 1):
        for chord in range(chords):
            with_idle = cost + table.chords[chord] * arcs.waiting[arc]
            if pauses:
                lost = (
                    max(0, unpaid + PRICING.heuristic_lost_time * down - limits.max_spread + limits.max_work)
                    // tick
                )
                _relax_pause(table, tail, head, chord, shift, lost, with_idle)
            else:
                _relax(table.rest, tail, chord, head, chord + chords * split, shift, with_idle)
            if again:
                _relax(table.rest, tail, chords + chord, head, chords + chord, shift, with_idle)
        if again or resumes:
            _relax(table.rest, tail, 2 * chords, head, 2 * chords, shift, cost)


@inlined
def _relax(
    rest: FloatArray, tail: int, layer: int, head: int, next_layer: int, shift: int, cost: float
) -> None:
    # Unsigned indices let the loop use vector instructions.
    for ticks in range(max(0, -shift), TICKS - max(0, shift)):
        here, there = np.uint64(ticks), np.uint64(ticks + shift)
        value, known = cost + rest[head, next_layer, there], rest[tail, layer, here]
        rest[tail, layer, here] = value if value < known else known


@inlined
def _relax_pause(
    table: Completion, tail: int, head: int, chord: int, shift: int, lost: int, cost: float
) -> None:
    """Into a first split, which is so long that the spread leaves at least `lost` ticks less for work."""
    rest, late, intercept = table.rest, 2 * len(table.chords), table.intercepts[chord]
    for ticks in range(max(0, -shift), TICKS - 1 - max(0, shift + lost)):
        here, there, later = np.uint64(ticks), np.uint64(ticks + shift), np.uint64(ticks + shift + lost)
        in_time = (
            min(rest[head, late, later], rest[head, late, later + np.uint64(not table.heuristic)]) + intercept
        )
        value, known = cost + max(rest[head, chord, there], in_time), rest[tail, chord, here]
        rest[tail, chord, here] = value if value < known else known
