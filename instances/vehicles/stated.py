"""Links that the timetable itself states: `Trip.next_trip`, which GTFS calls an in-seat transfer."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..timetable import Trip
from ..timetable.order import times
from ..timetable.timetable import listed


class StatedLinks(NamedTuple):
    following: Mapping[str, str]
    """By trip id, the trip that the same vehicle must work next. They form chains, never a cycle."""
    previous: Mapping[str, str]
    assumption: str


def stated_links(trips: Sequence[Trip]) -> StatedLinks:
    """The stated links that a vehicle can make. Of several to one trip, that of the last to end is kept."""
    by_id = {trip.id: trip for trip in trips}
    linked = [trip for trip in trips if trip.next_trip and trip.next_trip in by_id]
    if not linked:
        return StatedLinks({}, {}, "")
    from networkx.utils import UnionFind

    previous: dict[str, str] = {}
    components, ignored = UnionFind(), []
    for trip in sorted(linked, key=lambda trip: (-trip.end, trip.id)):
        after = by_id[trip.next_trip]
        if after.start < trip.end:
            cause = "they overlap"
        elif after.mode != trip.mode:
            cause = "their modes differ"
        elif after.id in previous:
            cause = f"{previous[after.id]} leads to it too"
        elif components[after.id] == components[trip.id]:
            cause = "it closes a cycle"
        else:
            previous[after.id] = trip.id
            components.union(trip.id, after.id)
            continue
        ignored.append(f"{trip.id} to {after.id} ({cause})")
    said = []
    if previous:
        said.append("A stated link to a vehicle's next trip is kept, whatever the layover and travel time.")
    if ignored:
        said.append(f"These stated links between trips cannot be kept, and are ignored: {listed(ignored)}.")
    return StatedLinks({before: after for after, before in previous.items()}, previous, " ".join(said))


def stated_chains(trips: Sequence[Trip], following: Mapping[str, str]) -> list[list[Trip]]:
    """Each trip that no stated link leads to, with those that must follow it."""
    by_id, followers = {trip.id: trip for trip in trips}, set(following.values())
    chains = [[trip] for trip in trips if trip.id not in followers]
    for chain in chains:
        while chain[-1].id in following:
            chain.append(by_id[following[chain[-1].id]])
    return chains


def with_links_rising(trips: Sequence[Trip], following: Mapping[str, str]) -> tuple[Trip, ...]:
    """Trips in order of time, where each comes before its stated next even if both take no time."""
    position = {trip.id: number for number, trip in enumerate(trips)}
    if all(position[before] < position[after] for before, after in following.items()):
        return tuple(trips)
    when = {trip.id: times(trip) for trip in trips}
    tied = {before: after for before, after in following.items() if when[before] == when[after]}
    return tuple(trip for chain in stated_chains(trips, tied) for trip in chain)
