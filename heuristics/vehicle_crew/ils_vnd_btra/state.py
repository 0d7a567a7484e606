"""The paper's two objective functions, and copies of a plan to return to."""

from typing import NamedTuple

from ....core.arrays import IntArray, Record, RecordArray
from ....core.jit import inlined, inner
from ..plan import BUS, DRIVER, Plan, bus_cost, copy_totals, penalised_cost
from .params import PenaltyWeights


@inlined
def plan_value(plan: Plan, weights: PenaltyWeights) -> float:
    """The paper's f."""
    return penalised_cost(plan, weights.violation) + weights.overlap * plan.totals.overlap


@inlined
def bus_value(plan: Plan, weights: PenaltyWeights) -> float:
    """The paper's f_V."""
    return bus_cost(plan) + weights.overlap * plan.totals.overlap


class Snapshot(NamedTuple):
    """The fields of a `Plan` that moves change."""

    links: RecordArray
    nodes: RecordArray
    pieces: RecordArray
    counts: IntArray
    totals: Record


def snapshot(plan: Plan) -> Snapshot:
    return Snapshot(
        plan.links.copy(),
        plan.nodes.copy(),
        plan.pieces.pieces.copy(),
        plan.counts.copy(),
        plan.totals.copy(),
    )


def restore(plan: Plan, saved: Snapshot) -> None:
    plan.links[:], plan.nodes[:], plan.pieces.pieces[:], plan.counts[:] = saved[:-1]
    copy_totals(saved.totals, plan.totals)


@inner
def copy_snapshot(source: Snapshot, target: Snapshot) -> None:
    """For kernels, where assigning to a slice would allocate."""
    for node in range(len(source.nodes)):
        target.links[BUS, node] = source.links[BUS, node]
        target.links[DRIVER, node] = source.links[DRIVER, node]
        target.nodes[node] = source.nodes[node]
    for trip in range(len(source.pieces)):
        target.pieces[trip] = source.pieces[trip]
    for kind in range(source.counts.shape[1]):
        target.counts[0, kind] = source.counts[0, kind]
    copy_totals(source.totals, target.totals)
