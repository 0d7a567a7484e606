"""The order in which trips are worked.

Time settles it, but for trips of no length at one moment. One driver or bus can work several of those, so
their order matters, and it must follow from the trips themselves rather than from their rows.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import groupby

from .timetable import Trip, listed
from .travel import Travel

Successions = Mapping[tuple[str, str], float]


def times(trip: Trip) -> tuple[int, int]:
    return trip.start, trip.end


def working_order(trips: Iterable[Trip], travel: Travel, successions: Successions | None) -> Iterator[Trip]:
    """By start and then end. Trips of no length at one moment come in chains."""
    by_time = sorted(trips, key=times)
    arrivals = sorted((trip for trip in by_time if trip.start < trip.end), key=lambda trip: -trip.end)
    last_arrival: dict[str, int] = {}
    for (start, end), group in groupby(by_time, times):
        tied = list(group)
        if start < end or len(tied) == 1:
            yield from tied
            continue
        while arrivals and arrivals[-1].end <= start:
            arrival = arrivals.pop()
            last_arrival[arrival.end_stop] = arrival.end
        # A round trip could begin anywhere. It is of most use where a bus has just come in.
        tied.sort(key=lambda trip: (-last_arrival.get(trip.start_stop, -1), trip.id))
        yield from _by_places(tied, travel) if successions is None else _by_successions(tied, successions)


def order_assumptions(trips: Sequence[Trip]) -> tuple[str, ...]:
    """A sentence, if time alone does not settle the order of `trips`, and they are worked in no other."""
    instant = [trip for trip in trips if trip.start == trip.end]
    at_moment = Counter(trip.start for trip in instant)
    tied = [trip.id for trip in instant if at_moment[trip.start] > 1]
    said = f"Trips of no length at one moment are worked in this order only: {listed(tied)}."
    return (said,) if tied else ()


def _by_places(trips: Sequence[Trip], travel: Travel) -> list[Trip]:
    """Hierholzer's algorithm: if the trips can form one chain, each starts where the one before ended."""
    place: dict[str, str] = {}
    for stop in sorted({stop for trip in trips for stop in (trip.start_stop, trip.end_stop)}):
        near = (other for other in place if 0 in (travel.seconds(stop, other), travel.seconds(other, stop)))
        place[stop] = next((place[other] for other in near), stop)
    leaving: dict[str, list[Trip]] = defaultdict(list)
    for trip in reversed(trips):
        leaving[place[trip.start_stop]].append(trip)
    arriving = Counter(place[trip.end_stop] for trip in trips)
    sources = {stop for stop, departures in leaving.items() if len(departures) > arriving[stop]}
    firsts = sorted(trips, key=lambda trip: place[trip.start_stop] not in sources)
    return _reverse_postorder(firsts, lambda trip: leaving[place[trip.end_stop]])


def _by_successions(trips: Sequence[Trip], successions: Successions) -> list[Trip]:
    following = {
        trip: [other for other in reversed(trips) if (trip.id, other.id) in successions] for trip in trips
    }
    return _reverse_postorder(trips, following.__getitem__)


def _reverse_postorder(trips: Sequence[Trip], following: Callable[[Trip], list[Trip]]) -> list[Trip]:
    """A topological order, where there is one. It uses up the lists that `following` gives."""
    seen: set[Trip] = set()
    finished = []
    roots, path = list(reversed(trips)), []
    while path or roots:
        candidates = following(path[-1]) if path else roots
        if not candidates:
            finished.append(path.pop())
        elif (trip := candidates.pop()) not in seen:
            seen.add(trip)
            path.append(trip)
    return finished[::-1]
