"""A simple legal plan, whatever the time limit: buses that wait at their terminals, and greedy duties."""

import heapq
from collections import defaultdict
from collections.abc import Iterator

from ...heuristics.crew.greedy import simple_duties
from ...instances.vehicle_crew import VehicleCrewInstance, VehicleCrewSolution
from ...instances.vehicle_crew.tasks import task_instance
from .first_bounds import JointRun


def first_plan(run: JointRun) -> None:
    instance = run.instance
    if run.best is not None:
        return
    for lists in _simple_blocks(instance):
        blocks = instance.solution(lists, []).blocks
        tasks = task_instance(instance, blocks)
        too_long = any(task.end - task.start > instance.longest_task for task in tasks.trips)
        if too_long or (duties := simple_duties(tasks)) is None:
            continue
        duties = tasks.duties(tasks.solution(duties))
        plan = VehicleCrewSolution(blocks=blocks, duties=instance.crew.solution(duties).duties)
        # A task of several trips may break a rule on lines, which its duty does not show.
        if len(tasks.trips) == len(instance.trips) or run.problem.check(instance, plan).feasible:
            run.offer(plan)
            return


def _simple_blocks(instance: VehicleCrewInstance) -> Iterator[list[list[int]]]:
    """The blocks to try. With a bus for each trip, drivers meet all their buses at the depot."""
    if instance.kept_blocks is not None:
        yield instance.kept_blocks
        return
    chains = [[instance.vehicles.index[trip.id] for trip in chain] for chain in instance.vehicles.chains]
    yield _first_in_first_out(instance, chains)
    yield chains


def _first_in_first_out(instance: VehicleCrewInstance, chains: list[list[int]]) -> list[list[int]]:
    """Each chain takes the bus that has stood longest at its stop, if that was long enough for a relief."""
    layover = round(60 * instance.rules.vehicle.min_layover)
    blocks: list[list[int]] = []
    standing: dict[tuple[str, str], list[tuple[int, int, int]]] = defaultdict(list)
    for chain in chains:
        first, last = instance.trips[chain[0]], instance.trips[chain[-1]]
        buses, block = standing[first.mode, first.start_stop], len(blocks)
        if buses and buses[0][:2] < (first.start, chain[0]):
            block = heapq.heappop(buses)[2]
        else:
            blocks.append([])
        blocks[block] += chain
        ready = last.end + max(layover, instance.reliefs[last.id])
        heapq.heappush(standing[last.mode, last.end_stop], (ready, chain[-1], block))
    return blocks
