"""ILS-VND of Mestria, Ochi and Martins: Figure 2 of their paper, with their parameters."""

from collections.abc import Generator, Iterator

import numpy as np

from ....core.arrays import IntArray
from ....core.rng import random_state
from ....instances.ctsp.best_tour import TourIncumbent, best_length, best_order
from ....instances.ctsp.graph import Graph
from ..costs import Costs, costs_of, rescaled, tour_cost
from .insertion import nearest_insertion
from .params import ILS_VND
from .vnd import improve

MAX_VERTICES = 5_000
_ALPHAS = np.linspace(0.0, 1.0, ILS_VND.alphas)


def ils_vnd(graph: Graph, incumbent: TourIncumbent, penalised: bool, seed: int) -> Iterator[None]:
    """The incumbent counts as the best tour until it is beaten."""
    costs, best = costs_of(graph, best_length(incumbent)), best_order(incumbent)
    rng, state = np.random.default_rng(seed), random_state(seed)
    chances, totals, uses = np.ones(len(_ALPHAS)), np.zeros(len(_ALPHAS)), np.zeros(len(_ALPHAS))
    for restart in range(1, ILS_VND.restarts + 1):
        if (finer := rescaled(costs, best_length(incumbent))) is not costs:
            costs, totals, uses = finer, 0 * totals, 0 * uses
        alpha = rng.choice(len(_ALPHAS), p=chances / chances.sum())
        tour = yield from _descend(costs, nearest_insertion(costs, penalised, _ALPHAS[alpha], state))
        totals[alpha], uses[alpha] = totals[alpha] + tour_cost(costs, tour), uses[alpha] + 1
        for _ in range(ILS_VND.perturbations):
            rival = yield from _descend(costs, perturbed(graph, tour, rng))
            tour = min((rival, tour, best), key=lambda order: tour_cost(costs, order))
            if tour is not best:
                best = tour
                incumbent.offer(best)
        if restart % ILS_VND.restarts_per_update == 0:
            # Reactive GRASP: in proportion to the best cost over the mean cost that each alpha has led to.
            chances = np.where(uses > 0, (tour_cost(costs, best) + 1) * uses / (totals + 1), 1.0)
        yield


def _descend(costs: Costs, tour: IntArray) -> Generator[None, None, IntArray]:
    while not improve(costs, tour, ILS_VND.evaluations_per_step):
        yield
    return tour


def perturbed(graph: Graph, tour: IntArray, rng: np.random.Generator) -> IntArray:
    """A double bridge inside a random cluster; or, if none is large enough, two clusters exchanged."""
    cluster = graph.cluster[tour]
    tour = np.roll(tour, -int((cluster != np.roll(cluster, 1)).argmax()))
    bounds = np.flatnonzero(np.diff(graph.cluster[tour], prepend=-1, append=-1))
    large = np.flatnonzero(np.diff(bounds) >= ILS_VND.least_for_double_bridge)
    if large.size:
        chosen = int(rng.choice(large))
        a, b, c, d = np.sort(rng.choice(np.arange(bounds[chosen], bounds[chosen + 1] + 1), 4, replace=False))
    elif len(bounds) > 2:
        first, second = np.sort(rng.choice(len(bounds) - 1, 2, replace=False))
        a, b, c, d = bounds[[first, first + 1, second, second + 1]]
    else:
        return rng.permutation(tour)
    return np.concatenate([tour[:a], tour[c:d], tour[b:c], tour[a:b], tour[d:]])
