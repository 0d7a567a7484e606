"""The day of a driver or a bus as a list of events: what results, tables, charts and TODS files all show."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import Any, Literal, NamedTuple

from ..clock import format_time
from ..tables import Column, Records, Row, TableSource, read_table
from .timetable import Timetable, Trip

EventKind = Literal[
    "sign_on",
    "sign_off",
    "trip",
    "deadhead",
    "pull_out",
    "pull_in",
    "wait",
    "break",
    "split",
    "relief",
    "travel",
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
    "relieves",
    "relieved_by",
)
_OWN_COLUMNS = {"duty_id": EVENT_COLUMNS, "block_id": EVENT_COLUMNS[: EVENT_COLUMNS.index("block_id")]}
_TYPE = Column("duty_type", (), False)


class Event(NamedTuple):
    """Times are seconds after midnight. A duty's or a block's events follow each other with no time between.

    A `split` is a duty's unpaid gap, or a block's stay at the depot. A `relief` takes no time: the driver
    takes over a bus in service from the duty that it `relieves`, or is `relieved_by` another. `travel` is a
    driver's way without a bus.
    """

    kind: EventKind
    start: int
    end: int
    start_stop: str = ""
    end_stop: str = ""
    trip: str = ""
    route: str = ""
    block: str = ""
    relieves: str = ""
    relieved_by: str = ""

    def cells(self) -> tuple[str, ...]:
        """In the order of `EVENT_COLUMNS`."""
        return (self.kind, format_time(self.start), format_time(self.end), *self[3:])


def trip_event(trip: Trip) -> Event:
    return Event(
        "trip", trip.start, trip.end, trip.start_stop, trip.end_stop, trip.id, trip.route, trip.block
    )


def with_whole_trips(timetable: Timetable, events: Iterable[Event]) -> list[Event]:
    """The events, with one in place of all the parts of a trip in a row."""
    if not timetable.parts:
        return list(events)
    joined: list[Event] = []
    for is_trip, run in groupby(events, lambda event: event.kind == "trip"):
        waiting = list(run)
        for trip in timetable.collapsed([event.trip for event in waiting]) if is_trip else ():
            count = len(timetable.expanded([trip]))
            own, waiting = waiting[:count], waiting[count:]
            joined.append(own[0]._replace(trip=trip, end=own[-1].end, end_stop=own[-1].end_stop))
        joined += waiting
    return joined


def described(events: Iterable[Event]) -> list[dict[str, Any]]:
    """The `events` of a duty or block in a result document. Keys that do not apply are left out."""
    return [
        {column: cell for column, cell in zip(EVENT_COLUMNS, event.cells(), strict=True) if cell}
        for event in events
    ]


def event_records(
    owner: str, days: Mapping[str, Sequence[Event]], types: Mapping[str, str] | None = None
) -> Records:
    """One row per event. `owner` is "duty_id" or "block_id", and `days` maps those ids to their events."""
    columns = _OWN_COLUMNS[owner]
    rows = [
        (name, *event.cells()[: len(columns)], *(() if types is None else (types[name],)))
        for name, events in days.items()
        for event in events
    ]
    return Records((owner, *columns, *(() if types is None else (_TYPE.name,))), rows)


def read_assignment(path: TableSource, owner: Column) -> dict[str, list[str]]:
    """The trips of each duty or block, from any table with the `owner` column and trip_id."""
    return {name: [row.text("trip_id") for row in rows] for name, rows in _trip_rows(path, owner).items()}


def read_duty_table(path: TableSource) -> dict[str, tuple[list[str], str]]:
    """Each duty's trips, and its type if the table gives one."""
    duties = {}
    for name, rows in _trip_rows(path, Column("duty_id"), _TYPE).items():
        kind = ""
        for row in rows:
            if (kind := kind or row.optional(_TYPE.name)) and row.optional(_TYPE.name) not in ("", kind):
                raise row.error(f'an earlier row has duty {name} as "{kind}". Give it one type.')
        duties[name] = [row.text("trip_id") for row in rows], kind
    return duties


def _trip_rows(path: TableSource, owner: Column, *others: Column) -> dict[str, list[Row]]:
    trip = Column("trip_id", ("trip", "idv", "viagem"))
    rows: dict[str, list[Row]] = {}
    for row in read_table(path, (owner, trip, Column("event", (), False), *others)).rows:
        if row.optional("event").lower() in ("", "trip"):
            rows.setdefault(row.text(owner.name), []).append(row)
    return rows
