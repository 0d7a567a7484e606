"""Blocks first, then duties: optimal blocks from the flow, and `crew` on their tasks."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ...core.arrays import IntArray
from ...core.deadline import Deadline
from ...instances.duties import Piece
from ...instances.duties.checker import check_duty
from ...instances.duties.pieces import tasks_of
from ...instances.duties.uncovered import coverage_of
from ...instances.vehicle_crew.arrays import Schedule
from ...instances.vehicles.arrays import SETTLED, VIA_DEPOT, BusData, bus_link, chains
from .context import Context
from .cutting import cut_duties


def plan_in_sequence(
    context: Context,
    deadline: Deadline,
    method: str = "hybrid",
    threads: int | None = None,
    blocks_of: Callable[[BusData], IntArray] | None = None,
) -> Schedule | None:
    """None if no duties were found. `blocks_of` gives blocks under some rules, if not the optimal ones."""
    if not context.free_blocks:
        return cut_duties(context, context.data.bus.next_trip, deadline, method, threads)
    bus, blocks_of = _with_needed_blocks(context), blocks_of or partial(_blocks, context)
    found = cut_duties(
        context, _drivable_blocks(context, bus, blocks_of, deadline), deadline, method, threads
    )
    if found is None and not deadline.expired():
        context.run.note("No duties were found on the optimal blocks, so every trip got time for a relief.")
        following = blocks_of(bus._replace(layover=np.maximum(bus.layover, context.data.relief)))
        found = cut_duties(context, _with_drivable_tasks(context, bus, following), deadline, method, threads)
    return found


def _with_needed_blocks(context: Context) -> BusData:
    """The buses' data, in which the blocks that some duties need are settled."""
    bus = context.data.bus
    if not (needed := context.instance.needed_blocks):
        return bus
    mode, following, previous = bus.mode.copy(), bus.next_trip.copy(), bus.previous_trip.copy()
    for block in needed:
        mode[block], following[block[:-1]], previous[block[1:]] = SETTLED, block[1:], block[:-1]
    return bus._replace(mode=mode, next_trip=following, previous_trip=previous)


def _drivable_blocks(
    context: Context, bus: BusData, blocks_of: Callable[[BusData], IntArray], deadline: Deadline
) -> IntArray:
    """The blocks, but for the layovers that tasks too long for one driver need."""
    params, relief = context.params.sequential, context.data.relief
    part, layover = deadline.part(params.blocks_share), bus.layover.copy()
    following = blocks_of(bus)
    for _ in range(params.relief_rounds - 1):
        cuts = _reliefs_needed(context, bus, following)
        if part.expired() or not (layover[cuts] < relief[cuts]).any():
            break
        layover[cuts] = np.maximum(layover, relief)[cuts]
        following = blocks_of(bus._replace(layover=layover))
    return _with_drivable_tasks(context, bus, following)


def _with_drivable_tasks(context: Context, bus: BusData, following: IntArray) -> IntArray:
    """A new bus takes over wherever a task is still too long, or has empty runs that no duty has room for."""
    index, book = context.instance.vehicles.index, context.instance.book
    while True:
        if not (cuts := _reliefs_needed(context, bus, following)):
            pieces = sorted(_pieces(context, following), key=lambda piece: (piece.start, index[piece.id]))
            hopeless = {
                index[piece.id] for task in coverage_of(book, pieces).uncovered for piece in task.pieces
            }
            links = np.flatnonzero((following >= 0) & (bus.next_trip < 0)).tolist()
            if not (cuts := [trip for trip in links if not hopeless.isdisjoint((trip, following[trip]))]):
                return following
        following[cuts] = -1


def _pieces(context: Context, following: IntArray) -> list[Piece]:
    trips, cutter = context.instance.trips, context.instance.cutter
    return [
        piece
        for block in chains(following)
        for piece in cutter.cut(str(block[0]), [trips[trip] for trip in block])
    ]


def _blocks(context: Context, bus: BusData) -> IntArray:
    """The optimum of `vehicles`, with more buses where the plan's own costs clearly ask for them.

    That is where they save more than a duty costs, or are cheaper than returns to the depot past the cap.
    """
    flows, costs = context.flows if bus is context.data.bus else context.flows_of(bus), context.data.costs
    following, cost = flows.least_fleet()
    if context.cheap_buses and flows.any_fleet.bound < cost - context.duty_cost:
        following = flows.any_fleet.following.copy()
    if costs.excess_block > costs.per_vehicle:
        linked = np.flatnonzero(following >= 0).tolist()
        linked = [trip for trip in linked if bus.next_trip[trip] < 0]
        returns = [trip for trip in linked if bus_link(bus, trip, following[trip])[0] == VIA_DEPOT]
        returns.sort(key=lambda trip: bool(bus.line[trip] != bus.line[following[trip]]))
        following[returns[costs.block_cap :]] = -1
    return following


def _reliefs_needed(context: Context, bus: BusData, following: IntArray) -> list[int]:
    """Trips that cut each task that no driver may work into even parts, of about a normal day at most.

    No cut parts a link that is stated or settled.
    """
    instance, types, params, cuts = context.instance, context.data.duty.types, context.params.sequential, []
    day = np.maximum(types["guaranteed_pay"], params.work_fill * types["max_work"]) - types["signing"]
    stretch = np.minimum(types["max_continuous_driving"], types["max_continuous_work"] - types["signing"])
    longest, index = (
        max(1.0, float(np.minimum(params.stretch_fill * stretch, day).max())),
        instance.vehicles.index,
    )
    for task in tasks_of(_pieces(context, following)):
        ends = {piece.id: piece.end for piece in task[:-1] if bus.next_trip[index[piece.id]] < 0}
        broken = check_duty(instance.book, "", task).violations if ends else []
        after = {violation.ids[1] for violation in broken if violation.rule == "change_line"} & ends.keys()
        length = task[-1].end - task[0].start
        if any(violation.rule.startswith("max_") for violation in broken):
            parts = max(2, math.ceil(length / longest))
            for time in np.linspace(task[0].start, task[-1].end, parts + 1)[1:-1]:
                after.add(min(ends, key=lambda trip, ends=ends, time=time: abs(ends[trip] - time)))
        cuts += sorted(index[trip] for trip in after)
    return cuts
