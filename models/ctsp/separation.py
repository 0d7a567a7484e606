"""Finding the cuts that an LP solution violates most."""

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...core.rng import random_state
from .blossoms import write_blossoms
from .cuts import Cuts, count_of, fingerprints, joined, new_writer, no_cuts, selected, violations, written
from .network import EPSILON, Network, network_of
from .params import SEPARATION
from .shrinking import Shrunk, shrink_at_random
from .subtours import MIN_VIOLATION, violated_subtours
from .tightening import tightened

_ZERO = EPSILON / 100
"""An edge of no greater value is outside the support graph."""


class Separator:
    """Keeps a pool of the cuts that it has handed out, since one that left the LP is often wanted again."""

    def __init__(self, cluster: IntArray, seed: int) -> None:
        self._cluster = cluster
        self._rng = np.random.default_rng(seed)
        self._state = random_state(seed)
        self._pool = no_cuts()

    def subtours(self, edges: IntArray, values: FloatArray) -> Cuts:
        """None only if no subtour cut is violated."""
        _, support = self._support(edges, values)
        cuts = violated_subtours(support, self._rng.permutation(len(self._cluster)))
        return _most_violated(cuts, violations(cuts, support), count_of(cuts))

    def cuts(self, edges: IntArray, values: FloatArray, shrinkings: int) -> Cuts:
        """Subtour cuts and combs: from the pool, from blossoms in the graph and in `shrinkings` shrunk ones,
        and from tightening the near misses among all those."""
        whole, support = self._support(edges, values)
        size, writer = len(self._cluster), new_writer(len(self._cluster))
        write_blossoms(whole, writer)
        for _ in range(shrinkings):
            write_blossoms(shrink_at_random(whole, self._cluster, self._rng), writer)
        known = selected(self._pool, np.flatnonzero(violations(self._pool, support) > -SEPARATION.pool_slack))
        combs = joined(known, written(writer))
        most = SEPARATION.tightened + size // SEPARATION.nodes_per_tightened
        combs = _most_violated(combs, violations(combs, support), most, least=-np.inf)
        cuts = joined(combs, tightened(combs, support, self._state))
        most = SEPARATION.combs + size // SEPARATION.nodes_per_comb
        cuts = _most_violated(cuts, violations(cuts, support), most, SEPARATION.min_comb_violation)
        cuts = joined(cuts, self.subtours(edges, values))
        self._remember(cuts)
        return cuts

    def _support(self, edges: IntArray, values: FloatArray) -> tuple[Shrunk, Network]:
        used, size = values > _ZERO, len(self._cluster)
        whole = Shrunk(np.arange(size), edges[used], values[used])
        return whole, network_of(size, whole.edges, whole.values)

    def _remember(self, cuts: Cuts) -> None:
        """Newest first; the oldest are forgotten."""
        pool = joined(cuts, self._pool)
        kept = np.sort(np.unique(fingerprints(pool), return_index=True)[1])
        members = np.cumsum(np.diff(pool.set_start[pool.cut_start])[kept])
        room = min(SEPARATION.max_pool_members, SEPARATION.pool_members_per_node * len(self._cluster))
        self._pool = selected(pool, kept[members <= room])


def _most_violated(cuts: Cuts, violation: FloatArray, most: int, least: float = MIN_VIOLATION / 2) -> Cuts:
    distinct = np.unique(fingerprints(cuts), return_index=True)[1]
    distinct = distinct[violation[distinct] > least]
    members = np.diff(cuts.set_start[cuts.cut_start])[distinct]
    merit = violation[distinct] - SEPARATION.member_penalty * members
    return selected(cuts, distinct[np.argsort(-merit, kind="stable")[:most]])
