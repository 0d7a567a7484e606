"""The search's side of a run: fewer duties, then less cost, with twice the effort each time round."""

from collections.abc import Generator, Iterator

from ...core.rng import random_state
from ...heuristics.crew.search import DutySearch
from .exchange import Duties, Exchange


def new_search(exchange: Exchange, stream: int) -> DutySearch:
    run = exchange.run
    return DutySearch(
        exchange.data, run.deadline, random_state(run.seed, stream), run.instance.crews is not None
    )


def search_side(exchange: Exchange, stream: int = 1) -> Iterator[None]:
    search, crews = new_search(exchange, stream), exchange.instance.crews
    greedy = yield from search.build()
    moves = 200 * len(exchange.data.start)
    while True:
        duties = exchange.best or (yield from search.repair(greedy, crews, search.affordable(moves, 0.5)))
        if duties:
            exchange.offer(duties)
            duties = yield from _with_fewer(exchange, search, duties, moves)
            cheaper = yield from search.improve(duties, exchange.counted, search.affordable(2 * moves, 0.9))
            exchange.offer(cheaper or duties)
        moves = min(2 * moves, 1 << 40)
        yield


def _with_fewer(
    exchange: Exchange, search: DutySearch, duties: Duties, moves: int
) -> Generator[None, None, Duties]:
    """Take duties away, many and then ever fewer. Where only cost counts, take one, every other time."""
    wanted = (len(duties) - exchange.fewest + 3) // 4 if exchange.counted else moves.bit_length() % 2
    for _ in range(8 if exchange.counted else 1):
        count = max(len(duties) - wanted, exchange.fewest)
        if count >= len(duties):
            break
        if fewer := (yield from search.repair(duties, count, search.affordable(moves, 0.15))):
            exchange.offer(duties := fewer)
        else:
            wanted //= 2
        yield
    return duties


def mend(exchange: Exchange, search: DutySearch, duties: Duties, count: int | None) -> Iterator[None]:
    """Refine the model's duties, which may leave trips out or number more than `count`."""
    moves = 1000 * len(exchange.data.start)
    if not exchange.is_plan(duties) or len(duties) > (count or len(duties)):
        duties = (yield from search.repair(duties, count, search.affordable(2 * moves, 0.3))) or duties
    if exchange.is_plan(duties):
        exchange.offer(duties)
        cheaper = yield from search.improve(
            duties, exchange.counted, search.affordable(moves, 0.3), temperature_share=0.1
        )
        exchange.offer(cheaper or duties)
