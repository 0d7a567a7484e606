"""Closing a small roster's gap with the full MIP, one objective after the other."""

from collections.abc import Iterator

from ...core.errors import Infeasible
from ...core.rounding import round_up
from ...models.roster.cpsat import IntegerModel
from ...models.roster.demands import too_few
from ...models.roster.mip import assignment_model, candidates, read_solution
from .board import Board

_SOURCE = "assignment MIP"


def prove(board: Board, work: float, threads: int) -> Iterator[None]:
    """Look only for rosters that beat the best. A bound among those, or the best itself, bounds them all."""
    run, encoding = board.run, board.encoding
    most = len(encoding.instance.staff or ()) if board.best is None else len(board.best.grid)
    model = assignment_model(encoding, candidates(encoding, most), run.deadline)
    yield
    solver = IntegerModel(model, run.deadline)

    def minimise(objective: object, least: int, to_beat: int) -> int:
        outcome = solver.minimise(objective, least, to_beat - 1, run.deadline, threads, work)
        if outcome.solved:
            board.post(encoding.roster(read_solution(encoding.instance, model)))
            board.offer()
        # CP-SAT's arithmetic is exact, so even a huge bound has no error to forgive.
        return int(round_up(min(max(outcome.bound, least), to_beat), relative_error=0))

    to_beat = most + 1 if board.best is None else min(most + 1, len(board.best.grid))
    if board.fewest_drivers < to_beat:
        yield
        bound = minimise(model.driver_count, board.fewest_drivers, to_beat)
        if bound > len(encoding.instance.staff or ()) and encoding.instance.staff is not None:
            raise Infeasible(
                too_few(encoding, "no assignment of the duties keeps their rest and weekly work")
            )
        run.raise_bound("drivers", bound, _SOURCE)
    best, drivers = board.best, board.fewest_drivers
    floor = encoding.least_overtime(drivers)
    if best is not None and len(best.grid) == drivers and encoding.overtime(best) > floor:
        yield
        solver.require(model.driver_count, len(best.grid), len(best.grid))
        overtime = minimise(model.total_overtime, floor, encoding.overtime(best))
        board.offer()
        run.raise_bound("cost", encoding.cost(overtime), _SOURCE, cap=len(best.grid))
    yield
