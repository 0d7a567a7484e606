"""The methods, as workers that run together."""

import threading
from collections.abc import Iterator

from ...heuristics.pdptw.ils_vnd.search import IteratedLocalSearch
from ...heuristics.pdptw.phases import Phases
from ...heuristics.pdptw.plan import network_of
from ...heuristics.pdptw.search import Search
from ...instances.pdptw.instance import Routes
from ...models.pdptw.pool import RoutePool
from ..engine.incumbent import Incumbent
from .encoding import RouteEncoding
from .first import PdptwRun
from .proving import Proofs
from .recombining import recombining


def heuristic(run: PdptwRun) -> None:
    encoding = RouteEncoding(run.instance)
    incumbent = Incumbent(run, encoding, run.start)
    run.together(*_searches(incumbent, encoding, run.threads, None, threading.Event()))


def exact(run: PdptwRun) -> None:
    encoding = RouteEncoding(run.instance)
    incumbent, pool = Incumbent(run, encoding, run.start), RoutePool(encoding.instance)
    run.together(recombining(incumbent, pool, Proofs(incumbent, pool).steps(iter(()), warm_start=True)))


def hybrid(run: PdptwRun) -> None:
    """The models have one thread, or half of the only one. When they are done, it searches too."""
    encoding = RouteEncoding(run.instance)
    incumbent, pool = Incumbent(run, encoding, run.start), RoutePool(encoding.instance)
    proofs = Proofs(incumbent, pool)
    *searches, spare = _searches(incumbent, encoding, max(2, run.threads), pool, proofs.finished)
    run.together(*searches, recombining(incumbent, pool, proofs.steps(afterwards=spare)))


def ils_vnd(run: PdptwRun) -> None:
    _iterated_local_search(run, random_order=False)


def ils_rvnd(run: PdptwRun) -> None:
    _iterated_local_search(run, random_order=True)


def _iterated_local_search(run: PdptwRun, random_order: bool) -> None:
    """The paper's method, with the models beside it for the bound alone."""
    encoding = RouteEncoding(run.instance)
    incumbent, instance = Incumbent(run, encoding, run.start), encoding.instance

    def searching() -> Iterator[None]:
        for plan in IteratedLocalSearch(instance, random_order, run.seed, run.deadline).iterations():
            values = encoding.ranked(plan.vehicles, encoding.true_bound(plan.distance))
            if plan.vehicles <= instance.most_routes and run.improves(values):
                incumbent.offer(plan.lists())
            yield

    run.together(searching(), Proofs(incumbent.for_bounds_only(), RoutePool(instance)).steps(iter(())))


def _searches(
    incumbent: Incumbent[Routes],
    encoding: RouteEncoding,
    count: int,
    pool: RoutePool | None,
    finished: threading.Event,
) -> list[Iterator[None]]:
    """`count` workers of our search, which add their routes to `pool` and go on until `finished`."""
    run, network = incumbent.run, network_of(encoding.instance)
    simple = encoding.plan(run.best) if run.best and run.is_simple else None

    def searching(stream: int) -> Iterator[None]:
        phases = Phases(network, run.seed, stream)
        for plan in Search(encoding.instance, phases, incumbent, simple, run.deadline).rounds():
            if plan and incumbent.improves(values := encoding.ranked(plan.vehicles, plan.distance)):
                incumbent.offer(plan.lists(), values)
            if pool and plan and phases.current:
                pool.add(plan.lists() + phases.current.lists())
            if finished.is_set():
                return
            yield

    return [searching(stream) for stream in range(count)]
