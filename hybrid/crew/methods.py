"""The methods of `crew`."""

from collections.abc import Iterator

from ...core.deadline import now
from ...core.rng import random_state
from ...models.crew.coverage import cover_trips
from .ace import ace_worker, require_its_rules
from .context import Context, new_context
from .dives import Diver
from .first_bounds import CrewRun
from .infeasibility import refuse_trips
from .model_worker import ModelWorker, bound_worker
from .params import METHODS
from .search_worker import search_worker


def hybrid(run: CrewRun) -> None:
    context = _opened(run)
    model = ModelWorker(context, refined=True)
    searches = [_helping(context, search_worker(context, stream)) for stream in range(1, max(2, run.threads))]
    if run.threads > 1:
        searches = [_diving(context, model, search, stream) for stream, search in enumerate(searches, 1)]
    run.together(*searches, model.steps(), shares=[1.0] * len(searches) + [METHODS.model_weight])


def exact(run: CrewRun) -> None:
    run.together(ModelWorker(_opened(run), refined=False).steps())


def heuristic(run: CrewRun) -> None:
    context = _opened(run)
    run.together(*(search_worker(context, stream + 1) for stream in range(run.threads)))


def ace(run: CrewRun) -> None:
    require_its_rules(run.instance)
    context = _opened(run)
    run.together(ace_worker(context), bound_worker(context), shares=[METHODS.ace_weight, 1.0])


def _helping(context: Context, search: Iterator[None]) -> Iterator[None]:
    """Once there is a plan, a search's thread gives most of its time to any pricing that can be shared."""
    for _ in search:
        if context.bounds.exhausted:
            return
        yield
        until = now() + METHODS.helping_seconds
        while context.incumbent.plan is not None and context.jobs.help() and now() < until:
            pass


def _diving(context: Context, model: ModelWorker, search: Iterator[None], stream: int) -> Iterator[None]:
    """Once the model has dived, a search takes turns with dives of its own on parts of the best plan."""
    random = random_state(context.run.seed, context.run.threads + stream)
    diver, incumbent = Diver(context, random, refined=False), context.incumbent
    owed, began = 0.0, now()
    for _ in search:
        yield
        owed += (now() - began) * METHODS.diving_weight * (model.solved is not None)
        while owed > 0 and (root := model.solved) and incumbent.plan and not context.bounds.exhausted:
            began = now()
            yield from diver.part(root, context.run.deadline)
            owed -= now() - began
        began = now()


def _opened(run: CrewRun) -> Context:
    """Raises Infeasible for a trip that no duty can hold."""
    context = new_context(run)
    if run.best is None and run.instance.coverage.dependent:
        duties, stranded = cover_trips(context.encoding.data, run.deadline.part(METHODS.coverage_share))
        context.incumbent.recent.append(duties.lists())
        if len(stranded):
            refuse_trips(run.instance, [run.instance.pieces[piece] for piece in stranded])
    return context
