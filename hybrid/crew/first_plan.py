"""The plan that a run has whatever its time limit."""

from ...heuristics.crew.greedy import simple_duties
from ...instances.crew import CrewSolution
from .first_bounds import CrewRun


class SimplePlan(CrewSolution):
    """Its type tells it from a plan that the user gave."""


def first_plan(run: CrewRun) -> None:
    if run.best is None and (duties := simple_duties(run.instance)) is not None:
        run.offer(SimplePlan(duties=run.instance.solution(duties).duties))
