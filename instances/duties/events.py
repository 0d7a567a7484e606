"""Legal duties as events, from sign-on to sign-off, with every minute and every movement."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

from ..clock import format_time
from ..rules.units import seconds
from ..tables import Records
from ..timetable import Timetable
from ..timetable.events import Event, EventKind, described, event_records, trip_event, with_whole_trips
from .gaps import Gap
from .pieces import Piece
from .report import DutyReport
from .rulebook import Rulebook

Driven = Callable[[Piece], Sequence[Event]]


def duty_events(
    timetable: Timetable,
    book: Rulebook,
    reports: Sequence[DutyReport],
    driven: Driven = lambda piece: [trip_event(piece)],
) -> dict[str, list[Event]]:
    """By duty. `driven` gives the trip and the empty runs that make up a piece."""
    day = _Day(book, reports, driven)
    return {report.name: with_whole_trips(timetable, day.events(report)) for report in reports}


def duty_records(reports: Sequence[DutyReport], events: Mapping[str, Sequence[Event]]) -> Records:
    """duties.csv."""
    return event_records("duty_id", events, {report.name: report.type for report in reports})


def described_duty(timetable: Timetable, report: DutyReport, events: Sequence[Event]) -> dict[str, Any]:
    """A duty in a result document."""
    return {
        "id": report.name,
        "trips": list(timetable.collapsed([piece.id for piece in report.pieces])),
        **({"type": report.type} if report.type else {}),
        "sign_on": format_time(report.sign_on),
        "sign_off": format_time(report.sign_off),
        "work_minutes": report.work / 60,
        "driving_minutes": report.driving / 60,
        "overtime_minutes": report.overtime / 60,
        **({"unpaid_meal_minutes": report.unpaid_meal / 60} if report.unpaid_meal else {}),
        "cost": report.cost,
        "events": described(events),
    }


class _Day:
    def __init__(self, book: Rulebook, reports: Sequence[DutyReport], driven: Driven) -> None:
        self._book, self._driven = book, driven
        self._driver = {piece.id: report.name for report in reports for piece in report.pieces}
        self._leader = {
            piece.follower: piece.id for report in reports for piece in report.pieces if piece.follower
        }

    def events(self, report: DutyReport) -> Iterator[Event]:
        first, last, base = report.pieces[0], report.pieces[-1], self._book.base
        on_at, off_at = (first.start_stop, last.end_stop) if base is None else (base, base)
        leaves = first.start - report.travel_out
        yield Event("sign_on", report.sign_on, leaves, on_at, on_at)
        yield from _lasting("travel", leaves, first.start, on_at, first.start_stop)
        yield from self._taking_over(first)
        yield from self._driven(first)
        for gap, rests, (before, after) in zip(
            report.gaps, report.rests, pairwise(report.pieces), strict=True
        ):
            yield from self._between(before, gap, rests, after)
            yield from self._driven(after)
        yield from self._handing_over(last, "wait")
        arrives = last.release + report.travel_home
        yield from _lasting("travel", last.release, arrives, last.end_stop, off_at)
        yield Event("sign_off", arrives, report.sign_off, off_at, off_at)

    def _between(self, before: Piece, gap: Gap, rests: bool, after: Piece) -> Iterator[Event]:
        kind: EventKind = "split" if gap.is_split else "break" if rests else "wait"
        if before.follower == after.id and not gap.travel:
            with_vehicle = before.block if before.attendance else ""
            yield from _lasting(
                kind, before.end, after.start, before.end_stop, after.start_stop, with_vehicle
            )
            return
        attending: EventKind = "wait"
        if kind == "break" and gap.start < before.release:
            attending, kind = self._parts_of_break(before, gap)
        stays = before.follower == after.id
        yield from () if stays else self._handing_over(before, attending)
        rests_from = max(gap.start, before.release)
        yield from _lasting("travel", before.release, rests_from, before.end_stop, gap.place)
        # A stop across the street takes no time to reach, and so has no travel of its own.
        here = gap.place if gap.travel_before else before.end_stop
        yield from _lasting(
            kind, rests_from, gap.end, here, gap.place if gap.travel_after else after.start_stop
        )
        yield from _lasting("travel", gap.end, after.start, gap.place, after.start_stop)
        yield from () if stays else self._taking_over(after)

    def _parts_of_break(self, before: Piece, gap: Gap) -> tuple[EventKind, EventKind]:
        """What to call a break before and after the relief within it. A side that is enough is the break."""
        rules = self._book.rules.duty
        if rules.meal_part is None and gap.end - before.release >= seconds(rules.min_break):
            return "wait", "break"
        enough = rules.meal_part is None and before.attendance >= seconds(rules.min_break)
        return "break", "wait" if enough else "break"

    def _handing_over(self, piece: Piece, attending: EventKind) -> Iterator[Event]:
        stop = piece.end_stop
        yield from _lasting(attending, piece.end, piece.release, stop, stop, piece.block)
        if piece.follower:
            relief = Event("relief", piece.release, piece.release, stop, stop, block=piece.block)
            yield relief._replace(relieved_by=self._driver.get(piece.follower, ""))

    def _taking_over(self, piece: Piece) -> Iterator[Event]:
        if piece.id in self._leader:
            relief = Event(
                "relief", piece.start, piece.start, piece.start_stop, piece.start_stop, block=piece.block
            )
            yield relief._replace(relieves=self._driver[self._leader[piece.id]])


def _lasting(
    kind: EventKind, start: int, end: int, origin: str, destination: str, block: str = ""
) -> list[Event]:
    """The event, unless it takes no time."""
    return [Event(kind, start, end, origin, destination, block=block)] if end > start else []
