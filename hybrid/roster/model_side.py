"""The models' part in a run: bounds, a warm start, the day-by-day neighbourhood and the MIP."""

import math
from collections.abc import Generator, Iterator
from typing import TYPE_CHECKING

import numpy as np

from ...core.errors import Infeasible
from ...models.roster.demands import too_few
from .board import Board

if TYPE_CHECKING:
    from ...models.roster.days_off import Outline

MIP_ALONE, MIP_BESIDE_SEARCH = 60_000, 10_000
"""The most assignment variables with which the MIP is tried."""
_DRIVERS_IN_STEP = 1000


def bound_steps(board: Board, share: float = 0.25) -> Generator[None, None, "Outline | None"]:
    """Solve the days-off model, in at most this share of the time left."""
    from ...models.roster.days_off import DaysOffModel
    from ...models.roster.patterns import pattern_network

    run = board.run
    network = pattern_network(board.encoding.data)
    if network is None or not network.complete:
        run.note("The days-off model is too large to hold every rule, which may weaken the bound on drivers.")
    if network is None:
        return None
    model = DaysOffModel(board.encoding, network.arcs)
    yield
    bound = model.relax(run.deadline.part(2 * share))
    _raise_drivers(board, bound)
    if bound == 0 or not _drivers_open(board):
        return None
    yield
    bound, outline = model.solve(int(bound), run.deadline.part(share))
    _raise_drivers(board, bound)
    return outline


def _raise_drivers(board: Board, bound: float) -> None:
    if bound > board.encoding.data.group_size.sum():
        raise Infeasible(
            too_few(board.encoding, "no choice of their days off, kinds and bands covers every day")
        )
    board.run.raise_bound("drivers", bound, "days-off model")


def model_steps(board: Board, alone: bool) -> Iterator[None]:
    """`alone` is for the method `exact`, where no search is there to take drafts or to share the time."""
    rng = np.random.default_rng(board.run.seed)
    if alone:
        yield from _warm_start(board, None, rng)
    if _drivers_open(board):
        outline = yield from bound_steps(board)
        yield
        if outline is not None and _drivers_open(board):
            yield from _warm_start(board, outline, rng)
    work = math.inf if alone and board.run.deadline.iterations is None else 1.0
    while True:
        improved = yield from _reassign_days(board, rng)
        if not improved and _mip_size(board) <= (MIP_ALONE if alone else MIP_BESIDE_SEARCH):
            from .proof import prove

            yield from prove(board, work, board.run.threads if alone else 1)
            work *= 2
        elif not improved:
            return


def _drivers_open(board: Board) -> bool:
    return board.best is None or len(board.best.grid) > board.fewest_drivers


def _warm_start(board: Board, outline: "Outline | None", rng: np.random.Generator) -> Iterator[None]:
    """The search gets the outline's own drivers, to fit in the duties that took further ones."""
    from ...models.roster.assignment import blank_outline, warm_start

    roster, complete = yield from warm_start(board.encoding, outline or blank_outline(board.encoding), rng)
    if complete:
        board.post(roster)
    if outline is not None and _drivers_open(board):
        board.drafts.append(roster.take(np.arange(len(outline.team.grid))))


def _reassign_days(board: Board, rng: np.random.Generator) -> Generator[None, None, bool]:
    """Go through the days of the best roster once. True if that lowered its overtime."""
    if board.best is None or (before := board.encoding.overtime(board.best)) <= board.encoding.least_overtime:
        return False
    from ...models.roster.assignment import BATCH, reassign_day

    roster, since_step = board.best.copy(), 0
    for day in rng.permutation(roster.grid.shape[1]):
        for drivers in np.array_split(rng.permutation(len(roster.grid)), 1 + len(roster.grid) // BATCH):
            reassign_day(board.encoding.data, roster, day, drivers)
            since_step += len(drivers)
            if since_step >= _DRIVERS_IN_STEP:
                since_step = 0
                board.post(roster)
                yield
    board.post(roster)
    return board.encoding.overtime(roster) < before


def _mip_size(board: Board) -> int:
    staff = board.encoding.instance.staff
    drivers = (
        len(board.best.grid)
        if staff is None and board.best is not None
        else board.encoding.data.group_size.sum()
    )
    return int(drivers) * int(board.encoding.data.duty_count.sum())
