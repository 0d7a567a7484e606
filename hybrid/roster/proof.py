"""Closing a small roster's gap with the full MIP, one objective after the other."""

from collections.abc import Iterator

from ...core.errors import Infeasible
from ...core.rounding import round_up
from ...instances.roster.arrays import Roster, RosterEncoding
from ...models.roster.cpsat import IntegerModel
from ...models.roster.demands import too_few
from ...models.roster.mip import assignment_model, candidates, read_solution
from ..engine.incumbent import Incumbent

_SOURCE = "assignment MIP"


def prove(
    encoding: RosterEncoding, incumbent: Incumbent[Roster], work: float, threads: int
) -> Iterator[None]:
    """Look only for rosters that beat the incumbent. A bound among those, or its own value, bounds all."""
    run, best = incumbent.run, incumbent.plan
    most = len(encoding.instance.staff or ()) if best is None else len(best.grid)
    model = assignment_model(encoding, candidates(encoding, most), run.deadline)
    yield
    solver = IntegerModel(model, run.deadline)

    def minimise(objective: object, least: int, to_beat: int) -> int:
        outcome = solver.minimise(objective, least, to_beat - 1, run.deadline, threads, work)
        if outcome.solved:
            incumbent.offer(encoding.plan(read_solution(encoding.instance, model)))
        # CP-SAT's arithmetic is exact, so even a huge bound has no error to forgive.
        return int(round_up(min(max(outcome.bound, least), to_beat), relative_error=0))

    def fewest_drivers() -> int:
        return int(incumbent.bound("drivers"))

    best = incumbent.plan
    to_beat = most + 1 if best is None else min(most + 1, len(best.grid))
    if fewest_drivers() < to_beat:
        yield
        bound = minimise(model.driver_count, fewest_drivers(), to_beat)
        if bound > len(encoding.instance.staff or ()) and encoding.instance.staff is not None:
            raise Infeasible(
                too_few(encoding, "no assignment of the duties keeps their rest and weekly work")
            )
        incumbent.raise_bound("drivers", bound, _SOURCE)
    best, drivers = incumbent.plan, fewest_drivers()
    least_overtime = encoding.least_overtime(drivers)
    if best is not None and len(best.grid) == drivers and encoding.overtime(best) > least_overtime:
        yield
        solver.require(model.driver_count, len(best.grid), len(best.grid))
        overtime = minimise(model.total_overtime, least_overtime, encoding.overtime(best))
        incumbent.raise_bound("cost", overtime, _SOURCE, cap=len(best.grid))
    yield
