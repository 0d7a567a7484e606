"""What the number of a plan's blocks does not say."""

from collections.abc import Iterator, Sequence

from ..clock import DAY, format_time
from ..timetable import Trip
from .instance import VehicleInstance, VehicleSolution, own_block_id
from .peaks import peak_buses


def missing_block_ids(instance: VehicleInstance, solution: VehicleSolution) -> Iterator[str]:
    """A sentence, if the plan is the timetable's own and some trips had no block in it."""
    missing = sum(
        len(block.trips)
        for block in solution.blocks
        for first in block.trips[:1]
        if first in instance.index and block.id == own_block_id(instance.trips[instance.index[first]])
    )
    if missing:
        yield (
            f"{missing:,} of {len(instance.trips):,} trips {'has' if missing == 1 else 'have'} no block_id. "
            "Each counts as a bus of its own, which overstates the real fleet and what can be saved."
        )


def next_day_overlap(instance: VehicleInstance, blocks: Sequence[Sequence[Trip]]) -> Iterator[str]:
    """A sentence, if the blocks need more buses when they are worked day after day."""
    spans = [
        (
            trips[0].start - instance.pull_out(trips[0].start_stop),
            trips[-1].end + instance.pull_in(trips[-1].end_stop),
            trips[0].mode,
        )
        for trips in blocks
        if trips
    ]
    opens = min((start for start, _, _ in spans), default=0)
    closes = max((end for _, end, _ in spans), default=0)
    if closes - opens <= DAY:
        return
    # A block keeps one bus for each whole day that it lasts, and one more for the hours that remain.
    whole_days, remainders = 0, []
    for start, end, mode in spans:
        days, rest = divmod(end - start, DAY)
        whole_days += days
        if rest:
            remainders += [Trip("", at, at + rest, mode=mode) for at in (start % DAY, start % DAY + DAY)]
    if (needed := whole_days + peak_buses(remainders)) > len(spans):
        yield (
            f"Buses are out from {format_time(opens)} to {format_time(closes)}, which overlaps the next day. "
            f"The count and its bound are for one day alone: worked day after day, these blocks need "
            f"{needed:,} buses, not {len(spans):,}."
        )
