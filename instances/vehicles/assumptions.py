"""What a result says of the layovers, and of the links that it takes as facts."""

from collections.abc import Iterator
from itertools import pairwise

from ..timetable.timetable import counted, listed
from .day import BusDay
from .links import link_between


def layover_assumptions(day: BusDay) -> Iterator[str]:
    rules = day.rules.vehicle
    least = f"{rules.min_layover:g} minutes" + f" or {rules.layover_share:.0%} of its trip" * bool(
        rules.layover_share
    )
    own = ", but for the listed routes and stops" * bool(rules.layover_by_route or rules.layover_by_stop)
    change = f", and {rules.change_layover:g} when it changes route or runs empty" * bool(
        rules.change_layover
    )
    yield f"A bus lays over for at least {least} between trips{own}{change}."
    for key, given, known in (
        ("layover_by_route", rules.layover_by_route, {trip.route for trip in day.trips}),
        ("layover_by_stop", rules.layover_by_stop, {trip.end_stop for trip in day.trips}),
    ):
        if unused := sorted(given.keys() - known):
            yield f"{key} lists ids that match no trip of this day, and so do nothing: {listed(unused)}."


def timed_links_assumption(day: BusDay) -> str:
    """Empty if the rules allow every link of the settled blocks."""
    links = [pair for trips in day.settled_blocks.values() for pair in pairwise(trips)]
    timed = [
        f"{before.id} to {after.id}"
        for before, after in links
        if link_between(day, before, after).as_timed and not day.is_stated(before, after)
    ]
    return bool(timed) * (
        f"The settled blocks make {counted(len(timed), 'connection')} of {len(links):,} that our travel "
        f"times or layovers would not allow. Each takes the time that it has: {listed(timed, 3)}."
    )
