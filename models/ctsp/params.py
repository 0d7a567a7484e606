"""The parameters of branch and cut and of the Held-Karp ascent. None decides whether a bound is valid."""

from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class RootParams:
    """Of cutting and pricing at the root. The *gap* runs from the LP's value to the incumbent's length."""

    rounds_per_pricing: int = 4
    """Rounds of cuts between two pricings of all edges."""
    priced_per_node: int = 8
    """A pricing keeps this many edges for each node: those of least reduced cost."""
    entering_per_node: int = 2
    """Of them, the most that enter the LP."""
    entering_reduced_cost: float = -2e-10
    """An edge enters with a reduced cost under this, in the LP's unit."""
    pairs_per_step: int = 4_000_000
    """Edges that are priced between two looks at the deadline."""
    first_rows: int = 32
    """Nodes in a pricing's first slice. Short slices bring its threshold down early."""
    shrinkings: int = 6
    """Randomly shrunk graphs that each round looks for combs in."""
    max_cut_age: int = 3
    """A slack cut leaves the LP after this many solves with a dual of zero."""
    max_relative_gap: float = 0.005
    """The gap counts as at most this share of the LP's value, since the incumbent may be poor."""
    priced_out_share: float = 0.05
    """No edge is missing if the Lagrangian bound is within this share of the gap of the LP's value."""
    comb_progress_share: float = 0.1
    """Combs are separated once subtour cuts gain less than this share of the gap between two pricings."""
    tailing_off_share: float = 0.02
    """The root is tailing off when all cuts gain no more than this share."""
    tailing_off_pricings: int = 2
    """It ends after this many such pricings in a row."""
    guiding_ratio: float = 0.97
    """With a Lagrangian bound under this share of the LP's value, the duals would mislead the search."""
    rescaling_ratio: float = 0.01
    """The LP is built anew when the incumbent's length falls to this share of its greatest cost."""


@dataclass(frozen=True)
class TreeParams:
    """Of the branch-and-cut tree. Here the *gap* runs from a node's bound to the cut-off."""

    edges_per_node: int = 12
    """The first tree's edges for each node of the graph: those of least reduced cost."""
    edge_growth: int = 3
    """A tree that had too few edges for a proof is followed by one with this many times more."""
    restart_ratio: float = 0.6
    """A better incumbent restarts the tree if it cuts the reduced costs that matter to under this share."""
    min_rounds: int = 2
    """A node gets this many rounds of cuts, however little they pay."""
    tailing_off_share: float = 0.1
    """It then branches when a round gains less than this share of the gap."""
    shrinkings: int = 2
    """Randomly shrunk graphs that each round looks for combs in."""
    dive_share: float = 0.3
    """A dive goes on while its bound is within this share of the gap above the best open node's."""
    max_open_bytes: int = 200_000_000
    """Past this, dives go all the way down, which adds few open nodes."""
    strong_candidates: int = 8
    """Edges with the best pseudocost scores, which strong branching may try."""
    strong_pivots: int = 40
    """Simplex iterations for each side of such a trial."""
    reliability: int = 2
    """Trials after which an edge's pseudocosts are trusted."""
    min_distance: float = 0.05
    """A trial's gain is divided by how far it moves the edge's value, or by this if that is less."""
    default_pseudocost_share: float = 1e-6
    """Of the gap: an untried edge's pseudocost, above the mean of the others'."""
    min_gain_share: float = 1e-4
    """Of the gap: the least gain that a side counts for in the product score."""


@dataclass(frozen=True)
class SeparationParams:
    """Which combs a round hands to the LP."""

    min_comb_violation: float = 0.01
    """A comb that is violated by less is left out."""
    member_penalty: float = 3e-4
    """Taken off a cut's violation for each of its nodes: of two alike, the smaller keeps the LP sparse."""
    combs: int = 20
    """The most in one round, beside those for the size of the graph."""
    nodes_per_comb: int = 10
    """Each so many nodes allow one more."""
    tightened: int = 50
    """The most combs that one round tries to tighten, beside those for the size of the graph."""
    nodes_per_tightened: int = 2
    """Each so many nodes allow one more."""
    pool_slack: float = 0.2
    """Cuts of the pool with less slack than this are among them."""
    pool_members_per_node: int = 400
    """The pool's size, in members of its cuts' sets."""
    max_pool_members: int = 500_000
    """Its size in a large graph."""
    cluster_shares: tuple[float, ...] = (0.0, 0.0, 0.3, 0.7, 1.0)
    """A shrinking draws from these the share of the clusters that it merges whole."""
    min_clusters: int = 6
    """With fewer clusters than this it merges none, as a comb takes six groups."""
    heavy_values: tuple[float, ...] = (0.999, 0.999, 0.85, 0.7)
    """It draws from these the least value of an edge that it may contract."""
    contracted_shares: tuple[float, float] = (0.3, 0.9)
    """Between these it draws the share of such edges that a pass tries."""
    max_passes: int = 8
    """It draws its number of passes up to this."""


class CombParams(NamedTuple):
    """What the kernels read that find blossoms and tighten combs."""

    near_miss: float = 1.3
    """Blossoms that cost under 1 are violated. Those up to this are kept too, for tightening."""
    max_component: int = 1000
    """A larger component is tried only whole as a handle, with no cut tree."""
    moves_per_node: int = 30
    """Annealing moves for each node on a comb's rim."""
    max_moves: int = 3000
    """For one comb."""
    temperature: float = 0.1
    """At the first move."""
    cooling: float = 1.5
    """The temperature falls linearly, to zero after the moves divided by this."""
    min_gain: float = 1e-3
    """A tightened comb is kept if its violation has grown by more."""


@dataclass(frozen=True)
class HeldKarpParams:
    """Of the subgradient ascent."""

    rounds: tuple[tuple[int, float], ...] = ((30, 0.2), (60, 0.5), (60, 0.3), (100, 0.15), (200, 0.05))
    """Each round's number of iterations, and its first step size as a share of the lengths nearby."""
    last_step_size: float = 0.002
    """Of every round."""
    momentum: float = 0.4
    """The last direction's weight beside the new subgradient."""
    edges_per_step: int = 1_000_000
    """Edges of the sparse graph that are ranked between two looks at the deadline."""
    pairs_per_step: int = 5_000_000
    """Edges of the complete graph that a 1-tree weighs between two looks."""


ROOT = RootParams()
TREE = TreeParams()
SEPARATION = SeparationParams()
COMBS = CombParams()
HELD_KARP = HeldKarpParams()
