"""What can be said of a timetable at a glance."""

from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from ...core.errors import Infeasible
from ...core.rounding import round_up
from ...instances.crew import CrewInstance, CrewSolution
from ...models.crew.bounds import least_pay, peak_trips, workload
from .infeasibility import refuse_caps, refuse_long_trips

if TYPE_CHECKING:
    from ..engine.run import Run

CrewRun: TypeAlias = "Run[CrewInstance, CrewSolution]"


def first_bounds(run: CrewRun) -> None:
    instance = run.instance
    if instance.crews is not None and instance.crews > len(instance.pieces):
        raise Infeasible(
            f"{instance.crews} duties are required, but there are only {len(instance.pieces)} trips."
        )
    if not instance.pieces:
        run.offer(instance.solution([]))
        return
    refuse_long_trips(instance)
    fewest, source = fewest_duties(instance)
    if instance.crews is not None and instance.crews < fewest:
        raise Infeasible(
            f"the {source} needs at least {fewest} duties, and exactly {instance.crews} are allowed."
        )
    counts = np.arange(instance.crews or fewest, (instance.crews or max(fewest, len(instance.pieces))) + 1)
    if (pay := float(least_pay(instance, counts).min())) == np.inf:
        refuse_caps(instance, f"the {source} needs at least {fewest} duties")
    if "duties" in instance.objectives:
        run.raise_bound("duties", fewest, source)
    run.raise_bound("cost", pay, "pay without waiting")


def fewest_duties(instance: CrewInstance) -> tuple[int, str]:
    """A bound, and its source."""
    at_peaks, for_work = int(peak_trips(instance).sum()), int(round_up(workload(instance)))
    return max((at_peaks, "peak service"), (max(1, for_work), "driving time"))
