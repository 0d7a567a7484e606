"""Which of the clustered TSP's models run, and what they tell the search."""

from dataclasses import dataclass


@dataclass(frozen=True)
class HybridParams:
    """Neighbours are counted as pairs: in a node's own cluster, and in others."""

    max_lp_nodes: int = 20_000
    """Past this the LP is not tried."""
    held_karp_from: int = 2_500
    """Vertices from which Held-Karp's bound comes first, as the LP is slow to give one."""
    first_neighbours: tuple[int, int] = (5, 2)
    """The models begin with the edges to so many of each node's nearest neighbours."""
    neighbours_beside_trees: tuple[int, int] = (3, 1)
    """After Held-Karp's ascent, the LP begins with its 1-trees' edges and these."""
    bound_share_beside_search: float = 0.05
    """In `heuristic`, the bound's time over that of one search."""
    bound_share_beside_paper: float = 0.3
    """The same in the paper's methods."""
    candidates: int = 14
    """Edges of each node that the LP hands to the search."""
    unused_edge_score: float = 1.4
    """An edge scores this less its value in the LP, or plus its share of the greatest reduced cost."""
    neighbour_scores: tuple[float, float] = (3, 4)
    """Those of a node's first and last nearest neighbour, where the LP gives them no lower one."""


HYBRID = HybridParams()
