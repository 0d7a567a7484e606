"""What drivers work, once the blocks are known.

A trip's *piece* is the trip with the pull-out before it and the deadhead or pull-in after it. Where the bus
then stands too briefly for a relief, the piece lasts until the next trip and is *tied* to it. Pieces that are
tied together form a *task*, which one driver works.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..timetable import Trip
from ..vehicles import Block
from ..vehicles.links import link_between
from .instance import VehicleCrewInstance


class Pieces(NamedTuple):
    by_trip: Mapping[str, Trip]
    """Each piece, under its trip's id and with its block."""
    tied: Mapping[str, str]
    """For a trip after which there is no relief, the bus's next."""


class Ending(NamedTuple):
    time: int
    stop: str
    pulls_in: bool = False
    tied: bool = False


def piece_ending(instance: VehicleCrewInstance, trip: Trip, following: Trip | None) -> Ending:
    """How a trip's piece ends, if its bus works `following` next."""
    vehicles = instance.vehicles
    if following is None or (link := link_between(vehicles, trip, following)).via_depot:
        return Ending(trip.end + vehicles.pull_in(trip.end_stop), vehicles.depot.name, pulls_in=True)
    if link.legal and link.standing < instance.reliefs[trip.id]:
        return Ending(following.start, following.start_stop, tied=True)
    if link.legal and vehicles.travel.seconds(trip.end_stop, following.start_stop) != 0:
        return Ending(trip.end + (link.deadhead or 0), following.start_stop)
    return Ending(trip.end, trip.end_stop)


def cut_blocks(instance: VehicleCrewInstance, blocks: Sequence[Block]) -> Pieces:
    vehicles, depot = instance.vehicles, instance.vehicles.depot.name
    pieces: dict[str, Trip] = {}
    tied: dict[str, str] = {}
    for number, (block, indices) in enumerate(zip(blocks, vehicles.indices(blocks), strict=True), 1):
        trips, at_depot = [instance.trips[trip] for trip in indices], True
        for position, trip in enumerate(trips, 1):
            start = (trip.start, trip.start_stop)
            if at_depot:
                start = (trip.start - vehicles.pull_out(trip.start_stop), depot)
            following = trips[position] if position < len(trips) else None
            end = piece_ending(instance, trip, following)
            at_depot = end.pulls_in
            if end.tied and following:
                tied[trip.id] = following.id
            pieces[trip.id] = replace(
                trip,
                start=start[0],
                start_stop=start[1],
                end=end.time,
                end_stop=end.stop,
                block=block.id or str(number),
            )
    return Pieces(pieces, tied)


def tasks_of(pieces: Pieces) -> list[list[Trip]]:
    """The pieces of each task, in order."""
    followers, tasks = set(pieces.tied.values()), []
    for trip, piece in pieces.by_trip.items():
        if trip not in followers:
            tasks.append([piece])
            while tasks[-1][-1].id in pieces.tied:
                tasks[-1].append(pieces.by_trip[pieces.tied[tasks[-1][-1].id]])
    return tasks
