"""The search as a worker: fewer duties, then less cost, with more effort in each cycle."""

import math
from collections.abc import Generator, Iterator

from ...core.rng import random_state
from ...heuristics.crew.search import DutySearch
from .context import Context
from .encoding import Duties
from .params import SEARCH


def new_search(context: Context, stream: int) -> DutySearch:
    run = context.run
    random = random_state(run.seed, stream)
    return DutySearch(context.encoding.data, run.deadline, random, fixed_count=run.instance.crews is not None)


def search_worker(context: Context, stream: int) -> Iterator[None]:
    search, instance = new_search(context, stream), context.run.instance
    greedy = yield from search.build()
    moves = SEARCH.first_moves_per_trip * len(instance.pieces)
    while True:
        duties = context.best_duties() or (
            yield from search.repair(
                greedy, instance.crews, search.affordable(moves, SEARCH.first_repair_share)
            )
        )
        if duties:
            context.incumbent.offer(duties)
            duties = yield from _with_fewer(context, search, duties, moves)
            affordable = search.affordable(SEARCH.improving_factor * moves, SEARCH.improving_share)
            cheaper = yield from search.improve(duties, context.bounds.count_first, affordable)
            context.incumbent.offer(cheaper or duties)
        moves = min(SEARCH.moves_growth * moves, SEARCH.max_moves)
        yield


def _with_fewer(
    context: Context, search: DutySearch, duties: Duties, moves: int
) -> Generator[None, None, Duties]:
    """Take duties away, many and then ever fewer. Where only cost counts, take one, every other cycle."""
    bounds = context.bounds
    if bounds.count_first:
        attempts = SEARCH.reductions
        taken = math.ceil((len(duties) - bounds.fewest_duties) / SEARCH.first_reduction_parts)
    else:
        attempts, taken = 1, moves.bit_length() % 2
    for _ in range(attempts):
        count = max(len(duties) - taken, bounds.fewest_duties)
        if count >= len(duties):
            break
        affordable = search.affordable(moves, SEARCH.reduction_share)
        if fewer := (yield from search.repair(duties, count, affordable)):
            context.incumbent.offer(duties := fewer)
        else:
            taken //= 2
        yield
    return duties


def refine(context: Context, search: DutySearch, duties: Duties, count: int | None) -> Iterator[None]:
    """Repair and improve a dive's duties, which may leave trips out or number more than `count`."""
    run, encoding, incumbent, bounds, _ = context
    trips = len(run.instance.pieces)
    if not encoding.is_plan(duties) or len(duties) > (count or len(duties)):
        moves = search.affordable(SEARCH.dive_repair_moves_per_trip * trips, SEARCH.dive_share)
        duties = (yield from search.repair(duties, count, moves)) or duties
    if encoding.is_plan(duties):
        incumbent.offer(duties)
        moves = search.affordable(SEARCH.dive_improving_moves_per_trip * trips, SEARCH.dive_share)
        cheaper = yield from search.improve(duties, bounds.count_first, moves, SEARCH.dive_temperature_share)
        incumbent.offer(cheaper or duties)
