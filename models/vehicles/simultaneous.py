"""Branch and bound on the order of trips that take no time and share a moment.

A bus may work such trips in any order, so finding the best holds the travelling salesman problem. The flow
with links in both directions is a relaxation: some trips may follow each other in a cycle, with no bus.
Every plan puts one of a cycle's trips before all the others, so a branch for each loses no plan.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, IntArray
from ...core.deadline import Deadline
from ...core.rounding import tolerance
from ...instances.vehicles.arrays import BusData, chains
from ...instances.vehicles.timelines import Order, rising_order
from .fleet import fewest_blocks
from .flow import cheapest_blocks
from .links import link_costs
from .network import time_space_network


class OrderSearchParams(NamedTuple):
    """The limits of the branch and bound. Past them the gap stays open.

    Attributes:
        max_pairs: Of simultaneous trips, over all moments.
        max_branches: Each costs a maximum flow and a min-cost flow.
        pruning_share: A node is pruned when its bound is within this share of the gap's tolerance of the
            incumbent's cost.
    """

    max_pairs: int = 1_000_000
    max_branches: int = 5_000
    pruning_share: float = 0.25


PARAMS = OrderSearchParams()


class Value(NamedTuple):
    vehicles: int
    cost: float


class _Decision(NamedTuple):
    """Within a group, by position: `first` is worked before all the `others`."""

    group: int
    first: int
    others: IntArray


class _Node(NamedTuple):
    bound: Value
    decisions: tuple[_Decision, ...]
    following: IntArray


def open_groups(data: BusData) -> list[IntArray]:
    """The sets of simultaneous trips that a bus might do better to work out of their numbers' order."""
    instant = np.flatnonzero((data.start == data.end) & (data.layover == 0))
    moments = np.unique(data.start[instant])
    groups = []
    for first, last in zip(
        *(np.searchsorted(data.start, moments, side) for side in ("left", "right")), strict=True
    ):
        group = first + np.flatnonzero(data.end[first:last] == data.start[first])
        if len(group) > 1 and _may_fall(data, group):
            groups.append(group)
    return groups


def _may_fall(data: BusData, group: IntArray) -> bool:
    """Whether a link can go down in number, other than between trips of one kind."""
    kinds = _kinds(data, group)
    firsts = group[np.unique(kinds, return_index=True)[1]]
    lasts = group[::-1][np.unique(kinds[::-1], return_index=True)[1]]
    if len(firsts) ** 2 > PARAMS.max_pairs:
        return True
    before, after = np.nonzero((lasts[:, None] > firsts) & ~np.eye(len(firsts), dtype=bool))
    return bool(len(before) and np.isfinite(link_costs(data, lasts[before], firsts[after])).any())


def _kinds(data: BusData, group: IntArray) -> IntArray:
    """Trips of one kind can swap places in any plan, so some optimum works them in their numbers' order."""
    line = data.line * (data.line_change > 0 or data.change_layover > 0)
    traits = (
        data.origin,
        data.destination,
        line,
        data.mode,
        data.layover,
        data.next_trip,
        data.previous_trip,
    )
    return np.unique([trait[group] for trait in traits], axis=1, return_inverse=True)[1].ravel()


def can_search(groups: Sequence[IntArray]) -> bool:
    return sum(len(group) ** 2 for group in groups) <= PARAMS.max_pairs


class OrderSearch:
    """A depth-first search. Its methods may raise Expired."""

    def __init__(self, data: BusData, groups: Sequence[IntArray], deadline: Deadline) -> None:
        self._data, self._groups, self._deadline = data, groups, deadline
        self._onward = rising_order(data).onward
        self._linked: list[BoolArray] = []
        self._precedes: list[BoolArray] = []
        for group in groups:
            self._onward[group] = group[-1] + 1
            costs = link_costs(data, np.repeat(group, len(group)), np.tile(group, len(group)))
            self._linked.append(np.isfinite(costs).reshape(len(group), -1) & (group[:, None] != group))
            kinds = _kinds(data, group)
            self._precedes.append((kinds[:, None] == kinds) & (group[:, None] < group))
        self.finished = False

    def cost_bound(self, fleet: int) -> float:
        """For the plans with at most `fleet` buses, which must be enough."""
        network = time_space_network(self._data, self._deadline, self._order(self._precedes))
        return cheapest_blocks(self._data, fleet, 0.0, self._deadline, network).bound

    def improve(self, incumbent: Value) -> Iterator[tuple[Value, list[list[int]] | None]]:
        """Yields rising bounds, each with blocks if they beat the `incumbent` and all that came before.

        A bound's cost holds for the plans that meet its vehicles.
        """
        stack, settled, branches = [self._solve(())], incumbent, 0
        while stack and branches < PARAMS.max_branches:
            yield min(settled, *(node.bound for node in stack)), None
            node = stack.pop()
            cutoff = incumbent.cost - PARAMS.pruning_share * tolerance(incumbent.cost)
            if node.bound >= Value(incumbent.vehicles, cutoff):
                settled = min(settled, node.bound)
                continue
            blocks = chains(node.following)
            cycling = set(range(len(node.following))).difference(*blocks)
            if cycling:
                decisions = self._branches(node, min(cycling))
                children = [self._solve((*node.decisions, decision)) for decision in decisions]
                children.sort(key=lambda child: child.bound, reverse=True)
                stack += children
                branches += len(children)
            else:
                incumbent, settled = node.bound, min(settled, node.bound)
                yield min([settled, *(node.bound for node in stack)]), blocks
        self.finished = not stack
        yield min([settled, *(node.bound for node in stack)]), None

    def _solve(self, decisions: tuple[_Decision, ...]) -> _Node:
        data, deadline, order = self._data, self._deadline, self._order(self._decided(decisions))
        fleet = fewest_blocks(data, deadline, order)
        blocks = cheapest_blocks(data, fleet, 0.0, deadline, time_space_network(data, deadline, order))
        return _Node(Value(fleet, blocks.bound), decisions, blocks.following)

    def _decided(self, decisions: Sequence[_Decision]) -> list[BoolArray]:
        """For each group, whether one trip is worked before another: a partial order."""
        orders = [precedes.copy() for precedes in self._precedes]
        for group, first, others in decisions:
            precedes = orders[group]
            earlier, later = precedes[:, first].copy(), np.asarray(precedes[others].any(axis=0))
            earlier[first] = later[others] = True
            precedes |= np.outer(earlier, later)
        return orders

    def _order(self, orders: Sequence[BoolArray]) -> Order:
        allowed = zip(self._groups, self._linked, orders, strict=True)
        links = np.vstack([group[np.argwhere(linked & ~precedes.T)] for group, linked, precedes in allowed])
        return Order(self._onward, links[self._data.next_trip[links[:, 0]] < 0])

    def _branches(self, node: _Node, trip: int) -> list[_Decision]:
        """One for each trip that could come first in the cycle through `trip`.

        Where nothing is decided yet, the cycle is widened to all that could join it. Otherwise each branch
        would only trade it for another cycle of those trips.
        """
        number = next(number for number, group in enumerate(self._groups) if group[0] <= trip <= group[-1])
        group, cycle = self._groups[number], [trip]
        while (after := int(node.following[cycle[-1]])) != trip:
            cycle.append(after)
        members = _strong_component(self._linked[number], trip - group[0])
        if any(decision.group == number and decision.first in members for decision in node.decisions):
            members = np.array(cycle) - group[0]
        preceded = self._decided(node.decisions)[number][np.ix_(members, members)].any(axis=0)
        preceded |= np.isin(self._data.previous_trip[group[members]], group[members])
        return [_Decision(number, first, members[members != first]) for first in members[~preceded].tolist()]


def _strong_component(linked: BoolArray, node: int) -> IntArray:
    import networkx as nx

    graph = nx.from_numpy_array(linked, create_using=nx.DiGraph)
    return np.array(sorted(nx.descendants(graph, node) & nx.ancestors(graph, node) | {node}))
