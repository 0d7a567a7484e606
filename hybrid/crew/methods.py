"""The methods of `crew`."""

from itertools import takewhile

from ...models.crew.coverage import cover_trips
from .ace import ace_worker
from .context import Context, new_context
from .first_bounds import CrewRun, refuse_trips
from .model_worker import ModelWorker, bound_worker
from .params import METHODS
from .search_worker import search_worker


def hybrid(run: CrewRun) -> None:
    context = _opened(run)
    searches = [
        takewhile(lambda _: not context.bounds.exhausted, search_worker(context, stream))
        for stream in range(1, max(2, run.threads))
    ]
    model = ModelWorker(context, refined=True).steps()
    run.together(*searches, model, shares=[1.0] * len(searches) + [METHODS.model_weight])


def exact(run: CrewRun) -> None:
    run.together(ModelWorker(_opened(run), refined=False).steps())


def heuristic(run: CrewRun) -> None:
    context = _opened(run)
    run.together(*(search_worker(context, stream + 1) for stream in range(run.threads)))


def ace(run: CrewRun) -> None:
    context = _opened(run)
    run.together(ace_worker(context), bound_worker(context), shares=[METHODS.ace_weight, 1.0])


def _opened(run: CrewRun) -> Context:
    """Raises Infeasible for a trip that no duty can hold, where the rules ask more than one trip of it."""
    context = new_context(run)
    data = context.encoding.data
    if run.start is None and (data.limits.break_required or data.limits.min_spread):
        duties, stranded = cover_trips(data, run.deadline.part(METHODS.coverage_share))
        context.incumbent.recent.append(duties.lists())
        if len(stranded):
            refuse_trips(run.instance, [run.instance.trips[trip] for trip in stranded])
    return context
