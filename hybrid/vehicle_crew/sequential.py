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
from .exchange import Exchange
from .flows import Flows

_ROUNDS = 12


def plan_in_sequence(exchange: Exchange, deadline: Deadline, method: str = "hybrid") -> Schedule | None:
    """The plan may break a rule on lines within a task. None if no duties were found."""
    if not exchange.free_blocks:
        return _cut_duties(exchange, exchange.data.kept, deadline, method)
    found = _cut_duties(exchange, _drivable_blocks(exchange, deadline), deadline, method)
    if found is None and not deadline.expired():
        exchange.run.note("No duties were found on the optimal blocks, so every trip got time for a relief.")
        flows = exchange.flows_with(np.maximum(exchange.data.bus.layover, exchange.data.relief))
        found = _cut_duties(exchange, _blocks(exchange, flows), deadline, method)
    return found


def _drivable_blocks(exchange: Exchange, deadline: Deadline) -> IntArray:
    """Optimal blocks, but for the layovers that tasks too long for one driver need."""
    data, part = exchange.data, deadline.part(0.4)
    layover, following = data.bus.layover.copy(), _blocks(exchange, exchange.flows)
    for round_ in range(1, _ROUNDS + 1):
        if not (cuts := _reliefs_needed(exchange, following)):
            break
        if round_ == _ROUNDS or part.expired():
            # Out of time to chain the trips again: a new bus takes over at each cut.
            following[cuts] = -1
            break
        layover[cuts] = np.maximum(layover, data.relief)[cuts]
        following = _blocks(exchange, exchange.flows_with(layover))
    return following


def _blocks(exchange: Exchange, flows: Flows) -> IntArray:
    """The optimum of `vehicles`, with more buses where the plan's own costs clearly ask for them.

    That is where they save more than a duty costs, or are cheaper than returns to the depot past the cap.
    """
    bus, prices = flows.bus, exchange.data.prices
    following, cost = flows.least_fleet()
    if exchange.cheap_buses and flows.any_fleet.bound < cost - exchange.duty_cost:
        following = flows.any_fleet.following.copy()
    if prices.excess_block > prices.per_vehicle:
        linked = np.flatnonzero(following >= 0).tolist()
        returns = [trip for trip in linked if bus_link(bus, trip, following[trip])[0] == VIA_DEPOT]
        returns.sort(key=lambda trip: bool(bus.line[trip] != bus.line[following[trip]]))
        following[returns[prices.block_cap :]] = -1
    return following


def _reliefs_needed(exchange: Exchange, following: IntArray) -> list[int]:
    """Trips that cut each task that no driver may work into even parts, of about a normal day at most.

    No cut parts a link that the timetable states.
    """
    instance, limits, cuts = exchange.instance, exchange.data.duty.limits, []
    day = max(exchange.data.duty.weights.guaranteed, 0.8 * limits.max_work) - limits.signing
    longest = max(1.0, min(0.9 * limits.max_stretch, day))
    for task in tasks_of(cut_blocks(instance, instance.vehicles.solution(chains(following)).blocks)):
        ends = {piece.id: piece.end for piece in task[:-1] if piece.id not in instance.vehicles.next_trips}
        broken = check_duty(instance.crew, "", task).violations if ends else []
        after = {violation.ids[1] for violation in broken if violation.rule == "change_line"} & ends.keys()
        length = task[-1].end - task[0].start
        if any(violation.rule.startswith("max_") for violation in broken):
            for time in np.linspace(task[0].start, task[-1].end, max(2, math.ceil(length / longest)) + 1)[
                1:-1
            ]:
                after.add(min(ends, key=lambda trip, ends=ends, time=time: abs(ends[trip] - time)))
        cuts += [instance.vehicles.index[trip] for trip in after]
    return cuts


def _cut_duties(exchange: Exchange, following: IntArray, deadline: Deadline, method: str) -> Schedule | None:
    instance, run = exchange.instance, exchange.run
    blocks = instance.solution(chains(following), []).blocks
    tasks = task_instance(instance, blocks)
    stage = run.stage(tasks, deadline.part())
    stage.execute(method)
    run.out_of_iterations |= stage.out_of_iterations
    # With breaks of no length, a task's own trips have breaks between them, which `crew` does not see.
    if not exchange.free_blocks and round(60 * instance.rules.duty.min_break) > 0:
        if stage.infeasible:
            raise Infeasible(
                f"the blocks cannot be kept. With each task named after its first trip, {stage.infeasible}"
            )
        buses, prices = (
            check_vehicles(instance.vehicles, VehicleSolution(blocks=blocks)),
            exchange.data.prices,
        )
        returns = max(0, buses.breakdown["depot_returns"] - prices.block_cap)
        bound = buses.values["cost"] + prices.per_vehicle * len(blocks) + prices.excess_block * returns
        run.raise_bound(
            "cost", bound + prices.crew_weight * stage.bound("cost"), stage.objectives()[0].bound_source
        )
    return stage.best and Schedule(following, successors(tasks.duties(stage.best), exchange.trips))
