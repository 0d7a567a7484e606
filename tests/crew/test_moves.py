"""Each move's predicted outcome is what the checker finds once it is made."""

import pytest

from oracles.crew import random_instance
from tightgap.core.rng import below, random_state
from tightgap.heuristics.crew import moves
from tightgap.heuristics.crew.plan import construct, plan_of
from tightgap.instances.crew.arrays import duty_data
from tightgap.instances.crew.checker import check_duty


def test_exchanges_keep_every_trip_and_predict_cost_and_legality():
    made = 0
    for seed in range(25):
        instance, random = random_instance(seed, 14), random_state(seed)
        data = duty_data(instance)
        plan, near = plan_of(data, [], 15), moves.neighbours_of(data)
        construct(data, plan, 0, 14)
        for step in range(60):
            trip, unused = below(random, 14), int(plan.length.argmin())
            if step % 5:
                one, two = moves.propose(plan, near, trip, random)
            else:
                one, two = moves.propose_cut(plan, trip, unused, random)
            pairs = ((one, two), (two, one))
            if one.slot == two.slot or max(moves.bad_links(data, plan, *pair) for pair in pairs) > 2:
                continue
            outcomes = [moves.evaluate(data, plan, *pairs[side], plan.drafts[side]) for side in (0, 1)]
            for run, draft, outcome in zip((one, two), plan.drafts, outcomes, strict=True):
                moves.apply(plan, run.slot, draft, outcome)
                trips = plan.trips[run.slot, : plan.length[run.slot]].tolist()
                assert trips == sorted(trips)
                if trips:
                    report = check_duty(instance, "", [instance.trips[trip] for trip in trips])
                    assert (outcome.violation == 0) == (not report.violations)
                    assert report.violations or outcome.cost == pytest.approx(
                        report.cost, rel=1e-9, abs=1e-15
                    )
            held = [(trip, slot) for slot in range(15) for trip in plan.trips[slot, : plan.length[slot]]]
            assert sorted(held) == list(enumerate(plan.duty_of))
            made += 1
    assert made > 500
