"""The buses that a timetable needs at a glance."""

from collections.abc import Sequence
from itertools import accumulate
from typing import TYPE_CHECKING

from ...instances.timetable import Trip
from ...instances.vehicles import VehicleInstance, VehicleSolution

if TYPE_CHECKING:
    from ..run import Run


def first_bounds(run: "Run[VehicleInstance, VehicleSolution]") -> None:
    trips = run.instance.trips
    run.raise_bound("vehicles", peak_buses(trips), "peak service")
    run.raise_bound("cost", 0.0, "trivial")
    if not trips:
        run.offer(run.instance.solution([]))


def peak_buses(trips: Sequence[Trip]) -> int:
    """The most trips of each mode that are under way at once, summed."""
    modes = {trip.mode for trip in trips}
    return sum(_peak([trip for trip in trips if trip.mode == mode]) for mode in modes)


def _peak(trips: Sequence[Trip]) -> int:
    changes = sorted([(trip.start, 1) for trip in trips] + [(trip.end, -1) for trip in trips])
    return max(accumulate((change for _, change in changes), initial=0))
