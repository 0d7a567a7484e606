"""The plan that a run has whatever its time limit."""

from ...heuristics.crew.greedy import guessed_duties, simple_duties
from .first_bounds import CrewRun


def first_plan(run: CrewRun) -> None:
    instance = run.instance
    for greedy in (guessed_duties, simple_duties) if run.best is None else ():
        if (duties := greedy(instance)) is not None and run.offer_if_legal(instance.solution(duties)):
            return
