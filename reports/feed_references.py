"""Rows of a feed that name a trip, repeated for each trip that it has become in the copy."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property
from itertools import product
from typing import NamedTuple

from ..instances.clock import DAY
from ..instances.timetable import Trip
from .feed_edits import FeedEdits
from .feed_rows import FeedRow, names_trip, unused

_OWN_FILES = ("trips.txt", "stop_times.txt")
"""Their rows come with the edits."""


class _Target(NamedTuple):
    id: str
    service: str
    trip: Trip | None
    """None if it was not planned."""


class References:
    """Standard files and an agency's own alike name a trip in a column that ends in trip_id."""

    def __init__(self, edits: FeedEdits) -> None:
        self._feed, self._published = edits.feed, edits.published
        self._meet = cache(edits.services.meet)
        self._renamed = {
            trip for trip, versions in self._published.items() if [item.id for item in versions] != [trip]
        }
        self._replaced = {trip for trip in self._renamed if self._feed.starts(trip)}
        """The trips that their departures replace."""

    def may_be_in(self, name: str, header: Sequence[str]) -> bool:
        refers = name == "translations.txt" or (name not in _OWN_FILES and any(map(names_trip, header)))
        return refers and bool(self._renamed)

    def followed(self, name: str, row: FeedRow) -> list[FeedRow]:
        """The rows that say of the copy what `row` of the file `name` says of the feed."""
        if name in _OWN_FILES:
            return [] if row["trip_id"] in self._replaced else [row]
        if name == "frequencies.txt" and row.get("trip_id") in self._replaced:
            return []
        if name == "translations.txt":
            return (
                [row | {"record_id": record} for record in self._records(row)]
                if row.get("record_id")
                else [row]
            )
        columns = [column for column in row if names_trip(column) and row[column]]
        if self._renamed.isdisjoint(row[column] for column in columns):
            return [row]
        if name == "attributions.txt" and row.get("attribution_id"):
            return self._attributions[row["attribution_id"]]
        choices = list(product(*(self._targets(row[column]) for column in columns)))
        possible = [choice for choice in choices if len(choice) != 2 or self._may_connect(*choice)]
        return [
            row | {column: target.id for column, target in zip(columns, choice, strict=True)}
            for choice in possible or choices[:1]
        ]

    def _targets(self, trip: str) -> list[_Target]:
        if trip in self._published:
            return [_Target(item.id, item.service, item.trip) for item in self._published[trip]]
        return [_Target(trip, self._feed.trips[trip].service if trip in self._feed.trips else "", None)]

    def _may_connect(self, one: _Target, other: _Target) -> bool:
        """Whether the two ever run on one date, or on two dates in a row where their times suggest that."""
        return any(self._meet(one.service, other.service, days) for days in _days_apart(one.trip, other.trip))

    def _records(self, translation: FeedRow) -> Iterable[str]:
        table, record = translation.get("table_name"), translation["record_id"]
        if table in ("trips", "stop_times"):
            return (target.id for target in self._targets(record))
        if table == "attributions" and record in self._attributions:
            return (row["attribution_id"] for row in self._attributions[record])
        return () if table == "frequencies" and record in self._replaced else (record,)

    @cached_property
    def _attributions(self) -> dict[str, list[FeedRow]]:
        """By attribution_id, the rows that it becomes. Only the first of them keeps the id."""
        rows = [row.cells for row in self._feed.files.optional_rows("attributions.txt")]
        taken, found = {row.get("attribution_id", "") for row in rows}, defaultdict[str, list[FeedRow]](list)
        for row in rows:
            if (key := row.get("attribution_id")) and key not in found:
                for target in self._targets(row.get("trip_id", "")):
                    name = unused(f"{key}~{target.id}", taken) if found[key] else key
                    found[key].append(row | {"attribution_id": name, "trip_id": target.id})
        return dict(found)


def _days_apart(one: Trip | None, other: Trip | None) -> Iterator[int]:
    """How many service days after `one` a rider may reach `other`, or the other way round."""
    yield 0
    for days, first, second in ((1, one, other), (-1, other, one)):
        if first is None or second is None or first.end - second.start > DAY // 2:
            yield days
