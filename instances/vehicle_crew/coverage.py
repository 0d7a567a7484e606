"""Which trips a duty can hold before any blocks are planned, and which need a bus with others for that.

Each chain of trips is taken to have a bus of its own. One that is then too long for a driver may still fit a
duty in which the driver goes on with that bus to other trips, as on a long line out and back.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from ..duties import Lock, Piece
from ..duties.pieces import tasks_of
from ..duties.uncovered import Uncovered, coverage_of
from ..timetable import Trip
from ..vehicles.links import link_between
from .pieces import Cutter


class BusCoverage(NamedTuple):
    uncovered: list[Uncovered]
    blocks: list[list[int]]
    """Trip indices, of whole chains, that a locked or a needed duty works on one bus."""


def bus_coverage(cutter: Cutter, locks: Sequence[Lock]) -> BusCoverage:
    index, buses = cutter.vehicles.index, _OwnBuses(cutter)
    locked = {trip for lock in locks for trip in lock.pieces}
    tasks = [task for task in buses.tasks if locked.isdisjoint(piece.id for piece in task)]
    tasks.sort(key=lambda task: (task[0].start, index[task[0].id]))
    found = coverage_of(cutter.book, [piece for task in tasks for piece in task], buses.as_worked)
    by_id = {piece.id: piece for task in buses.tasks for piece in task}
    duties = [*found.duties, *([by_id[trip] for trip in lock.pieces if trip in by_id] for lock in locks)]
    blocks = (
        [index[piece.id] for piece in block]
        for duty in duties
        for _, block in groupby(buses.as_worked(duty), lambda piece: piece.block)
    )
    return BusCoverage(found.uncovered, [block for block in blocks if buses.is_whole(block)])


class _OwnBuses:
    def __init__(self, cutter: Cutter) -> None:
        self._cutter, vehicles = cutter, cutter.vehicles
        self._free: dict[str, list[Trip]] = {}
        """By its first trip, each chain that is one task and may share its bus."""
        self.tasks: list[list[Piece]] = []
        """Those chains are without their pull-out and pull-in, which `as_worked` adds."""
        for chain in vehicles.chains:
            first, last = chain[0], chain[-1]
            tasks = tasks_of(cutter.cut(f"({first.id})", chain))
            if len(tasks) == 1 and first.id not in vehicles.settled_in:
                self._free[first.id], task = chain, tasks[0]
                task[0] = replace(task[0], start=first.start)
                task[-1] = replace(task[-1], end=last.end)
            self.tasks += tasks

    def is_whole(self, block: Sequence[int]) -> bool:
        """Whether these trips are whole free chains."""
        trips = [self._cutter.vehicles.trips[trip] for trip in block]
        return trips == [trip for first in trips for trip in self._free.get(first.id, ())]

    def as_worked(self, pieces: list[Piece]) -> list[Piece]:
        """The driver takes the bus along from one free chain to the next, wherever it can make that link."""
        vehicles, runs, position = self._cutter.vehicles, list[list[Trip] | Piece](), 0
        while position < len(pieces):
            chain = self._free.get(pieces[position].id, [])
            if not chain or [trip.id for trip in chain] != [
                piece.id for piece in pieces[position:][: len(chain)]
            ]:
                runs.append(pieces[position])
                position += 1
                continue
            bus = runs[-1] if runs else None
            rises = isinstance(bus, list) and vehicles.index[bus[-1].id] < vehicles.index[chain[0].id]
            if rises and isinstance(bus, list) and link_between(vehicles, bus[-1], chain[0]).legal:
                bus += chain
            else:
                runs.append(list(chain))
            position += len(chain)
        cut = (self._cutter.cut(f"({run[0].id})", run) if isinstance(run, list) else [run] for run in runs)
        return [piece for run in cut for piece in run]
