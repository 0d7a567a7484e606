"""Solving `vehicles`."""

from collections.abc import Sequence

from ...core.arrays import IntArray
from ...instances.timetable.timetable import listed
from ...instances.vehicles import Block, VehicleInstance, VehicleSolution
from ...instances.vehicles.arrays import BusData, bus_data, chains
from ...instances.vehicles.peaks import peak_buses, spanning
from ...models.vehicles.fleet import fewest_blocks
from ...models.vehicles.flow import cheapest_blocks
from ...models.vehicles.network import time_space_network
from ...models.vehicles.simultaneous import OrderSearch, Value, can_search, open_groups
from ..engine.run import Run

VehicleRun = Run[VehicleInstance, VehicleSolution]


def exact(run: VehicleRun) -> None:
    data, deadline = bus_data(run.instance, run.deadline), run.deadline
    given = () if run.start is None else run.start.blocks
    groups = [] if run.instance.fixed_order else open_groups(data)
    fleet = fewest_blocks(data, deadline)
    if len(given) > fleet:
        _note_shared_buses(run, given)
    if groups:
        _search_orders(run, data, groups, fleet, len(given))
        return
    run.raise_bound("vehicles", fleet, "maximum flow")
    network = time_space_network(data, deadline)
    # More buses can mean less cost, so a given plan with more has a bound of its own.
    if len(given) > fleet:
        bound = cheapest_blocks(data, len(given), 0.0, deadline, network).bound
        run.raise_bound("cost", bound, "min-cost flow", cap=len(given))
    blocks = cheapest_blocks(data, fleet, 0.0, deadline, network)
    run.raise_bound("cost", blocks.bound, "min-cost flow", cap=fleet)
    run.offer(run.instance.solution(chains(blocks.following)))


def _search_orders(
    run: VehicleRun, data: BusData, groups: Sequence[IntArray], fleet: int, given: int
) -> None:
    """`fleet` buses are enough with the trips in their numbers' order, which is then a plan but no bound."""
    blocks, source = cheapest_blocks(data, fleet, 0.0, run.deadline), "branch and bound"
    run.offer(run.instance.solution(chains(blocks.following)))
    search = OrderSearch(data, groups, run.deadline) if can_search(groups) else None
    try:
        if search:
            for count in {fleet, max(fleet, given)}:
                run.raise_bound("cost", search.cost_bound(count), "min-cost flow", cap=count)
            for (vehicles, cost), better in search.improve(Value(fleet, blocks.bound)):
                if better:
                    run.offer(run.instance.solution(better))
                run.raise_bound("vehicles", vehicles, source)
                run.raise_bound("cost", cost, source, cap=vehicles)
    finally:
        if not run.closed() and not (search and search.finished):
            tied = listed([run.instance.trips[trip].id for group in groups for trip in group])
            run.note(
                f"Not every order was searched of these trips, which take no time and share a moment: "
                f"{tied}. Give them their real lengths, and the gap will close."
            )


def _note_shared_buses(run: VehicleRun, given: Sequence[Block]) -> None:
    trips, blocks = run.instance.trips, run.instance.indices(given)
    if (at_once := peak_buses(spanning(trips[block[0]], trips[block[-1]]) for block in blocks)) < len(blocks):
        run.note(
            f"The given plan has {len(blocks)} blocks, and each counts as a bus. At most {at_once} are in "
            "service at once, so an operator who gives one bus several blocks needs about that many."
        )
