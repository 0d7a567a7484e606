"""Blocks first, then duties: optimal blocks from the flow, and `crew` on their tasks."""

import math

import numpy as np

from ...core.arrays import IntArray
from ...core.deadline import Deadline
from ...core.errors import Infeasible
from ...instances.crew.checker import check_duty
from ...instances.vehicle_crew.arrays import Schedule
from ...instances.vehicle_crew.pieces import cut_blocks, tasks_of
from ...instances.vehicle_crew.tasks import task_instance
from ...instances.vehicles import VehicleSolution
from ...instances.vehicles.arrays import VIA_DEPOT, bus_link, chains, successors
from ...instances.vehicles.checker import check_vehicles
from .context import Context
from .flows import Flows


def plan_in_sequence(context: Context, deadline: Deadline, method: str = "hybrid") -> Schedule | None:
    """The plan may break a rule on lines within a task. None if no duties were found."""
    if not context.free_blocks:
        return _cut_duties(context, context.data.kept, deadline, method)
    found = _cut_duties(context, _drivable_blocks(context, deadline), deadline, method)
    if found is None and not deadline.expired():
        context.run.note("No duties were found on the optimal blocks, so every trip got time for a relief.")
        flows = context.flows_with(np.maximum(context.data.bus.layover, context.data.relief))
        found = _cut_duties(context, _blocks(context, flows), deadline, method)
    return found


def _drivable_blocks(context: Context, deadline: Deadline) -> IntArray:
    """Optimal blocks, but for the layovers that tasks too long for one driver need."""
    data, params = context.data, context.params.sequential
    part = deadline.part(params.blocks_share)
    layover, following = data.bus.layover.copy(), _blocks(context, context.flows)
    for round_ in range(1, params.relief_rounds + 1):
        if not (cuts := _reliefs_needed(context, following)):
            break
        if round_ == params.relief_rounds or part.expired():
            # Out of time to chain the trips again: a new bus takes over at each cut.
            following[cuts] = -1
            break
        layover[cuts] = np.maximum(layover, data.relief)[cuts]
        following = _blocks(context, context.flows_with(layover))
    return following


def _blocks(context: Context, flows: Flows) -> IntArray:
    """The optimum of `vehicles`, with more buses where the plan's own costs clearly ask for them.

    That is where they save more than a duty costs, or are cheaper than returns to the depot past the cap.
    """
    bus, costs = flows.bus, context.data.costs
    following, cost = flows.least_fleet()
    if context.cheap_buses and flows.any_fleet.bound < cost - context.duty_cost:
        following = flows.any_fleet.following.copy()
    if costs.excess_block > costs.per_vehicle:
        linked = np.flatnonzero(following >= 0).tolist()
        returns = [trip for trip in linked if bus_link(bus, trip, following[trip])[0] == VIA_DEPOT]
        returns.sort(key=lambda trip: bool(bus.line[trip] != bus.line[following[trip]]))
        following[returns[costs.block_cap :]] = -1
    return following


def _reliefs_needed(context: Context, following: IntArray) -> list[int]:
    """Trips that cut each task that no driver may work into even parts, of about a normal day at most.

    No cut parts a link that the timetable states.
    """
    instance, limits, cuts = context.instance, context.data.duty.limits, []
    params = context.params.sequential
    day = max(context.data.duty.weights.guaranteed, params.work_fill * limits.max_work) - limits.signing
    longest = max(1.0, min(params.stretch_fill * limits.max_stretch, day))
    for task in tasks_of(cut_blocks(instance, instance.vehicles.solution(chains(following)).blocks)):
        ends = {piece.id: piece.end for piece in task[:-1] if piece.id not in instance.vehicles.next_trips}
        broken = check_duty(instance.crew, "", task).violations if ends else []
        after = {violation.ids[1] for violation in broken if violation.rule == "change_line"} & ends.keys()
        length = task[-1].end - task[0].start
        if any(violation.rule.startswith("max_") for violation in broken):
            parts = max(2, math.ceil(length / longest))
            for time in np.linspace(task[0].start, task[-1].end, parts + 1)[1:-1]:
                after.add(min(ends, key=lambda trip, ends=ends, time=time: abs(ends[trip] - time)))
        cuts += [instance.vehicles.index[trip] for trip in after]
    return cuts


def _cut_duties(context: Context, following: IntArray, deadline: Deadline, method: str) -> Schedule | None:
    instance, run = context.instance, context.run
    blocks = instance.solution(chains(following), []).blocks
    tasks = task_instance(instance, blocks)
    stage = run.stage(tasks, deadline.part())
    stage.execute(method)
    run.out_of_iterations |= stage.out_of_iterations
    # With breaks of no length, a task's own trips have breaks between them, which `crew` does not see.
    if not context.free_blocks and round(60 * instance.rules.duty.min_break) > 0:
        if stage.infeasible:
            raise Infeasible(
                f"the blocks cannot be kept. With each task named after its first trip, {stage.infeasible}"
            )
        buses, costs = (
            check_vehicles(instance.vehicles, VehicleSolution(blocks=blocks)),
            context.data.costs,
        )
        returns = max(0, buses.breakdown["depot_returns"] - costs.block_cap)
        bound = buses.values["cost"] + costs.per_vehicle * len(blocks) + costs.excess_block * returns
        run.raise_bound(
            "cost", bound + costs.crew_weight * stage.bound("cost"), stage.objectives()[0].bound_source
        )
    return stage.best and Schedule(following, successors(tasks.duties(stage.best), context.trips))
