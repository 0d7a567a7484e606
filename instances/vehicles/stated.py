"""Links that the timetable itself states: `Trip.next_trip`, which GTFS calls an in-seat transfer."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..timetable import Trip
from ..timetable.timetable import listed


class StatedLinks(NamedTuple):
    following: Mapping[str, str]
    """By trip id, the trip that the same vehicle must work next. They form chains, never a circle."""
    previous: Mapping[str, str]
    assumption: str


def stated_links(trips: Sequence[Trip]) -> StatedLinks:
    """The stated links that a vehicle can make. Of several to one trip, that of the last to end is kept."""
    by_id = {trip.id: trip for trip in trips}
    linked = [trip for trip in trips if trip.next_trip and trip.next_trip in by_id]
    previous: dict[str, str] = {}
    heads: dict[str, str] = {}  # the first trip of each chain so far, by its last
    tails: dict[str, str] = {}
    ignored = []
    for trip in sorted(linked, key=lambda trip: (-trip.end, trip.id)):
        after, head = by_id[trip.next_trip], heads.get(trip.id, trip.id)
        if after.start < trip.end:
            cause = "they overlap"
        elif after.mode != trip.mode:
            cause = "their modes differ"
        elif after.id in previous:
            cause = f"{previous[after.id]} leads to it too"
        elif after.id == head:
            cause = "it closes a circle"
        else:
            tail = tails.get(after.id, after.id)
            previous[after.id], heads[tail], tails[head] = trip.id, head, tail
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
    times = {trip.id: (trip.start, trip.end) for trip in trips}
    tied = {before: after for before, after in following.items() if times[before] == times[after]}
    return tuple(trip for chain in stated_chains(trips, tied) for trip in chain)
