"""What `vehicles` offers."""

from ...instances.vehicles import VehicleInstance, VehicleSolution
from ...instances.vehicles.checker import check_vehicles
from ...instances.vehicles.describe import describe_vehicles, instance_files, read_blocks, vehicle_files
from ...instances.vehicles.reader import generate_vehicles, read_vehicles
from ..problems import Problem, lazy
from .first_bounds import first_bounds, first_plan

PROBLEM = Problem[VehicleInstance, VehicleSolution](
    read=read_vehicles,
    generate=generate_vehicles,
    instance_files=instance_files,
    items=lambda instance: list(instance.index),
    subset=VehicleInstance.with_only,
    solution_type=VehicleSolution,
    read_solution=read_blocks,
    given_solution=VehicleInstance.given,
    check=check_vehicles,
    describe=describe_vehicles,
    solution_files=vehicle_files,
    first_bounds=first_bounds,
    first_plan=first_plan,
    # The flow is quicker than any search, so every method is the exact one.
    methods=dict.fromkeys(("hybrid", "exact", "heuristic"), lazy(f"{__name__}.methods", "exact")),
)
