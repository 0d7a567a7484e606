"""What every method begins with: a tour and a bound, before anything is compiled."""

from typing import TypeAlias

from ...core.rounding import round_up
from ...instances.ctsp import CtspInstance, Tour
from ...instances.ctsp.ordering import quick_tour
from ...models.ctsp.degree_bound import degree_bound
from ..run import Run

CtspRun: TypeAlias = Run[CtspInstance, Tour]


def first_bounds(run: CtspRun) -> None:
    instance = run.instance
    tour = quick_tour(instance)
    if instance.size > 3:
        bound = degree_bound(instance)
        with run.lock:
            run.offer(instance.tour_of(tour))
            raise_bound(run, bound, "nearest neighbours")
        return
    with run.lock:
        run.offer(instance.tour_of(tour))
        run.offer(instance.tour_of(tour[::-1]))
        run.raise_bound("length", best_length(run), "enumeration")


def best_tour(run: CtspRun) -> Tour:
    assert run.best is not None
    return run.best


def best_length(run: CtspRun) -> float:
    assert run.values is not None
    return run.values[0]


def raise_bound(run: CtspRun, bound: float, source: str) -> None:
    run.raise_bound("length", round_up(bound, float(run.instance.integral)), source)
