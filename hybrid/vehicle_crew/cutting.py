"""Cutting given blocks into duties, by a run of `crew` inside this one."""

from typing import Any

from ...core.arrays import IntArray
from ...core.deadline import Deadline, now
from ...core.errors import Infeasible
from ...instances.vehicle_crew.arrays import Schedule
from ...instances.vehicle_crew.tasks import TaskInstance, task_instance
from ...instances.vehicles import VehicleSolution
from ...instances.vehicles.arrays import chains, successors
from ...instances.vehicles.checker import check_vehicles
from ..engine.run import Run
from .context import Context

_CHECKING_SHARE = 0.05
"""Of the time, for checking the inner run's plans again as plans of this one."""


def cut_duties(
    context: Context, following: IntArray, deadline: Deadline, method: str, threads: int | None
) -> Schedule | None:
    """None if no duties were found. If all blocks are settled, the run gets each plan and bound."""
    instance, run = context.instance, context.run
    blocks = instance.solution(chains(following), []).blocks
    if (tasks := task_instance(instance, blocks)) is None:
        return None
    stage = run.stage(tasks, deadline.part())
    stage.threads = threads or run.threads
    if not context.free_blocks:
        stage.on_change = _Reporter(context, stage, tasks, VehicleSolution(blocks=blocks)).report
        if run.start is not None:
            stage.start_from(tasks.solution_from(instance.indices(run.start)[1]))
    stage.execute(method)
    run.out_of_iterations |= stage.out_of_iterations
    if stage.infeasible and not context.free_blocks:
        raise Infeasible(
            f"the blocks cannot be kept. With its empty runs counted to each trip, {stage.infeasible}"
        )
    for note in stage.notes if not context.free_blocks else ():
        run.note(note)
    return stage.best and Schedule(following, successors(tasks.duties(stage.best), context.trips))


class _Reporter:
    def __init__(
        self, context: Context, stage: Run[Any, Any], tasks: TaskInstance, blocks: VehicleSolution
    ) -> None:
        self._context, self._stage, self._tasks, costs = context, stage, tasks, context.data.costs
        buses = check_vehicles(context.instance.vehicles, blocks)
        returns = max(0, buses.breakdown.get("depot_returns", 0) - costs.block_cap)
        fleet = len(blocks.blocks) - len(context.instance.buses)
        self._bus_cost = buses.values["cost"] + costs.per_vehicle * fleet + costs.excess_block * returns
        self._reported, self._due = None, 0.0

    def report(self) -> None:
        run, best, weight = self._context.run, self._stage.best, self._context.data.costs.crew_weight
        (crew,) = self._stage.objectives()
        run.raise_bound("cost", self._bus_cost + weight * crew.bound, crew.bound_source)
        if (
            best is None
            or best is self._reported
            or crew.value is None
            or not run.improves(values := (self._bus_cost + weight * crew.value,))
        ):
            return
        if (began := now()) >= self._due or run.would_close(values):
            run.offer_if_legal(run.instance.solution([], self._tasks.duties(best)))
            self._reported, self._due = best, now() + (now() - began) / _CHECKING_SHARE
