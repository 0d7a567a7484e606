"""From the LP's solution to the edges that the search should try."""

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...instances.ctsp.neighbours import edges_to
from ...models.ctsp.pricing import Priced

_WIDTH = 14


def lp_candidates(
    neighbours: IntArray, edges: IntArray, values: FloatArray, priced: Priced
) -> tuple[IntArray, FloatArray]:
    """Each node's (nodes, width) partners and its reluctance to go to them.

    First come the edges that the LP uses, then those of least reduced cost, then the nearest neighbours.
    """
    size, used = len(neighbours), values > 1e-6
    dearest = max(float(priced.reduced_costs.max(initial=0.0)), 1e-300)
    arcs = np.concatenate([edges[used], priced.edges])
    reluctance = np.concatenate([1.4 - values[used], 1.4 + np.maximum(priced.reduced_costs, 0.0) / dearest])
    arcs = np.concatenate([arcs, arcs[:, ::-1], edges_to(neighbours)])
    reluctance = np.concatenate(
        [reluctance, reluctance, np.tile(np.linspace(3, 4, neighbours.shape[1]), size)]
    )

    ranked = np.lexsort((reluctance, arcs[:, 0]))
    ranked = ranked[(arcs[ranked, 1] >= 0) & (arcs[ranked, 0] != arcs[ranked, 1])]
    ranked = ranked[np.sort(np.unique(arcs[ranked] @ (size, 1), return_index=True)[1])]
    tails = arcs[ranked, 0]
    rank = np.arange(len(ranked)) - np.searchsorted(tails, tails)
    kept = rank < _WIDTH
    partners, table = np.full((size, _WIDTH), -1), np.zeros((size, _WIDTH))
    partners[tails[kept], rank[kept]] = arcs[ranked[kept], 1]
    table[tails[kept], rank[kept]] = reluctance[ranked[kept]]
    return partners, table
