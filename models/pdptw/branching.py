"""Splitting the plans in two: by the number of routes, or by whether an arc is used."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray
from ..colgen.columns import Columns
from .goal import Goal

_FRACTIONAL = 1e-5


class ArcDecision(NamedTuple):
    tail: int
    head: int
    used: bool


class CountDecision(NamedTuple):
    fewest: float
    most: float


Decision = ArcDecision | CountDecision


def restricted(goal: Goal, decisions: Iterable[Decision]) -> Goal:
    costs, fewest, most = goal.costs.copy(), goal.fewest, goal.most
    for decision in decisions:
        if isinstance(decision, CountDecision):
            fewest, most = max(fewest, decision.fewest), min(most, decision.most)
            continue
        tail, head, used = decision
        cost = costs[tail, head]
        if used and tail:
            costs[tail] = math.inf
        if used and head:
            costs[:, head] = math.inf
        costs[tail, head] = cost if used else math.inf
    return replace(goal, costs=costs, fewest=fewest, most=most)


def splits(goal: Goal, routes: Columns, values: FloatArray, count: int) -> list[tuple[Decision, Decision]]:
    """Up to `count` ways to cut off a fractional solution. With none, its routes are a plan."""
    vehicles = values.sum()
    if not goal.counts_routes and abs(vehicles - round(vehicles)) > _FRACTIONAL:
        return [(CountDecision(0, math.floor(vehicles)), CountDecision(math.ceil(vehicles), math.inf))]
    flows = np.zeros(goal.costs.shape)
    for nodes, value in zip(routes.take(values > 0).lists(), values[values > 0], strict=True):
        flows[[0, *nodes], [*nodes, 0]] += value
    tails, heads = np.nonzero((flows > _FRACTIONAL) & (flows < 1 - _FRACTIONAL))
    flow = flows[tails, heads]
    # Long arcs shape a plan more than short ones.
    weights = np.argsort(np.argsort(goal.costs[tails, heads], kind="stable")) + len(flow)
    chosen = np.argsort(-flow * (1 - flow) * weights, kind="stable")[:count]
    arcs = zip(tails[chosen].tolist(), heads[chosen].tolist(), strict=True)
    return [(ArcDecision(tail, head, True), ArcDecision(tail, head, False)) for tail, head in arcs]
