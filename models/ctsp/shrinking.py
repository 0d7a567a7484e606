"""Merging nodes into sets that the LP's solution enters about once: the halves of a comb's teeth."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.jit import kernel
from .network import starts
from .params import SEPARATION


class Shrunk(NamedTuple):
    group: IntArray  # (nodes,) each original node's group
    edges: IntArray  # (count, 2) between groups
    values: FloatArray  # (count,)


def merged(shrunk: Shrunk, label: IntArray) -> Shrunk:
    """Make one group of the groups that share a label."""
    label = (starts(np.bincount(label) > 0))[label]
    tails, heads = label[shrunk.edges].T
    between = tails != heads
    keys, edge = np.unique(
        (np.minimum(tails, heads) << 32 | np.maximum(tails, heads))[between], return_inverse=True
    )
    values = np.bincount(edge, shrunk.values[between]).astype(np.float64)
    return Shrunk(label[shrunk.group], np.column_stack([keys >> 32, keys & 0xFFFFFFFF]), values)


def shrink_at_random(shrunk: Shrunk, cluster: IntArray, rng: np.random.Generator) -> Shrunk:
    """Merge some whole clusters, then some pairs of groups joined by a value near 1, a few times over.

    Two sets that are entered once and joined by a value of 1 are entered once together.
    """
    nodes, clusters = np.arange(len(cluster)), cluster[-1] + 1
    share = rng.choice(SEPARATION.cluster_shares) * (clusters >= SEPARATION.min_clusters)
    whole = rng.random(clusters) < share
    shrunk = merged(shrunk, np.where(whole[cluster], cluster + len(nodes), nodes))
    least, share = rng.choice(SEPARATION.heavy_values), rng.uniform(*SEPARATION.contracted_shares)
    for _ in range(rng.integers(1, SEPARATION.max_passes + 1)):
        heavy = rng.permutation(np.flatnonzero(shrunk.values >= least))
        label = np.arange(shrunk.group.max() + 1)
        _match(shrunk.edges[heavy[: int(share * len(heavy))]], label)
        shrunk = merged(shrunk, label)
    return shrunk


@kernel
def _match(edges: IntArray, label: IntArray) -> None:
    """Give both ends of an edge one label, unless either end is already paired."""
    paired = np.zeros(len(label), np.int64)
    for edge in range(len(edges)):
        a, b = edges[edge, 0], edges[edge, 1]
        if not paired[a] and not paired[b]:
            label[b], paired[a], paired[b] = a, 1, 1
