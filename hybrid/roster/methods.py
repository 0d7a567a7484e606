"""The roster's methods. Solvers are imported when they are needed."""

from collections.abc import Iterator

from .model_worker import ModelWorker
from .params import HYBRID
from .start import RosterRun, new_incumbent


def hybrid(run: RosterRun) -> None:
    """With one thread the search opens alone, as it often needs no help. With more, it takes over the
    models' thread once they are done.
    """
    from ...heuristics.roster.search import Search

    encoding, incumbent = new_incumbent(run)
    first, *others = (Search(encoding, incumbent, run.seed, stream) for stream in range(run.threads))
    models = ModelWorker(encoding, incumbent).steps(alone=False)
    if others:
        searches = [_in_turn(first.opening(), first.steps()), *(search.steps() for search in others[1:])]
        run.together(*searches, _in_turn(models, others[0].steps()))
    else:
        run.together(first.opening())
        run.together(first.steps(), models, shares=(HYBRID.search_to_model_time, 1))


def exact(run: RosterRun) -> None:
    run.together(ModelWorker(*new_incumbent(run)).steps(alone=True))


def heuristic(run: RosterRun) -> None:
    from ...heuristics.roster.search import Search

    encoding, incumbent = new_incumbent(run)
    first, *others = (Search(encoding, incumbent, run.seed, stream) for stream in range(run.threads))
    run.together(_in_turn(first.opening(), first.steps()), *(search.steps() for search in others))


def paper_method(name: str, run: RosterRun) -> None:
    """The paper's search alone makes the plan. The days-off model only raises the bound beside it."""
    from ...heuristics.roster.vns.params import VERSIONS
    from ...heuristics.roster.vns.search import vns

    encoding, incumbent = new_incumbent(run)
    search = vns(encoding, incumbent, VERSIONS[name], run.seed)
    run.together(search, ModelWorker(encoding, incumbent).bound_steps())


def _in_turn(*workers: Iterator[None]) -> Iterator[None]:
    """Unlike `itertools.chain`, it passes `close` on to the one at work."""
    for worker in workers:
        yield from worker
