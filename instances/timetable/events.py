"""The day of a driver or a bus as a list of events: what results, tables, charts and TODS files all show."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from ..clock import format_time
from ..tables import Column, PlanSource, Records, read_table

EventKind = Literal[
    "sign_on", "sign_off", "trip", "deadhead", "pull_out", "pull_in", "wait", "break", "split", "relief"
]
EVENT_COLUMNS = (
    "event",
    "start_time",
    "end_time",
    "start_stop",
    "end_stop",
    "trip_id",
    "route_id",
    "block_id",
)


class Event(NamedTuple):
    """Times are seconds after midnight. A duty's or a block's events follow each other with no time between.

    A `split` is a duty's unpaid gap, or a block's stay at the depot. A `relief` takes no time: the driver
    takes over, or hands over, a bus in service.
    """

    kind: EventKind
    start: int
    end: int
    start_stop: str = ""
    end_stop: str = ""
    trip: str = ""
    route: str = ""
    block: str = ""

    def cells(self) -> tuple[str, ...]:
        """In the order of `EVENT_COLUMNS`."""
        return (self.kind, format_time(self.start), format_time(self.end), *self[3:])


def described(events: Iterable[Event]) -> list[dict[str, Any]]:
    """The `events` of a duty or block in a result document. Keys that do not apply are left out."""
    return [
        {column: cell for column, cell in zip(EVENT_COLUMNS, event.cells(), strict=True) if cell}
        for event in events
    ]


def event_records(owner: str, days: Mapping[str, Sequence[Event]]) -> Records:
    """One row per event. `owner` is "duty_id" or "block_id", and `days` maps those ids to their events."""
    kept = [place for place, column in enumerate(EVENT_COLUMNS) if column != owner]
    rows = [
        (name, *(cells[place] for place in kept))
        for name, events in days.items()
        for cells in map(Event.cells, events)
    ]
    return Records((owner, *(EVENT_COLUMNS[place] for place in kept)), rows)


def read_assignment(path: PlanSource, owner: Column) -> dict[str, list[str]]:
    """The trips of each duty or block, from any table with the `owner` column and trip_id."""
    trip = Column("trip_id", ("trip", "idv", "viagem"))
    trips: dict[str, list[str]] = {}
    for row in read_table(path, (owner, trip, Column("event", (), False))).rows:
        if row.optional("event").lower() in ("", "trip"):
            trips.setdefault(row.text(owner.name), []).append(row.text("trip_id"))
    return trips
