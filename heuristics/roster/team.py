"""Choosing whom to roster, and where their fixed days off fall."""

import numpy as np

from ...core.arrays import FloatArray, IntArray
from ...instances.roster.arrays import OFF, Roster, RosterEncoding
from .params import SEARCH


class Recruiter:
    """Adds and removes drivers so that the days with the fewest to spare have as many as possible."""

    def __init__(self, encoding: RosterEncoding, rng: np.random.Generator) -> None:
        self._encoding = encoding
        self._data = encoding.data
        self._available = encoding.data.available.astype(float)
        self._rng = rng
        self.most = int(encoding.data.group_size.sum())

    def fresh(self, drivers: int) -> Roster:
        """At least this many drivers, with no duties yet."""
        return self.resized(self._encoding.empty(), drivers)

    def resized(self, roster: Roster, drivers: int) -> Roster:
        """A copy with this many drivers, or more if some day needs more. Leavers drop their duties."""
        kept = self._kept(roster, drivers)
        added = self._encoding.empty(self._recruits(kept.profile, drivers))
        resized = kept.joined(added)
        # Relief drivers stay so while the limit allows, and newcomers are next in line.
        claim = np.concatenate([2 * kept.relief, np.ones(len(added.grid))])
        order = np.argsort(-claim - self._rng.random(len(claim)))
        resized.relief[order] = np.arange(len(order)) < self._encoding.instance.relief_limit(len(order))
        return resized

    def covers(self, roster: Roster) -> bool:
        """Whether every day has an available driver for each duty."""
        return bool((self._spare(roster.profile) >= 0).all())

    def _spare(self, profiles: IntArray) -> FloatArray:
        return np.bincount(profiles, minlength=len(self._available)) @ self._available - self._data.duty_count

    def _worth(self, spare: FloatArray) -> FloatArray:
        """Of one more driver of each profile."""
        scarcity = np.exp(spare.min() - spare)
        return self._available @ scarcity * self._rng.uniform(1, SEARCH.hiring_noise, len(self._available))

    def _kept(self, roster: Roster, drivers: int) -> Roster:
        kept = np.ones(len(roster.grid), bool)
        load = (roster.grid != OFF).sum(axis=1)
        for _ in range(len(kept) - drivers):
            worth = self._worth(self._spare(roster.profile[kept]))[roster.profile]
            kept[np.lexsort((load, worth, ~kept))[0]] = False
        return roster.take(np.flatnonzero(kept))

    def _recruits(self, profiles: IntArray, drivers: int) -> list[int]:
        """Greedily, and then each is chosen again in the light of the others."""
        data, spare = self._data, self._spare(profiles)
        unused = self._encoding.unused(profiles)
        recruits: list[int] = []

        def recruit() -> int:
            profile = int(np.where(unused[data.group] > 0, self._worth(spare), -1).argmax())
            unused[data.group[profile]] -= 1
            spare[:] += self._available[profile]
            return profile

        def choose_again() -> None:
            for place in self._rng.permutation(len(recruits))[: SEARCH.rehired]:
                unused[data.group[recruits[place]]] += 1
                spare[:] -= self._available[recruits[place]]
                recruits[place] = recruit()

        recruits += [recruit() for _ in range(min(drivers, self.most) - len(profiles))]
        choose_again()
        while spare.min() < 0 and unused.any():
            recruits += [recruit() for _ in range(min(int(-spare.min()), unused.sum()))]
        return recruits
