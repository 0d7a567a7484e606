"""The model's side of a run: bound, dive, and on small timetables close the gap."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from ...core.deadline import Deadline
from ...core.errors import Infeasible
from ...models.pyomo_solver import solve_model
from ...models.vehicle_crew import exact
from ...models.vehicle_crew.diving import dive
from ...models.vehicle_crew.graph import TooLarge, duty_graph, row_count
from ...models.vehicle_crew.pricing import JointPricer
from .bounding import Integrated, independent_bound
from .exchange import Exchange

_FEW_LABELS = 3000
_OUTRIGHT_TRIPS = 20


def model_side(exchange: Exchange, plans: bool = True) -> Iterator[None]:
    """Without `plans`, it only bounds those of another method, and ends when that is done."""
    run, deadline = exchange.run, exchange.run.deadline
    if not exchange.free_blocks and exchange.trips > exact.MAX_TRIPS and run.details.get("bounded"):
        return
    try:
        pricer = JointPricer(*duty_graph(exchange.data))
    except TooLarge:
        run.note(
            "The timetable is too large for the integrated LP, so the bound is the weaker independent one."
        )
        return (yield from independent_bound(exchange, deadline.part()))
    if _solve_outright(exchange, pricer, _FEW_LABELS, plans):
        return
    yield from independent_bound(exchange, deadline.part(0.05))
    lp = Integrated(exchange, pricer)
    yield from lp.open(deadline.part(0.5))
    if not plans:
        return (yield from lp.tighten(20, deadline))
    for effort in itertools.count():
        yield from _dive(exchange, lp, effort)
        yield from lp.tighten(6, deadline.part(0.7))
        if exchange.trips <= exact.MAX_TRIPS:
            labels = min(exact.MAX_LABELS, _FEW_LABELS << min(2 * effort + 1, 20))
            if math.isfinite(exchange.cost):
                _close(exchange, lp, pricer, labels, deadline.part(0.5))
            elif _solve_outright(exchange, pricer, labels, plans):
                return
        yield


def _dive(exchange: Exchange, lp: Integrated, effort: int) -> Iterator[None]:
    """Dive with each number of duties in turn that could still hold a better plan, the likeliest first."""
    hopeful = np.argsort(lp.bounds)[: max(1, min(2, np.count_nonzero(lp.bounds < exchange.cost)))]
    count = int(lp.counts[hopeful[effort % len(hopeful)]])
    root = lp.relaxation(count).with_count(count)
    # The bound waives every change of vehicle that might not happen. A plan must reckon with them.
    root.doubt = K["doubt"]
    root.master.columns, root.master.values = root.master.columns.take(root.master.values < 0), np.zeros(0)
    for _ in range(K["pre"]):
        root.step(exchange.run.deadline)
        yield
    draft = yield from dive(exchange.data, root, exchange.run.deadline.part(0.6))
    if not exchange.free_blocks:
        return
    cost = exchange.offer_if_legal(draft)
    if K.get("log"):
        print(
            "   dive",
            round(exchange.run.deadline.elapsed(), 1),
            count,
            (draft.driver < 0).sum(),
            cost,
            "best",
            exchange.cost,
        )
    exchange.drafts.append(draft)


K = dict(doubt=0.5, pre=20)


def _solve_outright(exchange: Exchange, pricer: JointPricer, labels: int, plans: bool) -> bool:
    """Solve the model over all duties, if they take at most so many labels. True if that was done."""
    if exchange.trips > (_OUTRIGHT_TRIPS if labels == _FEW_LABELS else exact.MAX_TRIPS):
        return False
    pricer.set_duals(np.zeros(row_count(exchange.data)))
    bound = _solve(exchange, pricer, math.inf, labels, exchange.run.deadline.part(0.7), plans)
    if bound == math.inf:
        raise Infeasible("no blocks can be cut into legal duties.")
    exchange.run.raise_bound("cost", bound, "MIP over all duties")
    return bound > -math.inf and (exchange.run.closed() or not plans)


def _close(exchange: Exchange, lp: Integrated, pricer: JointPricer, labels: int, deadline: Deadline) -> None:
    """Solve over the duties that a cheaper plan could use, for ever dearer plans while the duties are few."""
    certificate = lp.certificates.get(lp.weakest)
    if certificate is None:
        return
    pricer.set_duals(certificate.duals)
    reach = 0.0
    while not deadline.expired() and reach < exchange.cost:
        floor = exchange.run.bound("cost")
        reach = min(exchange.cost, floor + max(floor - lp.bounds.min(), 0.01 * exchange.cost))
        # In a plan below `reach`, no duty is further above the least than the plan is above its bound.
        slack = reach - certificate.bounds(lp.counts[lp.bounds <= reach]).min(initial=reach)
        bound = _solve(
            exchange, pricer, certificate.least + slack + 1e-8 * reach, labels, deadline, plans=True
        )
        exchange.run.raise_bound("cost", min(bound, reach), "MIP over all duties that could improve")
        if bound < min(reach, exchange.cost) * (1 - 1e-9):
            return


def _solve(
    exchange: Exchange, pricer: JointPricer, threshold: float, labels: int, deadline: Deadline, plans: bool
) -> float:
    """A bound on plans whose duties are all below `threshold`. Minus infinity if they are too many."""
    model = exact.model_within(exchange.instance, exchange.data, pricer, threshold, labels, deadline)
    if model is None:
        return -math.inf
    solved, bound = solve_model(model, deadline)
    if solved:
        solution = exact.solution_of(exchange.instance, model)
        bound = min(bound, exchange.run.problem.check(exchange.instance, solution).values["cost"])
        if plans:
            exchange.run.offer(solution)
    return bound
