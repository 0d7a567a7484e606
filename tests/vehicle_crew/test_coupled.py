"""The coupled LP: its relaxation of each duty, and its bound under any duals."""

import math
import random
from itertools import combinations

import numba
import numpy as np
import pytest

import tightgap
from oracles.duty_rules import keeps_locks
from oracles.vehicle_crew import brute_force, tiny_instance
from oracles.vehicles import legal_blocks
from support import seed_blocks
from tightgap.core.deadline import Deadline
from tightgap.core.rng import random_state
from tightgap.hybrid.vehicle_crew.params import HYBRID
from tightgap.instances.duties.arrays import type_caps
from tightgap.instances.duties.checker import judge_duty
from tightgap.instances.vehicle_crew.arrays import joint_data, piece_end
from tightgap.instances.vehicles.arrays import DIRECT, bus_link, successors
from tightgap.models.duties.relaxation import Scale
from tightgap.models.duties.subproblem import Precision
from tightgap.models.vehicle_crew.coupled.bare_trips import bare_trips
from tightgap.models.vehicle_crew.coupled.pricing import CoupledPricing
from tightgap.models.vehicle_crew.coupled.relaxation import CoupledLp
from tightgap.models.vehicle_crew.coupled.rows import split_duals
from tightgap.models.vehicle_crew.coupled.tolls import locked_trips, longest_escort

compiled_end = numba.njit(lambda data, before, after, way: piece_end(data, before, after, way))


def legal_duties(instance, blocks):
    """The trips, type and cost of each."""
    pieces, ids = (
        instance.cutter.cut_blocks(instance.solution(blocks, []).blocks),
        [trip.id for trip in instance.trips],
    )
    for size in range(1, len(ids) + 1):
        for duty in combinations(range(len(ids)), size):
            own = [ids[trip] for trip in duty]
            for kind, report in enumerate(judge_duty(instance.book, "", [pieces[trip] for trip in own])):
                if not report.violations and keeps_locks(instance.locked_duties, own, report.type):
                    yield list(duty), kind, report.cost


def rewarding(data, following, duty, prize, draw):
    """Duals that give a `prize` for each trip of a duty and for some of its empty runs, and their total."""
    duals, total = split_duals(data, np.zeros(5 * len(following)), 1), prize * len(duty)
    duals.driven[:] = -10 * prize
    duals.driven[duty] = prize
    direct = {int(before): int(after) for before, after in enumerate(following) if after >= 0}
    direct = {
        before: after for before, after in direct.items() if bus_link(data.bus, before, after)[0] == DIRECT
    }
    for trip in np.setdiff1d(duty, np.flatnonzero(locked_trips(data))).tolist():
        if trip not in direct.values() and draw.random() < 0.3:
            duals.tolls.pull_out[trip], total = prize, total + prize
        if draw.random() < 0.3:
            total += prize
            if trip in direct:
                ending = compiled_end(data, trip, direct[trip], DIRECT)
                duals.tolls.escorts[trip, 0] = (
                    prize,
                    0,
                    direct[trip],
                    ending.end,
                    ending.place,
                    ending.release,
                )
            else:
                duals.tolls.pull_in[trip] = prize
    return duals, total


@pytest.mark.parametrize("seeds", seed_blocks(60), ids=str)
def test_a_legal_duty_stays_legal_and_no_dearer_without_some_of_its_empty_runs(seeds):
    tried = 0
    for seed in seeds:
        instance, draw = tiny_instance(seed), random.Random(seed)
        if not instance.trips or not (choices := list(legal_blocks(instance.vehicles))):
            continue
        data, weight = joint_data(instance), instance.rules.vehicle_crew.crew_weight
        bare = bare_trips(instance.book, data, longest_escort(data, Deadline()), Deadline())
        pricing, caps = CoupledPricing(data, bare), type_caps(bare, 10_000)
        for blocks in draw.sample(choices, min(3, len(choices))):
            for duty, kind, cost in legal_duties(instance, blocks):
                prize = 1 + 2 * weight * cost
                duals, total = rewarding(
                    data, successors(list(map(list, blocks)), len(instance.trips)), duty, prize, draw
                )
                priced = pricing.certify_duties(duals, np.zeros(len(caps)), Precision(0, 1000), Deadline())
                tried += 1
                assert not caps[kind] or priced.least[kind] <= weight * cost - total + 1e-9 * total, (
                    seed,
                    duty,
                )
    assert tried


@pytest.mark.parametrize("seeds", seed_blocks(60), ids=str)
def test_any_duals_give_a_bound(seeds):
    tried = 0
    for seed in seeds:
        instance, draw = tiny_instance(seed), np.random.default_rng(seed)
        if not instance.trips or (optimum := brute_force(instance)) is None:
            continue
        data, counts, size = joint_data(instance), np.arange(1, len(instance.trips) + 1), optimum[0] or 1.0
        lp = CoupledLp(instance.book, data, Scale(size, size / len(counts)), random_state(seed), Deadline())
        for noise in (0, 0, 0.003, 0.03):
            assert len(list(lp.root.converge(0, 15, Deadline()))) == 15
            lp.root.stabilisation.mean_duals += noise * size * draw.normal(size=5 * len(counts))
            bound = (
                lp.certify(seed % 3 * 50 + 1, Deadline()).bounds(counts, type_caps(data.duty, counts)).min()
            )
            tried += 1
            assert bound <= optimum[0] or math.isclose(bound, optimum[0], rel_tol=1e-11), seed
    assert tried


@pytest.mark.parametrize(("method", "iterations"), [("hybrid", 60), ("exact", 300)])
def test_a_city_gets_its_plan_and_its_bound_from_the_coupled_lp(method, iterations):
    result = tightgap.solve(
        tightgap.generate("vehicle-crew", 160), method=method, iterations=iterations, threads=1
    )
    (cost,) = result.objectives
    assert cost.bound_source == "coupled LP"
    assert result.details["independent_bound"] < result.details["coupled_bound"] == cost.bound
    assert cost.gap < 0.08


@pytest.mark.parametrize(("needed", "has_lp"), [(0, True), (math.inf, False)])
def test_a_city_that_is_short_of_time_cuts_the_optimal_blocks(monkeypatch, needed, has_lp):
    short = HYBRID.coupling._replace(rounds_for_blocks=(math.inf,) * 2, rounds_for_a_bound=(needed,) * 2)
    monkeypatch.setattr("tightgap.hybrid.vehicle_crew.context.HYBRID", HYBRID._replace(coupling=short))
    monkeypatch.setattr("tightgap.hybrid.vehicle_crew.city._affordable_rounds", lambda _: 1)
    result = tightgap.solve(tightgap.generate("vehicle-crew", 160), iterations=30, threads=1)
    assert result.details["independent_bound"] <= result.objectives[0].bound
    assert result.objectives[0].value <= result.details["sequential_cost"]
    assert ("coupled_bound" in result.details) == has_lp
