"""What every method begins with: a bound and a tour, before anything is compiled."""

from typing import TypeAlias

from ...core.arrays import IntArray
from ...core.rounding import round_up
from ...instances.ctsp import CtspInstance, Tour, check
from ...instances.ctsp.ordering import quick_tour
from ...models.ctsp.compression import Compressed
from ...models.ctsp.degree_bound import degree_bound
from ..engine.run import Run

CtspRun: TypeAlias = Run[CtspInstance, Tour]

BOUND_ERROR = 5e-14
"""More than the relative error of adding up a bound's terms. It is taken off every bound."""
_MAX_ENUMERATED = 3


def first_bounds(run: CtspRun) -> None:
    instance = run.instance
    if instance.size > _MAX_ENUMERATED:
        bound = proved_length(Compressed(instance), degree_bound(instance), instance.integral)
        run.raise_bound("length", bound, "nearest neighbours")
    else:
        lengths = [check(instance, tour).values["length"] for tour in _simple_tours(instance)]
        run.raise_bound("length", min(lengths), "enumeration")


def first_plan(run: CtspRun) -> None:
    for tour in _simple_tours(run.instance):
        run.offer(tour)


def _simple_tours(instance: CtspInstance) -> list[Tour]:
    """One tour; or all that there are, which are its two directions."""
    tour = quick_tour(instance)
    return [instance.tour_of(way) for way in (tour, tour[::-1])[: 1 + (instance.size <= _MAX_ENUMERATED)]]


def best_positions(run: CtspRun) -> IntArray:
    """The best tour, as positions."""
    assert run.best is not None
    return run.instance.positions_of(run.best)


def proved_length(compressed: Compressed, bound: float, integral: bool) -> float:
    """What a bound on the compressed instance proves of the original, whose lengths may be `integral`."""
    bound = round_up(max(bound, 0.0) * (1 - BOUND_ERROR), int(compressed.instance.integral), relative_error=0)
    if not compressed.units:
        return bound
    # Past 2**53 only an int is exact. A float is rounded as the checker's sum is, which keeps their order.
    return (int if integral else float)(compressed.true_bound(bound))
