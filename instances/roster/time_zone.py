"""From the times that duties are written in to the time that really passes, across clock changes."""

import datetime
from collections.abc import Iterator
from zoneinfo import ZoneInfo

from ..clock import DAY
from ..rules.roster import RosterRules

_NOON = DAY // 2


class Clock:
    """*Real* times are the seconds that have passed since the roster's first midnight.

    GTFS counts a day's times from its noon less 12 hours, so a clock change moves whole days. Wall-clock
    times move one by one, from the moment of the change. One that the clocks skip or show twice has two
    readings, and the one that leaves less rest is taken.
    """

    def __init__(self, rules: RosterRules) -> None:
        self._zone = ZoneInfo(rules.time_zone) if rules.time_zone and rules.start_date else None
        self._origin = datetime.datetime.combine(rules.start_date or datetime.date.min, datetime.time())
        self._from_noon = rules.duty_times == "gtfs"
        self._first_offset = self._utc_offset(0)
        self._noons: dict[int, int] = {}

    @property
    def is_zoned(self) -> bool:
        """If not, every day has 24 hours."""
        return self._zone is not None

    def real_start(self, day: int, seconds: int) -> int:
        return day * DAY + seconds - max(self._advances(day, seconds))

    def real_end(self, day: int, seconds: int) -> int:
        return day * DAY + seconds - min(self._advances(day, seconds))

    def steady_advance(self, day: int, earliest: int, latest: int) -> int | None:
        """How far the clocks are ahead of real time at these times of `day`. None if a change is near."""
        if self._zone is None or self._from_noon:
            return self._at_noon(day)
        advances = {self._at_noon(near) for near in range(day + earliest // DAY - 1, day + latest // DAY + 2)}
        return advances.pop() if len(advances) == 1 else None

    def changes(self, days: int) -> Iterator[tuple[int, int]]:
        """Each of the roster's days on whose eve or morning the clocks move, and by how many seconds."""
        for day in range(days):
            if seconds := self._at_noon(day) - self._at_noon(day - 1):
                yield day, seconds

    def _advances(self, day: int, seconds: int) -> list[int]:
        if (steady := self.steady_advance(day, seconds, seconds)) is not None:
            return [steady]
        return [self._utc_offset(day * DAY + seconds, fold) - self._first_offset for fold in (0, 1)]

    def _at_noon(self, day: int) -> int:
        if day not in self._noons:
            self._noons[day] = self._utc_offset(day * DAY + _NOON) - self._first_offset
        return self._noons[day]

    def _utc_offset(self, wall_clock: int, fold: int = 0) -> int:
        if self._zone is None:
            return 0
        moment = (self._origin + datetime.timedelta(seconds=wall_clock)).replace(fold=fold)
        return round((self._zone.utcoffset(moment) or datetime.timedelta()).total_seconds())
