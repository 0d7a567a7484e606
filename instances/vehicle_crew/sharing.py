"""Kept blocks that take the bus of an earlier one, under `blocks_share_buses`."""

import heapq
from collections import defaultdict

from ..vehicles import VehicleInstance


def first_blocks(vehicles: VehicleInstance) -> dict[str, str]:
    """By the id of each settled block, that of the first block on its bus. They take the fewest buses."""
    rules = vehicles.rules.vehicle
    stay = round(60 * max(rules.min_depot_stay, rules.min_layover))
    spans = sorted(
        (
            first.start - vehicles.pull_out(first.start_stop),
            last.end + vehicles.pull_in(last.end_stop),
            first.mode,
            name,
        )
        for name, trips in vehicles.settled_blocks.items()
        for first, last in [(trips[0], trips[-1])]
    )
    firsts: dict[str, str] = {}
    buses: dict[str, list[tuple[int, str]]] = defaultdict(list)
    for leaves, returns, mode, name in spans:
        is_back = buses[mode] and buses[mode][0][0] <= leaves
        firsts[name] = heapq.heappop(buses[mode])[1] if is_back else name
        heapq.heappush(buses[mode], (returns + stay, firsts[name]))
    return firsts
