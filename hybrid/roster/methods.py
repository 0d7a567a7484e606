"""The roster's methods. Solvers are imported when they are needed."""

from collections.abc import Iterator

from ...instances.roster.arrays import Encoding
from ...models.roster.demands import fewest_drivers, least_cost
from .board import Board, RosterRun


def first_bounds(run: RosterRun) -> None:
    encoding = Encoding(run.instance)
    drivers, rule = fewest_drivers(encoding)
    run.raise_bound("cost", least_cost(encoding), "net balance")
    run.raise_bound("drivers", drivers, f"counting ({rule})")
    if drivers == 0:
        run.offer(encoding.solution(encoding.empty()))


def hybrid(run: RosterRun) -> None:
    from .model_side import model_steps

    board = Board(run)
    searches = _searches(board, max(1, run.threads - 1))
    board.together(*searches, model_steps(board, alone=False), shares=[2.0] * len(searches) + [1.0])


def exact(run: RosterRun) -> None:
    from .model_side import model_steps

    board = Board(run)
    board.together(model_steps(board, alone=True))


def heuristic(run: RosterRun) -> None:
    board = Board(run)
    board.together(*_searches(board, run.threads))


def paper_method(name: str, run: RosterRun) -> None:
    """The paper's search alone makes the plan. The days-off model only raises the bound beside it."""
    from ...heuristics.roster.vns import VERSIONS, vns
    from .model_side import bound_steps

    board = Board(run)
    board.together(vns(board, VERSIONS[name], run.seed), bound_steps(board))


def _searches(board: Board, count: int) -> list[Iterator[None]]:
    """Independent searches, once the first has had its try at a plan of any kind."""
    from ...heuristics.roster.search import Search

    searches = [Search(board, board.run.seed, stream) for stream in range(count)]
    board.together(searches[0].first_plan())
    return [search.steps() for search in searches]
