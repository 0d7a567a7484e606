"""What `crew` offers."""

from ...instances.crew import CrewInstance, CrewSolution
from ...instances.crew.checker import check_crew
from ...instances.crew.output import crew_files, describe_crew, instance_files, read_duties
from ...instances.crew.reader import generate_crew, read_crew
from ..problems import Problem, lazy_methods
from .first_bounds import first_bounds
from .first_plan import first_plan

PROBLEM = Problem[CrewInstance, CrewSolution](
    read=read_crew,
    generate=generate_crew,
    instance_files=instance_files,
    items=lambda instance: list(instance.index),
    subset=CrewInstance.with_only,
    solution_type=CrewSolution,
    read_solution=read_duties,
    check=check_crew,
    describe=describe_crew,
    solution_files=crew_files,
    first_bounds=first_bounds,
    first_plan=first_plan,
    methods=lazy_methods(f"{__name__}.methods", "hybrid", "exact", "heuristic", "ace"),
)
