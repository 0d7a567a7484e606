"""The buses that a timetable needs at a glance, and a simple plan."""

from typing import TYPE_CHECKING

from ...heuristics.vehicles.simple import simple_blocks
from ...instances.vehicles import VehicleInstance, VehicleSolution
from ...instances.vehicles.peaks import peak_buses, spanning

if TYPE_CHECKING:
    from ..engine.run import Run


def first_bounds(run: "Run[VehicleInstance, VehicleSolution]") -> None:
    spans = (spanning(chain[0], chain[-1]) for chain in run.instance.chains)
    run.raise_bound("vehicles", peak_buses(spans), "peak service")
    run.raise_bound("cost", 0.0, "trivial")


def first_plan(run: "Run[VehicleInstance, VehicleSolution]") -> None:
    if run.best is None:
        run.offer(run.instance.solution(simple_blocks(run.instance)))
