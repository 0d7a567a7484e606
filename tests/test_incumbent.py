"""The one incumbent: what workers see at once, and when the run gets it."""

import numpy as np
import pytest

import tightgap
from tightgap.core.deadline import Deadline
from tightgap.hybrid.engine import incumbent as module
from tightgap.hybrid.engine.incumbent import Incumbent
from tightgap.hybrid.engine.run import Run
from tightgap.instances.encoding import Encoding

POINTS = np.array([[0, 0], [10, 0], [20, 0], [30, 0], [40, 0], [50, 0]])
LONG, SHORTER, SHORTEST = [0, 3, 1, 4, 2, 5], [0, 2, 1, 3, 4, 5], [0, 1, 2, 3, 4, 5]


class Orders(Encoding):
    def __init__(self, instance):
        self.instance = instance

    def plan(self, solution):
        return [int(vertex) for vertex in solution.tour]

    def solution(self, plan):
        return self.instance.tour_of(plan)

    def values(self, plan):
        return (10.0 * sum(abs(one - other) for one, other in zip(plan, [*plan[1:], plan[0]], strict=True)),)

    def kept(self, plan):
        return list(plan)


@pytest.fixture
def incumbent(monkeypatch):
    """Its throttle lets no second check through."""
    monkeypatch.setattr(module, "_CHECKING_SHARE", 1e-12)
    monkeypatch.setattr(module, "_LONGEST_WAIT", 1e6)
    instance = tightgap.read("ctsp", POINTS)
    incumbent = Incumbent(Run(instance, Deadline(60)), Orders(instance), most_recent=2)
    assert incumbent.offer(LONG)
    return incumbent


def test_workers_see_a_plan_before_it_is_checked(incumbent):
    assert incumbent.offer(SHORTER)
    assert not incumbent.offer(LONG)
    assert (incumbent.plan, incumbent.values, incumbent.run.values) == (SHORTER, (120,), (180,))
    assert list(incumbent.recent) == [SHORTER, LONG]


def test_the_last_plan_is_collected_even_from_a_worker_that_is_cut_short(incumbent):
    def worker():
        try:
            incumbent.run.deadline.stop()
            yield
        finally:
            incumbent.offer(SHORTER)

    incumbent.run.together(worker())
    assert incumbent.run.values == (120,)


@pytest.mark.parametrize("bound_first", [True, False])
def test_a_plan_that_meets_the_bound_ends_the_run_at_once(incumbent, bound_first):
    steps = [
        lambda: incumbent.raise_bound("length", 100, "twice the line"),
        lambda: incumbent.offer(SHORTEST),
    ]
    for step in steps if bound_first else reversed(steps):
        assert not incumbent.run.deadline.expired()
        step()
    assert incumbent.run.closed()
    assert incumbent.run.deadline.expired()


def test_a_repeatable_run_checks_every_better_plan(incumbent):
    incumbent.run.deadline.iterations = 5
    incumbent.offer(SHORTER)
    assert incumbent.run.values == (120,)


def test_a_model_beside_a_papers_method_never_supplies_the_plan(incumbent):
    model = incumbent.for_bounds_only()
    incumbent.offer(SHORTER)
    assert model.plan == SHORTER
    model.offer(SHORTEST)
    incumbent.run.collect(at_once=True)
    assert (model.values, incumbent.values, incumbent.run.values) == ((100,), (120,), (120,))


def test_an_illegal_plan_is_dropped_or_is_an_internal_error(incumbent):
    assert incumbent.offer_if_legal([0, 1, 2]) is None
    assert incumbent.offer_if_legal(SHORTER) == (120,)
    incumbent.offer([0, 1, 2])
    with pytest.raises(tightgap.InternalError, match="illegal plan"):
        incumbent.run.collect(at_once=True)
