"""From the LP's solution to the edges that the search should try."""

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...instances.ctsp.neighbours import edges_to
from ...models.ctsp.network import EPSILON
from ...models.ctsp.pricing import Pricing
from .params import HYBRID


def lp_candidates(
    neighbours: IntArray, edges: IntArray, values: FloatArray, pricing: Pricing
) -> tuple[IntArray, FloatArray]:
    """Each node's (nodes, width) candidates, and their scores: new tours prefer a low one.

    First come the edges that the LP uses, then those of least reduced cost, then the nearest neighbours.
    """
    size, used = len(neighbours), values > EPSILON
    dearest = max(float(pricing.reduced_costs.max(initial=0.0)), np.finfo(float).tiny)
    arcs = np.concatenate([edges[used], pricing.edges])
    score = HYBRID.unused_edge_score + np.concatenate(
        [-values[used], np.maximum(pricing.reduced_costs, 0.0) / dearest]
    )
    arcs = np.concatenate([arcs, arcs[:, ::-1], edges_to(neighbours)])
    score = np.concatenate(
        [score, score, np.tile(np.linspace(*HYBRID.neighbour_scores, neighbours.shape[1]), size)]
    )

    ranked = np.lexsort((score, arcs[:, 0]))
    ranked = ranked[(arcs[ranked, 1] >= 0) & (arcs[ranked, 0] != arcs[ranked, 1])]
    ranked = ranked[np.sort(np.unique(arcs[ranked] @ (size, 1), return_index=True)[1])]
    tails = arcs[ranked, 0]
    rank = np.arange(len(ranked)) - np.searchsorted(tails, tails)
    kept = rank < HYBRID.candidates
    partners, table = np.full((size, HYBRID.candidates), -1), np.zeros((size, HYBRID.candidates))
    partners[tails[kept], rank[kept]] = arcs[ranked[kept], 1]
    table[tails[kept], rank[kept]] = score[ranked[kept]]
    return partners, table
