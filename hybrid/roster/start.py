"""What every method begins with: bounds and a simple roster, before anything is compiled."""

from typing import TypeAlias

from ...instances.roster import RosterInstance, RosterSolution
from ...instances.roster.arrays import Roster, RosterEncoding
from ...models.roster.demands import fewest_drivers
from ..engine.incumbent import Incumbent
from ..engine.run import Run
from .simple_roster import simple_roster

RosterRun: TypeAlias = Run[RosterInstance, RosterSolution]


def first_bounds(run: RosterRun) -> None:
    encoding = RosterEncoding(run.instance)
    drivers, rule = fewest_drivers(encoding)
    run.raise_bound("cost", encoding.cost(encoding.least_overtime()), "net balance")
    run.raise_bound("drivers", drivers, f"counting ({rule})")
    if drivers == 0:
        run.offer(encoding.solution(encoding.empty()))


def first_plan(run: RosterRun) -> None:
    if run.best is not None:
        return
    encoding = RosterEncoding(run.instance)
    roster = simple_roster(encoding, int(run.bound("drivers")), rotate=False)
    if roster is None:
        roster = simple_roster(encoding, len(run.instance.staff or ()), rotate=True)
    if roster is not None:
        run.offer(encoding.solution(roster))
        _bound_cost(run, encoding, len(roster.grid))


def new_incumbent(run: RosterRun) -> tuple[RosterEncoding, Incumbent[Roster]]:
    """It begins with the caller's start, if any, but never with the simple roster."""
    encoding = RosterEncoding(run.instance)
    return encoding, Incumbent(
        run, encoding, run.start, on_best=lambda values: _bound_cost(run, encoding, int(values[0]))
    )


def _bound_cost(run: RosterRun, encoding: RosterEncoding, drivers: int) -> None:
    """Over the rosters with no more drivers than this."""
    least = encoding.cost(encoding.least_overtime(drivers))
    run.raise_bound("cost", least, "net balance and weekly work", cap=drivers)
