"""The models' part in a run: bounds, a warm start, the day-by-day neighbourhood and the MIP."""

import math
from collections.abc import Generator, Iterator
from typing import TYPE_CHECKING

import numpy as np

from ...core.errors import Infeasible
from ...models.roster.demands import too_few
from ...models.roster.params import ASSIGNMENT
from .board import Board
from .params import HYBRID

if TYPE_CHECKING:
    from ...models.roster.days_off import DaysOffModel, Outline


def bound_steps(board: Board) -> Iterator[None]:
    """The days-off model for its bound alone, in a small part of the time."""
    if relaxed := (yield from _relaxed(board, HYBRID.days_off_share_beside_paper)):
        model, bound = relaxed
        _raise_drivers(
            board, model.solve(bound, board.run.deadline.part(HYBRID.days_off_share_beside_paper))[0]
        )


def model_steps(board: Board, alone: bool) -> Iterator[None]:
    """`alone` is for the method `exact`, where no search makes a first plan or shares the time."""
    run, rng = board.run, np.random.default_rng(board.run.seed)
    if alone and board.best is None:
        yield from _warm_start(board, None, rng)
    yield from _outlines(
        board, HYBRID.days_off_share if alone or run.threads > 1 else HYBRID.days_off_share_beside_search, rng
    )
    work = math.inf if alone and run.deadline.iterations is None else HYBRID.first_mip_work
    while True:
        if (yield from _reassign_days(board, rng)):
            yield
        elif _mip_size(board) <= (HYBRID.max_mip_alone if alone else HYBRID.max_mip_beside_search):
            from .proof import prove

            yield from prove(board, work, run.threads if alone else 1)
            work *= HYBRID.mip_work_growth
        else:
            return


def _outlines(board: Board, share: float, rng: np.random.Generator) -> Iterator[None]:
    """A rounded outline, then the best one, each for as long as the number of drivers is open."""
    deadline = board.run.deadline
    if not (relaxed := (yield from _relaxed(board, share))):
        return
    model, bound = relaxed
    if outline := model.round_off(deadline.part(HYBRID.rounding_share)):
        yield from _warm_start(board, outline, rng)
    yield
    if _drivers_open(board):
        bound, outline = model.solve(bound, deadline.part(share))
        _raise_drivers(board, bound)
        yield
        if outline and _drivers_open(board):
            yield from _warm_start(board, outline, rng)


def _relaxed(board: Board, share: float) -> Generator[None, None, "tuple[DaysOffModel, int] | None"]:
    """Raise the bound of the days-off LP. Returns the model and that bound if the drivers are still open."""
    if not _drivers_open(board):
        return None
    from ...models.roster.days_off import DaysOffModel
    from ...models.roster.patterns import pattern_network

    network = pattern_network(board.encoding.data)
    if network is None or not network.complete:
        board.run.note(
            "The days-off model is too large for every rule, which may weaken the bound on drivers."
        )
    if network is None:
        return None
    model = DaysOffModel(board.encoding, network.arcs, board.run.deadline)
    yield
    bound = model.relax(board.run.deadline.part(share))
    _raise_drivers(board, bound)
    yield
    return (model, int(bound)) if bound > 0 and _drivers_open(board) else None


def _raise_drivers(board: Board, bound: float) -> None:
    if bound > board.encoding.data.group_size.sum():
        raise Infeasible(
            too_few(board.encoding, "no choice of their days off, kinds and bands covers every day")
        )
    board.run.raise_bound("drivers", bound, "days-off model")


def _drivers_open(board: Board) -> bool:
    return board.best is None or len(board.best.grid) > board.fewest_drivers


def _warm_start(board: Board, outline: "Outline | None", rng: np.random.Generator) -> Iterator[None]:
    """The search gets the outline's own drivers, to fit in the duties that took further ones."""
    from ...models.roster.assignment import blank_outline, warm_start

    roster, complete = yield from warm_start(board.encoding, outline or blank_outline(board.encoding), rng)
    if complete:
        board.post(roster)
    if outline is not None and (board.best is None or len(outline.team.grid) < len(board.best.grid)):
        board.drafts.append(roster.take(np.arange(len(outline.team.grid))))


def _reassign_days(board: Board, rng: np.random.Generator) -> Generator[None, None, bool]:
    """Go through the days of the best roster once. True if that lowered its overtime."""
    encoding, best = board.encoding, board.best
    if best is None or (before := encoding.overtime(best)) <= encoding.least_overtime(len(best.grid)):
        return False
    from ...models.roster.assignment import reassign_day

    roster, since_step = best.copy(), 0
    for day in rng.permutation(roster.grid.shape[1]):
        for drivers in np.array_split(
            rng.permutation(len(roster.grid)), 1 + len(roster.grid) // ASSIGNMENT.batch
        ):
            reassign_day(encoding.data, roster, day, drivers)
            since_step += len(drivers)
            if since_step >= HYBRID.drivers_per_step:
                since_step = 0
                board.post(roster)
                yield
    board.post(roster)
    return encoding.overtime(roster) < before


def _mip_size(board: Board) -> int:
    staff = board.encoding.instance.staff
    drivers = (
        len(board.best.grid)
        if staff is None and board.best is not None
        else board.encoding.data.group_size.sum()
    )
    return int(drivers) * int(board.encoding.data.duty_count.sum())
