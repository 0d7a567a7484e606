"""Branch, cut and price. The bound reported is the least over the open branches and the closed ones."""

import heapq
import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray
from ...core.deadline import Deadline
from ...core.rounding import RELATIVE_TOLERANCE
from ...instances.pdptw.schedule import illegal_prefix
from ..colgen.columns import Columns
from .branching import ArcDecision, Decision, restricted, splits
from .forward import Prices
from .goal import Goal, resolution
from .master import MOST_CUTS, RouteMaster, violated_cuts
from .pricing import Pricing
from .target import Target

CAPPED = "Exact pricing reached its memory cap, which weakens the bound."
_IMPRECISE = "The LP ran out of precision, which weakens the bound. Make the largest numbers smaller."


class TreeParams(NamedTuple):
    """Stabilisation, cutting and branching. Widths and margins are in the incumbent's cost per stop."""

    first_box: float = 0.2
    """Half the width of the box around a request's dual."""
    box_growth: int = 2
    """Its factor while the box binds and pricing finds nothing."""
    widest_box: float = 1e6
    """A box that still binds at this width shows that the LP has lost its precision."""
    margin: float = 3e-10
    """How far under zero a reduced cost must be for its route to enter."""
    cuts_per_round: int = 20
    """Subset-row cuts."""
    least_cut_gain: float = 0.03
    """The share of the gap that a round of cuts must close for another to follow."""
    widest_beam_for_cuts: int = 2048
    """Cuts make pricing harder, so none is added once it needs a wider beam."""
    branching_candidates: int = 8
    """Splits that strong branching tries."""
    branching_box: float = 4.0
    """The box while it does."""
    least_rise: float = 1e-6
    """The floor on a child's gain in the product score."""
    most_branches: int = 100_000
    """The memory cap, in open branches."""


TREE = TreeParams()


@dataclass(order=True)
class _Branch:
    """Branches are explored by their bound, rounded, and the deepest of equals first."""

    rank: tuple[float, int]
    bound: float = field(compare=False)
    decisions: tuple[Decision, ...] = field(compare=False)
    duals: FloatArray = field(compare=False)
    """Those that gave the best bound."""


class Tree:
    def __init__(self, goal: Goal, pricing: Pricing, target: Target, deadline: Deadline) -> None:
        # Plans that use an arc above the cutoff are a closed branch from the start.
        self._closed_bound = cutoff = target.cutoff()
        self._goal = replace(goal, costs=np.where(goal.costs > cutoff, np.inf, goal.costs))
        self._typical = cutoff / len(goal.costs)
        self._pricing, self._target, self._deadline = pricing, target, deadline
        # The gap that counts as closed stops growing with the value, so large values need finer duals.
        closed = max(resolution(cutoff, len(goal.costs)), goal.step / 2)
        sharpness = max(1.0, RELATIVE_TOLERANCE / 2 * cutoff / closed)
        self._margin = TREE.margin * self._typical / sharpness
        self._master = RouteMaster(self._goal, self._typical, sharpness)
        self._open: list[_Branch] = []
        self._split = np.zeros(0)
        """By how much each pickup's dual exceeds half of its request's."""

    def search(
        self, stop_duals: FloatArray, count_dual: float, bound: float, routes: Columns
    ) -> Iterator[None]:
        """From the duals, bound and routes of an ascent."""
        pickups, deliveries = np.split(stop_duals[1:], 2)
        self._split = (pickups - deliveries) / 2
        self._master.add(routes.joined(self._target.first_columns()))
        self._open.append(self._branch(bound, (), np.append(pickups + deliveries, count_dual)))
        while 0 < len(self._open) < TREE.most_branches:
            branch = heapq.heappop(self._open)
            children = yield from self._explore(branch)
            if children is None:
                return
            if not children:
                self._closed_bound = min(self._closed_bound, branch.bound)
            for child in children:
                heapq.heappush(self._open, child)
            self._report(math.inf)
        if self._open:
            self._target.incumbent.note("The search tree reached its memory cap.")

    def _explore(self, branch: _Branch) -> Generator[None, None, list[_Branch] | None]:
        """The branch's children; None if the search cannot go on."""
        master, before = self._master, -math.inf
        if self._pruned(branch):
            return []
        master.restrict(restricted(self._goal, branch.decisions))
        self._pricing.set_costs(master.goal.costs)
        while (yield from self._generate(branch)):
            if self._pruned(branch):
                return []
            choices = splits(master.goal, master.routes, master.values, TREE.branching_candidates)
            if not choices:
                return self._take_plan(branch)
            gained, before = master.objective - before, master.objective
            if gained < TREE.least_cut_gain * (self._target.cutoff() - before) or not self._cut():
                decisions = self._strong_branching(choices, before, branch)
                return [
                    self._branch(branch.bound, (*branch.decisions, each), branch.duals) for each in decisions
                ]
        return None

    def _take_plan(self, branch: _Branch) -> list[_Branch]:
        """Offer the LP's whole routes. Limits are widened, so one may be illegal: branch on its arcs then."""
        routes = [tuple(nodes) for nodes in self._master.routes.take(self._master.values > 0.5).lists()]
        prefixes = (illegal_prefix(self._target.instance, nodes) for nodes in routes)
        prefix = min(filter(None, prefixes), key=len, default=None)
        if prefix is None:
            self._target.incumbent.offer_if_legal(routes)
            return []
        children, decisions = [], branch.decisions
        for tail, head in pairwise(prefix):
            if (used := ArcDecision(tail, head, True)) not in decisions:
                children.append(
                    self._branch(branch.bound, (*decisions, used._replace(used=False)), branch.duals)
                )
                decisions = (*decisions, used)
        if not children:
            branch.bound = math.inf
        return children

    def _generate(self, branch: _Branch) -> Generator[None, None, bool]:
        """Column generation, until the LP is solved or the branch pruned. False if neither is reached."""
        master, width, margin = self._master, TREE.first_box * self._typical, self._margin
        centre = branch.duals
        while True:
            master.box(centre, width)
            if not master.solve(self._deadline):
                if not self._deadline.expired():
                    self._target.incumbent.note(_IMPRECISE)
                return False
            master.trim()
            prices = self._prices()
            priced = yield from self._pricing.exact(prices, margin)
            bound = master.goal.lagrangian_bound(
                prices.duals, priced.least_reduced_cost, prices.penalties.sum()
            )
            if bound > branch.bound:
                branch.bound, branch.duals, centre = bound, master.duals, master.duals
                self._report(bound, branch)
            if self._pruned(branch):
                return True
            if not master.add(priced.routes.take(priced.routes.costs < prices.threshold - margin)):
                if master.boxed and width < TREE.widest_box * self._typical:
                    centre, width = master.duals, TREE.box_growth * width
                elif priced.complete:
                    if master.boxed:
                        self._target.incumbent.note(_IMPRECISE)
                    return not master.boxed
                else:
                    self._target.incumbent.note(CAPPED)
                    return False
            yield

    def _prices(self) -> Prices:
        master = self._master
        halves = master.duals[:-1] / 2
        stop_duals = np.concatenate([[0.0], halves + self._split, halves - self._split])
        active, bits = master.penalties > 0, np.zeros(len(stop_duals), np.int64)
        for bit, requests in enumerate(master.cuts[active]):
            bits[requests + 1] |= 1 << bit
        return Prices(stop_duals, float(master.duals[-1]), bits, master.penalties[active])

    def _cut(self) -> bool:
        """Add violated cuts, unless pricing is hard enough already."""
        master = self._master
        master.drop_idle_cuts()
        room = min(TREE.cuts_per_round, MOST_CUTS - len(master.cuts))
        cuts = violated_cuts(master.served(master.routes), master.values, room)
        if len(cuts) == 0 or self._pricing.beam > TREE.widest_beam_for_cuts:
            return False
        master.add_cuts(cuts)
        return True

    def _strong_branching(
        self, choices: list[tuple[Decision, Decision]], objective: float, branch: _Branch
    ) -> tuple[Decision, Decision]:
        """The split that raises the LP most on both sides, with the routes at hand."""
        master, goal = self._master, self._master.goal
        master.box(branch.duals, TREE.branching_box * self._typical)

        def rise(decision: Decision) -> float:
            master.restrict(restricted(goal, [decision]))
            master.solve(self._deadline)
            return max(master.objective - objective, TREE.least_rise * self._typical)

        return max(choices, key=lambda pair: rise(pair[0]) * rise(pair[1])) if choices[1:] else choices[0]

    def _branch(self, bound: float, decisions: tuple[Decision, ...], duals: FloatArray) -> _Branch:
        return _Branch((self._goal.rounded(bound), -len(decisions)), bound, decisions, duals)

    def _pruned(self, branch: _Branch) -> bool:
        return self._goal.prunes(branch.bound, self._target.cutoff())

    def _report(self, bound: float, branch: _Branch | None = None) -> None:
        """`bound` is that of the branch being explored."""
        least = min(bound, self._closed_bound, self._open[0].bound if self._open else math.inf)
        at_root = branch is not None and not branch.decisions and not len(self._master.cuts)
        self._target.raise_bound(
            self._goal.rounded(least), "set partitioning LP" if at_root else "branch and price"
        )
