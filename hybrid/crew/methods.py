"""The methods of `crew`."""

from itertools import takewhile

from .ace_side import ace_side
from .exchange import Exchange
from .first_bounds import CrewRun
from .first_plan import SimplePlan
from .model_side import ModelSide, bound_side
from .search_side import search_side


def hybrid(run: CrewRun) -> None:
    exchange = _opened(run)
    searches = [
        takewhile(lambda _: not exchange.settled, search_side(exchange, stream))
        for stream in range(1, max(2, run.threads))
    ]
    run.together(*searches, ModelSide(exchange, refined=True).steps(), shares=[1] * len(searches) + [3])


def exact(run: CrewRun) -> None:
    run.together(ModelSide(_opened(run), refined=False).steps())


def heuristic(run: CrewRun) -> None:
    exchange = _opened(run)
    run.together(*(search_side(exchange, stream + 1) for stream in range(run.threads)))


def ace(run: CrewRun) -> None:
    exchange = _opened(run)
    run.together(ace_side(exchange), bound_side(exchange), shares=[3, 1])
    if isinstance(run.best, SimplePlan):
        run.note("This is the simple first plan: ace found none better.")


def _opened(run: CrewRun) -> Exchange:
    exchange = Exchange(run)
    exchange.require_coverage()
    return exchange
