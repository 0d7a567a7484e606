"""Relief points: where drivers may change, and the parts into which they cut the trips that pass them."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from ...core.errors import InputError
from ..tables import Column, Row, TableSource, read_table
from ..tables.headers import plain
from .depot import DEFAULT_NAME
from .timetable import MAX_TRIPS, PART_SIGN, Timetable, Trip, counted, listed

_COLUMNS = (
    Column("stop_id", ("stop", "relief_point")),
    Column("breaks", ("break", "allows_breaks", "breaks_allowed"), False),
)
_ANSWERS: dict[str, bool] = dict.fromkeys(("", "yes", "y", "true", "1", "sim"), True)
_ANSWERS |= dict.fromkeys(("no", "n", "false", "0", "nao"), False)


class Call(NamedTuple):
    """A trip at a relief point on its way."""

    time: int
    stop: str


def relief_stops(source: "TableSource | None") -> set[str]:
    return set() if source is None else {row.text("stop_id") for row in read_table(source, _COLUMNS).rows}


def with_relief_points(timetable: Timetable, source: TableSource, elsewhere: Collection[str]) -> Timetable:
    """`elsewhere` are stops that exist, though this timetable may not show them."""
    table, points = read_table(source, _COLUMNS), dict[str, bool]()
    places = {*timetable.terminals, *timetable.stops, *elsewhere, DEFAULT_NAME}
    places |= {stop for pair in (*timetable.deadheads, *timetable.driver_times) for stop in pair}
    for row in table.rows:
        if (stop := row.text("stop_id")) not in places:
            named = [
                key for key, known in timetable.stops.items() if known.name.casefold() == stop.casefold()
            ]
            examples = listed(sorted(named or timetable.terminals), 3)
            raise row.error(f'the relief point "{stop}" is not a stop. Give a stop_id, such as {examples}.')
        if points.setdefault(stop, _allows_breaks(row)) != _allows_breaks(row):
            raise row.error(f"an earlier row says the opposite of breaks at {stop}. Keep one.")
    said = (
        f"Drivers are relieved only at the depot and at the {counted(len(points), 'stop')} of "
        f"{table.source}, of which {sum(points.values()):,} allow breaks."
    )
    if timetable.parts:
        part = next(iter(timetable.parts.values()))[0].id
        said += f" They cut {counted(len(timetable.parts), 'trip')} into parts, named like {part}."
    return replace(timetable, relief_points=points, assumptions=(*timetable.assumptions, said))


def _allows_breaks(row: Row) -> bool:
    if (word := plain(row.optional("breaks"))) not in _ANSWERS:
        raise row.error(f'breaks is "{row.text("breaks")}". Write yes or no.')
    return _ANSWERS[word]


def cut_trips(trips: Sequence[Trip], calls: Mapping[str, Sequence[Call]]) -> tuple[Trip, ...]:
    """The trips, in parts where they have `calls` between their ends. One vehicle works a trip's parts."""
    parts = {trip.id: list(_parts(trip, calls.get(trip.id, ()))) for trip in trips}
    for part in (part for own in parts.values() for part in own if part.whole and part.id in parts):
        raise InputError(f"Trip {part.id} has the name of a part of trip {part.whole}. Give it another id.")
    if sum(map(len, parts.values())) > MAX_TRIPS:
        raise InputError(f"The relief points cut the trips into over {MAX_TRIPS:,} parts. List fewer.")
    for own in parts.values():
        if own[-1].next_trip in parts:
            own[-1] = replace(own[-1], next_trip=parts[own[-1].next_trip][0].id)
    return tuple(part for own in parts.values() for part in own)


def _parts(trip: Trip, calls: Sequence[Call]) -> Iterator[Trip]:
    cuts = [Call(trip.start, trip.start_stop)]
    for call in calls:
        if cuts[-1].time < call.time < trip.end:
            cuts.append(call)
    if len(cuts) == 1:
        yield trip
        return
    names = [f"{trip.id}{PART_SIGN}{number + 1}" for number in range(len(cuts))]
    spans = pairwise([*cuts, Call(trip.end, trip.end_stop)])
    for name, following, (first, last) in zip(names, [*names[1:], trip.next_trip], spans, strict=True):
        ends = {"start": first.time, "end": last.time, "start_stop": first.stop, "end_stop": last.stop}
        yield replace(trip, id=name, next_trip=following, whole=trip.id, **ends)
