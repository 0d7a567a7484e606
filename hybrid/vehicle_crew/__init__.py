"""What `vehicle-crew` offers."""

from ...instances.vehicle_crew import VehicleCrewInstance, VehicleCrewSolution
from ...instances.vehicle_crew.checker import check_vehicle_crew
from ...instances.vehicle_crew.describe import describe_vehicle_crew, read_plan, vehicle_crew_files
from ...instances.vehicle_crew.reader import generate_vehicle_crew, read_vehicle_crew
from .. import vehicles
from ..problems import Problem, lazy, lazy_methods
from .first_bounds import first_bounds

PROBLEM = Problem[VehicleCrewInstance, VehicleCrewSolution](
    read=read_vehicle_crew,
    generate=generate_vehicle_crew,
    instance_files=lambda instance: vehicles.PROBLEM.instance_files(instance.vehicles),
    items=lambda instance: list(instance.vehicles.index),
    subset=VehicleCrewInstance.with_only,
    solution_type=VehicleCrewSolution,
    read_solution=read_plan,
    check=check_vehicle_crew,
    describe=describe_vehicle_crew,
    solution_files=vehicle_crew_files,
    first_bounds=first_bounds,
    first_plan=lazy(f"{__name__}.first_plan", "first_plan"),
    methods=lazy_methods(f"{__name__}.methods", "hybrid", "exact", "heuristic", "sequential", "ils-vnd-btra"),
)
