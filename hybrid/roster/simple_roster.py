"""A simple legal roster, in one pass over the days and with nothing to compile."""

from collections import defaultdict
from heapq import heappop, heappush
from itertools import cycle

import numpy as np

from ...core.arrays import BoolArray, IntArray
from ...instances.clock import DAY
from ...instances.roster.arrays import NO_LIMIT, OFF, Roster, RosterEncoding
from ...instances.roster.instance import KINDS

_NO_LINE = _NOBODY = -1
_DRIVER = np.dtype(
    [
        ("profile", np.int64),
        ("ready", np.int64),  # seconds after the first midnight at which the last rest ends
        ("days_in_row", np.int64),
        ("sundays_in_row", np.int64),
        ("work", np.int64),  # this week's
        ("line", np.int64),  # the kind and band that this week's weekdays keep to
        ("owed_sunday", np.bool_),
    ]
)


def simple_roster(encoding: RosterEncoding, drivers: int, rotate: bool) -> Roster | None:
    """A roster that starts with this many drivers and hires more as it must. None if the named ones run out.

    Each day's duties go, earliest first, to the rested driver with the least work that week. Unless the work
    is to `rotate` among all, those whose week has begun on the duty's kind and band come first. Nobody
    changes band, so no relief drivers are needed.
    """
    team, columns = _Team(encoding, rotate), []
    team.hire(drivers, np.ones(len(encoding.data.group), bool))
    for day in range(len(encoding.data.week)):
        if (column := team.cover(day)) is None:
            return None
        columns.append(column)
    roster = encoding.empty(team.drivers["profile"])
    for day, column in enumerate(columns):
        roster.grid[: len(column), day] = column
    return roster.take(np.flatnonzero((roster.grid != OFF).any(axis=1)))


class _Team:
    def __init__(self, encoding: RosterEncoding, rotate: bool) -> None:
        self.drivers = np.zeros(0, _DRIVER)
        self._encoding = encoding
        self._data = encoding.data
        self._rotate = rotate
        self._line = encoding.data.band * len(KINDS) + encoding.data.kind
        self._rng = np.random.default_rng(0)

    def hire(self, count: int, suits: BoolArray) -> bool:
        """Add drivers of the profiles that suit, each profile in turn. False if there are too few."""
        data, unused = self._data, self._encoding.unused(self.drivers["profile"])
        open_profiles = self._rng.permutation(np.flatnonzero(suits & (unused[data.group] > 0)))
        wanted = min(count, unused[np.unique(data.group[open_profiles])].sum())
        profiles: list[int] = []
        turns = cycle(open_profiles.tolist())
        while len(profiles) < wanted:
            if unused[data.group[profile := next(turns)]]:
                unused[data.group[profile]] -= 1
                profiles.append(profile)
        recruits = np.zeros(wanted, _DRIVER)
        recruits["profile"], recruits["ready"], recruits["line"] = profiles, -NO_LIMIT, _NO_LINE
        self.drivers = np.concatenate([self.drivers, recruits])
        return wanted == count

    def cover(self, day: int) -> IntArray | None:
        """Each driver's duty on the day after the last one covered."""
        data, drivers = self._data, self.drivers
        if day == 0:
            drivers["days_in_row"] = data.days_worked[drivers["profile"]]
        if day == data.week_start[data.week[day]]:
            drivers["work"], drivers["line"], drivers["owed_sunday"] = 0, _NO_LINE, False
        column, left = self._share_out(day)
        if len(left):
            if not self.hire(len(left), data.available[:, day]):
                return None
            column, recruits = np.concatenate([column, left]), self.drivers[-len(left) :]
            recruits["days_in_row"] = data.days_worked[recruits["profile"]] if day == 0 else 0
        self._record(day, column)
        return column

    def _share_out(self, day: int) -> tuple[IntArray, IntArray]:
        """The duty of each driver so far, and the duties that none of them can take."""
        data, drivers = self._data, self.drivers
        free = data.available[drivers["profile"], day] & (drivers["days_in_row"] < data.max_in_row)
        if day % 7 == data.first_sunday:
            free &= (drivers["sundays_in_row"] < data.max_sundays) & ~drivers["owed_sunday"]
        queue = drivers[places := np.flatnonzero(free)]
        order = np.lexsort((queue["days_in_row"], queue["work"]))
        duties = self._encoding.duties_of(day)
        duties = duties[np.argsort(data.start[duties], kind="stable")]
        takers = self._takers(queue[order], day, duties)
        column, taken = np.full(len(drivers), OFF), takers != _NOBODY
        column[places[order[takers[taken]]]] = duties[taken]
        return column, duties[~taken]

    def _takers(self, queue: np.ndarray, day: int, duties: IntArray) -> IntArray:
        """For each duty in order of start, the first driver of the queue who may take it, by place."""
        data = self._data
        by_ready = np.argsort(queue["ready"], kind="stable")
        rested_by = np.searchsorted(queue["ready"][by_ready], data.start[duties] + day * DAY, side="right")
        lines = np.where(data.ordinary[day], queue["line"], _NO_LINE).tolist()
        work, waking = queue["work"].tolist(), by_ready.tolist()
        rested: dict[int, list[int]] = defaultdict(list)
        takers, awake, rooms = [], 0, data.max_weekly_work - data.work[duties]
        for count, line, room in zip(
            rested_by.tolist(), self._line[duties].tolist(), rooms.tolist(), strict=True
        ):
            while awake < count:
                heappush(rested[lines[waking[awake]]], waking[awake])
                awake += 1
            heap, unbound = rested[line], rested[_NO_LINE]
            if not heap or work[heap[0]] > room or (self._rotate and unbound and unbound[0] < heap[0]):
                heap = unbound
            takers.append(heappop(heap) if heap and work[heap[0]] <= room else _NOBODY)
        return np.array(takers, np.int64)

    def _record(self, day: int, column: IntArray) -> None:
        data, drivers, works = self._data, self.drivers, column != OFF
        drivers["ready"][works] = data.ready[column[works]] + day * DAY
        drivers["days_in_row"] = (drivers["days_in_row"] + 1) * works
        drivers["work"] += data.work[column]
        if data.ordinary[day]:
            drivers["line"][works] = self._line[column[works]]
            drivers["owed_sunday"] |= data.frees_sunday[column]
        if day % 7 == data.first_sunday:
            drivers["sundays_in_row"] = (drivers["sundays_in_row"] + 1) * works
