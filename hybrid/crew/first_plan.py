"""The plan that a run has whatever its time limit."""

from ...heuristics.crew.greedy import simple_duties
from .first_bounds import CrewRun


def first_plan(run: CrewRun) -> None:
    if run.best is None and (duties := simple_duties(run.instance)) is not None:
        run.offer(run.instance.solution(duties))
