"""A simple legal plan, whatever the time limit: buses that wait at their terminals, and greedy duties."""

import heapq
from collections import defaultdict
from collections.abc import Iterator

from ...heuristics.crew.greedy import guessed_duties, simple_duties
from ...instances.vehicle_crew import VehicleCrewInstance
from ...instances.vehicle_crew.tasks import task_instance
from ...instances.vehicles.links import link_between
from .first_bounds import JointRun


def first_plan(run: JointRun) -> None:
    instance = run.instance
    for blocks in _simple_blocks(instance) if run.best is None else ():
        tasks = task_instance(instance, instance.solution(blocks, []).blocks)
        if tasks is None or any(piece.end - piece.start > instance.longest_task for piece in tasks.pieces):
            continue
        for greedy in (guessed_duties, simple_duties):
            duties = greedy(tasks)
            if duties and run.offer_if_legal(instance.solution(blocks, tasks.duties(tasks.solution(duties)))):
                return


def _simple_blocks(instance: VehicleCrewInstance) -> Iterator[list[list[int]]]:
    """The blocks to try, beside the settled ones. With a bus for each trip, drivers meet all at the depot."""
    vehicles = instance.vehicles
    chains = [
        [vehicles.index[trip.id] for trip in chain]
        for chain in vehicles.chains
        if chain[0].id not in vehicles.settled_in
    ]
    if not chains:
        yield []
        return
    if not instance.locked_duties:
        yield _first_in_first_out(instance, chains)
    needed, held = instance.needed_blocks, {trip for block in instance.needed_blocks for trip in block}
    others = [chain for chain in chains if chain[0] not in held]
    if needed or instance.locked_duties:
        yield needed + _first_in_first_out(instance, others)
    yield needed + others


def _first_in_first_out(instance: VehicleCrewInstance, chains: list[list[int]]) -> list[list[int]]:
    """Each chain takes the bus that has stood longest at its stop, if that was long enough for a relief."""
    vehicles, trips = instance.vehicles, instance.trips
    blocks: list[list[int]] = []
    standing: dict[tuple[str, str], list[tuple[int, int, int]]] = defaultdict(list)
    for chain in chains:
        first, last = trips[chain[0]], trips[chain[-1]]
        buses, block = standing[first.mode, first.start_stop], len(blocks)
        if (
            buses
            and buses[0][:2] < (first.start, chain[0])
            and link_between(vehicles, trips[buses[0][1]], first).legal
        ):
            block = heapq.heappop(buses)[2]
        else:
            blocks.append([])
        blocks[block] += chain
        if instance.book.allows_relief(last.end_stop):
            ready = last.end + max(vehicles.layover(last), instance.reliefs[last.id])
            heapq.heappush(standing[last.mode, last.end_stop], (ready, chain[-1], block))
    return blocks
