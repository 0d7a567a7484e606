"""The roster's methods. Solvers are imported when they are needed."""

from collections.abc import Iterator

from ...instances.roster.arrays import Encoding
from ...models.roster.demands import fewest_drivers
from .board import Board, RosterRun, SimplePlan, offer_roster
from .first_plan import simple_roster
from .params import HYBRID


def first_bounds(run: RosterRun) -> None:
    encoding = Encoding(run.instance)
    drivers, rule = fewest_drivers(encoding)
    run.raise_bound("cost", encoding.cost(encoding.least_overtime()), "net balance")
    run.raise_bound("drivers", drivers, f"counting ({rule})")
    if drivers == 0:
        run.offer(encoding.solution(encoding.empty()))


def first_plan(run: RosterRun) -> None:
    if run.best is not None:
        return
    encoding = Encoding(run.instance)
    roster = simple_roster(encoding, int(run.bound("drivers")), rotate=False)
    if roster is None:
        roster = simple_roster(encoding, len(run.instance.staff or ()), rotate=True)
    if roster is not None:
        offer_roster(run, encoding, SimplePlan(drivers=encoding.solution(roster).drivers))


def hybrid(run: RosterRun) -> None:
    """With one thread the search opens alone, as it often needs no help. With more, it takes over the
    models' thread once they are done.
    """
    from ...heuristics.roster.search import Search
    from .model_side import model_steps

    board = Board(run)
    first, *others = (Search(board, run.seed, stream) for stream in range(run.threads))
    if others:
        sides = [_in_turn(first.opening(), first.steps()), *(search.steps() for search in others[1:])]
        board.together(*sides, _in_turn(model_steps(board, alone=False), others[0].steps()))
    else:
        board.together(first.opening())
        board.together(
            first.steps(), model_steps(board, alone=False), shares=(HYBRID.search_to_model_time, 1)
        )


def exact(run: RosterRun) -> None:
    from .model_side import model_steps

    board = Board(run)
    board.together(model_steps(board, alone=True))


def heuristic(run: RosterRun) -> None:
    from ...heuristics.roster.search import Search

    board = Board(run)
    first, *others = (Search(board, run.seed, stream) for stream in range(run.threads))
    board.together(_in_turn(first.opening(), first.steps()), *(search.steps() for search in others))


def paper_method(name: str, run: RosterRun) -> None:
    """The paper's search alone makes the plan. The days-off model only raises the bound beside it."""
    from ...heuristics.roster.vns.params import VERSIONS
    from ...heuristics.roster.vns.search import vns
    from .model_side import bound_steps

    board = Board(run)
    board.together(vns(board, VERSIONS[name], run.seed), bound_steps(board))
    if isinstance(run.best, SimplePlan):
        run.note(f"This is the simple first plan: {name} found none better.")


def _in_turn(*sides: Iterator[None]) -> Iterator[None]:
    """Unlike `itertools.chain`, it passes `close` on to the side at work."""
    for side in sides:
        yield from side
