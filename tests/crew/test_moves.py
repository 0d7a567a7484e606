"""The search's own account of a plan is what the checker finds."""

import pytest

from oracles.crew import any_instance
from tightgap.core.rng import random_state
from tightgap.heuristics.crew.annealing import Schedule, anneal, new_state
from tightgap.heuristics.crew.moves import neighbours_of
from tightgap.heuristics.crew.plan import construct, plan_of
from tightgap.instances.duties.arrays import duty_data
from tightgap.instances.duties.checker import judge_duty


def test_exchanges_keep_every_trip_and_predict_cost_and_legality():
    changes = 0
    for seed in range(60):
        instance, random = any_instance(seed, 14), random_state(seed)
        data, count = duty_data(instance.book, instance.pieces), len(instance.pieces)
        plan, near = plan_of(data, [], 15), neighbours_of(data)
        construct(data, plan, 0, count)
        hot = 1 + abs(plan.cost).max()
        schedule = Schedule(4000, hot, hot, hot / 3000, may_add_duties=True)
        state = new_state(plan, schedule)
        for _ in range(20 * bool(count)):
            before = plan.duty_of.copy()
            anneal(data, plan, near, schedule, state, 10, random)
            changes += (before != plan.duty_of).any()
            held = [(trip, slot) for slot in range(15) for trip in plan.trips[slot, : plan.length[slot]]]
            assert sorted(held) == list(enumerate(plan.duty_of))
            used = plan.length.nonzero()[0]
            assert plan.counts.tolist() == [
                *((plan.type == kind).sum() for kind in range(len(data.types))),
                len(used),
            ]
            for slot in used:
                trips = plan.trips[slot, : plan.length[slot]].tolist()
                assert trips == sorted(trips)
                report = judge_duty(instance.book, "", [instance.pieces[trip] for trip in trips])[
                    plan.type[slot]
                ]
                assert (plan.violation[slot] == 0) == (not report.violations), seed
                assert report.violations or plan.cost[slot] == pytest.approx(report.cost, rel=1e-9, abs=1e-15)
    assert changes > 500
