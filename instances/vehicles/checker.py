"""The judge of blocks: plain Python, sharing nothing with the models or the searches."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from ..base import Check, Violation, coverage_violations
from ..timetable import Trip
from ..timetable.order import times
from .instance import Block, VehicleInstance, VehicleSolution
from .links import Link, least_layover, link_between, run_cost, wait_cost
from .notes import missing_block_ids, next_day_overlap

_ORDERING_STEPS = 130_000
"""About the most links tried in search of an order for one moment's trips."""


def check_vehicles(instance: VehicleInstance, solution: VehicleSolution) -> Check:
    planned = (trip for block in solution.blocks for trip in block.trips)
    violations = list(coverage_violations("trip", instance.index, planned))
    amounts: dict[str, list[float]] = defaultdict(list)
    days = [worked_trips(instance, block) for block in solution.blocks]
    for number, (block, trips) in enumerate(zip(solution.blocks, days, strict=True), 1):
        name = block.id or str(number)
        if not block.trips:
            violations.append(Violation("empty", (name,), f"block {name} has no trips"))
        if trips:
            links = [link_between(instance, *pair) for pair in pairwise(trips)]
            violations += [
                _too_late(instance, name, *pair, link)
                for pair, link in zip(pairwise(trips), links, strict=True)
                if not link.legal and instance.may_link(*pair)
            ]
            violations += _wrong_vehicle(instance, name, trips)
            violations += _unsettled(instance, name, trips)
            for term, amount in _block_totals(instance, trips, links).items():
                amounts[term].append(amount)
    totals = {
        term: math.fsum(own) if isinstance(own[0], float) else sum(own) for term, own in amounts.items()
    }
    cost = math.fsum(amount for term, amount in totals.items() if term.endswith("_cost"))
    notes = (*missing_block_ids(instance, solution), *next_day_overlap(instance, days))
    return Check({"vehicles": len(solution.blocks), "cost": cost}, tuple(violations), totals, notes)


def worked_trips(instance: VehicleInstance, block: Block) -> list[Trip]:
    """A block's known trips, in the order that its bus works them.

    Time settles that, but for trips of no length at one moment. Those are worked as the block lists them or,
    if that is not legal, in another order that is.
    """
    known = dict.fromkeys(instance.index[trip] for trip in block.trips if trip in instance.index)
    trips = [instance.trips[trip] for trip in instance.in_order(known)]
    tied = any(before.start == after.end for before, after in pairwise(trips))
    if instance.fixed_order or not tied or _is_legal(instance, trips):
        return trips
    return _legal_order(instance, trips) or trips


def _is_legal(instance: VehicleInstance, trips: Sequence[Trip]) -> bool:
    return all(link_between(instance, *pair).legal for pair in pairwise(trips))


def _legal_order(instance: VehicleInstance, trips: Sequence[Trip]) -> list[Trip]:
    """Empty if none is found. A beam search, which misses none while at most ten trips share a moment."""
    paths: list[list[Trip]] = [[]]
    for _, group in groupby(trips, times):
        tied = sorted(group, key=lambda trip: instance.index[trip.id])
        for worked in range(len(tied)):
            longer: dict[tuple[frozenset[Trip], Trip], list[Trip]] = {}
            for path in paths:
                done = frozenset(path[len(path) - worked :])
                for trip in tied:
                    if trip not in done and _is_legal(instance, [*path[-1:], trip]):
                        longer.setdefault((done, trip), [*path, trip])
            paths = list(longer.values())[: max(1, _ORDERING_STEPS // len(tied) ** 2)]
    return paths[0] if paths else []


def _wrong_vehicle(instance: VehicleInstance, name: str, trips: Sequence[Trip]) -> Iterator[Violation]:
    for before, after in zip(trips, [*trips[1:], None], strict=True):
        stated = instance.next_trips.get(before.id)
        if (
            stated is not None
            and before.id not in instance.settled_in
            and (after is None or after.id != stated)
        ):
            does = f"works trip {after.id}" if after else "ends"
            cause = f"but the timetable says that its vehicle goes on to trip {stated}"
            message = f"block {name} {does} after trip {before.id}, {cause}"
            yield Violation("next_trip", (name, before.id, stated), message)
        if after and after.mode != before.mode:
            both = " and ".join(f"{trip.mode or 'bus'} trip {trip.id}" for trip in (before, after))
            message = f"block {name} works {both}, but modes never share a vehicle"
            yield Violation("mode", (name, before.id, after.id), message)


def _unsettled(instance: VehicleInstance, name: str, trips: Sequence[Trip]) -> Iterator[Violation]:
    settled = next((instance.settled_in[trip.id] for trip in trips if trip.id in instance.settled_in), None)
    if settled is not None and {trip.id for trip in trips} != {
        trip.id for trip in instance.settled_blocks[settled]
    }:
        if any(lock.id == settled for lock in instance.locked_blocks):
            yield Violation(
                "locked_blocks", (name, settled), f"block {name} changes block {settled}, which is locked"
            )
        else:
            message = f"block {name} is not one of the timetable's blocks, which are to be kept"
            yield Violation("keep_blocks", (name,), message)


def _block_totals(
    instance: VehicleInstance, trips: Sequence[Trip], links: Sequence[Link]
) -> dict[str, float]:
    runs, waits = [instance.pull_out(trips[0].start_stop), instance.pull_in(trips[-1].end_stop)], []
    for (before, after), link in zip(pairwise(trips), links, strict=True):
        if link.via_depot:
            runs += [instance.pull_in(before.end_stop), instance.pull_out(after.start_stop)]
        else:
            runs.append(link.deadhead or 0)
            waits.append(max(0, link.standing))
    line_changes = sum(before.route != after.route for before, after in pairwise(trips))
    return {
        "deadhead_minutes": sum(runs) / 60,
        "terminal_minutes": sum(waits) / 60,
        "depot_returns": sum(link.via_depot for link in links),
        "bus_line_changes": line_changes,
        "deadhead_cost": math.fsum(run_cost(instance, run) for run in runs),
        "terminal_cost": math.fsum(wait_cost(instance, wait) for wait in waits),
        "bus_line_change_cost": instance.rules.vehicle_cost.line_change * line_changes,
    }


def _too_late(instance: VehicleInstance, name: str, before: Trip, after: Trip, link: Link) -> Violation:
    ids, lead = (name, before.id, after.id), f"block {name} works trip {after.id} after trip {before.id}"
    gap, move = (after.start - before.end) / 60, f"from {before.end_stop} to {after.start_stop}"
    if gap < 0:
        return Violation("overlap", ids, f"{lead}, which overlap by {-gap:g} minutes", -gap)
    if link.deadhead is None:
        return Violation("deadhead", ids, f"{lead}, but no travel time {move} is known")
    if link.standing < 0:
        cause = f"with {gap:g} minutes between them; the run {move} takes {link.deadhead / 60:g}"
        if (before.end_stop, after.start_stop) not in instance.timetable.deadheads:
            cause += " by our estimate (set speed_kmh, or give the real times with --set deadheads=FILE)"
        return Violation("deadhead", ids, f"{lead}, {cause}", -link.standing / 60)
    least, layover = least_layover(instance, before, after) / 60, link.standing / 60
    cause = f"with a layover of {layover:g} minutes, and the least is {least:g}"
    return Violation("min_layover", ids, f"{lead}, {cause}", least - layover)
