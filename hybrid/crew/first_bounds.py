"""What can be said of a timetable at a glance."""

from typing import TYPE_CHECKING, NoReturn, TypeAlias

from ...core.errors import Infeasible
from ...core.rounding import round_up
from ...instances.clock import format_time
from ...instances.crew import CrewInstance, CrewSolution
from ...instances.crew.checker import check_duty
from ...instances.timetable import Trip
from ...instances.timetable.timetable import listed
from ...models.crew.bounds import least_pay, peak_trips, workload

if TYPE_CHECKING:
    from ..engine.run import Run

CrewRun: TypeAlias = "Run[CrewInstance, CrewSolution]"


def first_bounds(run: CrewRun) -> None:
    instance = run.instance
    if instance.crews is not None and instance.crews > len(instance.trips):
        raise Infeasible(
            f"{instance.crews} duties are required, but there are only {len(instance.trips)} trips."
        )
    if not instance.trips:
        run.offer(instance.solution([]))
        return
    longest = max(instance.trips, key=lambda trip: trip.end - trip.start)
    if any(broken.rule.startswith("max_") for broken in check_duty(instance, "", [longest]).violations):
        refuse_trips(instance, [longest])
    fewest, source = fewest_duties(instance)
    if instance.crews is not None and instance.crews < fewest:
        raise Infeasible(
            f"the {source} needs at least {fewest} duties, and exactly {instance.crews} are allowed."
        )
    if "duties" in instance.objectives:
        run.raise_bound("duties", fewest, source)
    run.raise_bound("cost", least_pay(instance, instance.crews or fewest), "pay without waiting")


def fewest_duties(instance: CrewInstance) -> tuple[int, str]:
    """A bound, and its source."""
    at_peaks, for_work = int(peak_trips(instance).sum()), int(round_up(workload(instance)))
    return max((at_peaks, "peak service"), (max(1, for_work), "driving time"))


def refuse_partition(instance: CrewInstance) -> NoReturn:
    """Say that no legal duties make a plan. Only `crews`, or trips that are illegal alone, can cause that."""
    alone = {trip.id: check_duty(instance, "", [trip]).violations for trip in instance.trips}
    dependent = [trip for trip, broken in alone.items() if broken]
    rules = sorted({violation.rule for broken in alone.values() for violation in broken})
    exactly = "" if instance.crews is None else f"exactly {instance.crews} "
    if dependent:
        cause = (
            f"These trips need others in their duty (rule {', '.join(rules)}), "
            f"and cannot all have them: {listed(dependent)}."
        )
    else:
        cause = "It takes more: raise crews."
    raise Infeasible(f"no set of {exactly}legal duties holds every trip once. {cause}")


def refuse_trips(instance: CrewInstance, trips: list[Trip]) -> NoReturn:
    """Say that no legal duty can hold these trips, and which rule is in the first one's way."""
    trip = trips[0]
    broken = check_duty(instance, "that", [trip]).violations
    too_long = [violation for violation in broken if violation.rule.startswith("max_")]
    causes = "; it ".join(
        f"{violation.message.removeprefix('duty that ')} (rule {violation.rule})"
        for violation in too_long or broken
    )
    helpless = "" if too_long else ", and no trips can join it to mend that"
    others = ", ".join(other.id for other in trips[1:11]) + (", ..." if trips[11:] else "")
    raise Infeasible(
        f"no legal duty can hold trip {trip.id} ({format_time(trip.start)} to {format_time(trip.end)}). "
        f"Alone, it {causes}{helpless}." + (f" The same goes for {others}." if others else "")
    )
