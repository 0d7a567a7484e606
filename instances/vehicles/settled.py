"""Blocks that are settled before anything is planned: the timetable's own, and those that a planner locks."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import NamedTuple

from ...core.errors import InputError
from ..tables import Column, TableSource
from ..timetable import Timetable, Trip
from ..timetable.events import read_assignment
from ..timetable.timetable import counted, listed

Blocks = dict[str, list[Trip]]


class LockedBlock(NamedTuple):
    id: str
    trips: tuple[str, ...]


class Settled(NamedTuple):
    blocks: Blocks
    """By id, each one's trips in the order in which they are worked."""
    assumption: str


def read_locked_blocks(source: "TableSource | None", timetable: Timetable) -> tuple[LockedBlock, ...]:
    """From any table with block_id and trip_id, such as some rows of a blocks.csv."""
    blocks = {} if source is None else read_assignment(source, Column("block_id"))
    return tuple(LockedBlock(name, timetable.expanded(trips)) for name, trips in blocks.items())


def own_blocks(chains: Sequence[Sequence[Trip]], order: Mapping[str, int]) -> Blocks:
    """The blocks that the timetable names. A trip without a block_id joins that of a trip linked to it."""
    blocks: Blocks = {}
    for chain in chains:
        shared = next((trip.block for trip in chain if trip.block), "")
        for trip in chain if shared else ():
            blocks.setdefault(trip.block or shared, []).append(trip)
    return {name: sorted(trips, key=lambda trip: order[trip.id]) for name, trips in blocks.items()}


def settled_blocks(locks: Sequence[LockedBlock], own: Blocks, trips: Sequence[Trip]) -> Settled:
    """The locked blocks, and what they leave of the timetable's `own`. `trips` are all, in working order."""
    blocks = _locked(locks, trips)
    taken, divided = {trip.id for block in blocks.values() for trip in block}, []
    for name, block in own.items():
        parts = _workable_parts([trip for trip in block if trip.id not in taken])
        divided += [name] * (len(parts) > 1)
        names = (f"{name} ({number})" if number > 1 else name for number in count(1))
        free = (new for new in names if new not in blocks and (new == name or new not in own))
        blocks |= {new: part for part, new in zip(parts, free, strict=False)}
    said = (
        f"No one bus can work {counted(len(divided), 'block')} whose trips overlap or are of several modes, "
        f"so each is divided: {listed(divided)}."
    )
    return Settled(blocks, said if divided else "")


def _locked(locks: Sequence[LockedBlock], trips: Sequence[Trip]) -> Blocks:
    order = {trip.id: position for position, trip in enumerate(trips)}
    held, blocks = Counter(trip for lock in locks for trip in lock.trips), {}
    for lock in locks:
        for trip in lock.trips:
            if trip not in order:
                raise InputError(
                    f"locked_blocks: block {lock.id} has trip {trip}, which is not among the trips to plan. "
                    "Remove that block, or correct the id."
                )
            if held[trip] > 1:
                raise InputError(f"locked_blocks: trip {trip} is there twice. Keep it in one block.")
        blocks[lock.id], *others = _workable_parts(
            [trips[at] for at in sorted(map(order.__getitem__, lock.trips))]
        )
        if others:
            raise InputError(
                f"locked_blocks: in block {lock.id}, trip {others[0][0].id} overlaps another or is of "
                "another mode. Correct that block, or unlock it."
            )
    return blocks


def _workable_parts(trips: Sequence[Trip]) -> list[list[Trip]]:
    parts: list[list[Trip]] = []
    for trip in trips:
        if (part := next(_takers(parts, trip), None)) is None:
            parts.append(part := [])
        part.append(trip)
    return parts


def _takers(parts: Sequence[list[Trip]], trip: Trip) -> Iterator[list[Trip]]:
    """The parts that can go on with the trip, first the one that the timetable links to it."""
    able = [part for part in parts if part[-1].end <= trip.start and part[-1].mode == trip.mode]
    return iter(sorted(able, key=lambda part: (part[-1].next_trip != trip.id, bool(part[-1].next_trip))))
