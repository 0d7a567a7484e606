"""The methods of `vehicle-crew`, and each compiled part against the checker or brute force."""

from itertools import islice

import numpy as np
import pytest

import tightgap
from oracles.vehicle_crew import brute_force, tiny_instance
from support import EXAMPLES
from tightgap.core.deadline import Deadline
from tightgap.core.rng import random_state
from tightgap.heuristics.vehicle_crew.annealing import Annealer
from tightgap.heuristics.vehicle_crew.greedy import one_duty_a_task
from tightgap.heuristics.vehicle_crew.ils_vnd_btra.params import penalty_weights
from tightgap.heuristics.vehicle_crew.ils_vnd_btra.search import IlsVndBtra
from tightgap.heuristics.vehicle_crew.plan import is_legal, schedule_of, total_cost
from tightgap.hybrid.vehicle_crew import context
from tightgap.instances.vehicle_crew.arrays import joint_data
from tightgap.instances.vehicles.arrays import chains
from tightgap.models.duties.pricing import Effort
from tightgap.models.duties.subproblem import Precision
from tightgap.models.pyomo_solver import solve_model
from tightgap.models.vehicle_crew import build_model, solution_of
from tightgap.models.vehicle_crew.network import joint_network
from tightgap.models.vehicle_crew.pricing import JointPricing

QUICK = {"iterations": 12, "threads": 1}


def example(rules="belo-horizonte", **settings):
    return tightgap.read("vehicle-crew", EXAMPLES / "timetable.csv", rules=rules, **settings)


def checked(instance, schedule):
    return tightgap.check(instance, instance.solution(*map(chains, schedule)))


def a_bus_a_trip(instance):
    return one_duty_a_task(joint_data(instance), np.full(len(instance.trips), -1))


@pytest.mark.parametrize("rules", ["generic", "belo-horizonte", "agency"])
def test_annealing_keeps_count_of_the_checkers_cost(rules):
    instance = example(rules, fleet=1, excess_split_block=3, excess_split_duty=7)
    plan = a_bus_a_trip(instance)
    steps = Annealer(plan.data, random_state(0)).cool(schedule_of(plan), 0.1, 2e5, Deadline(), True)
    found = [step for step in steps if step]
    assert found[-1].cost < found[0].cost / 4
    for schedule, cost in found:
        check = checked(instance, schedule)
        assert check.feasible
        # The checker may find the duties cheaper types.
        assert check.values["cost"] == pytest.approx(cost) or (
            rules == "agency" and check.values["cost"] < cost
        )


def test_the_papers_moves_keep_count_of_the_checkers_cost():
    instance = example()
    plan = a_bus_a_trip(instance)
    start = total_cost(plan)
    for _ in islice(IlsVndBtra(plan, penalty_weights(250), 0).steps(), 0, 900, 15):
        check = checked(instance, schedule_of(plan))
        assert check.feasible == is_legal(plan)
        assert not check.feasible or check.values["cost"] == pytest.approx(total_cost(plan))
    assert total_cost(plan) < start / 4


def test_a_column_costs_its_reduced_cost_and_no_duty_is_below_narrow_pricing():
    draw = np.random.default_rng(0)
    for seed in range(60):
        rules = ("generic", "belo-horizonte", "agency")[seed % 3]
        some = draw.choice(list(example().vehicles.index), 9, replace=False)
        instance = tiny_instance(seed) if seed > 14 else example(rules).with_only(some)
        if not instance.trips:
            continue
        pricing = JointPricing(network := joint_network(joint_data(instance)))
        duals, thresholds = (
            draw.uniform(-20, 150, len(network.rows.trip)),
            np.full(len(network.duty.types), 1e30),
        )
        narrow, wide = (
            pricing.certify(duals, thresholds, Precision(0, width), Deadline()) for width in (1, 10_000)
        )
        explored = pricing.explore(duals, thresholds, 0, Effort(2, 1, 1), Deadline())
        for columns in (narrow.columns, wide.columns, explored.columns):
            reduced_costs = columns.costs - columns.sums(duals)
            assert (narrow.least[columns.kind_of()] <= reduced_costs + 1e-9 * abs(reduced_costs)).all(), seed
        if wide.columns.size:
            assert (wide.columns.costs - wide.columns.sums(duals)).min() == pytest.approx(wide.best.min()), (
                seed
            )


def test_the_lp_bounds_and_closes_when_the_duties_are_not_listed_outright(monkeypatch):
    closing = context.HYBRID.closing._replace(first_listed=1)
    monkeypatch.setattr(context, "HYBRID", context.HYBRID._replace(closing=closing))
    for instance in map(tiny_instance, range(100, 125)):
        if (optimum := brute_force(instance)) is not None:
            result = tightgap.solve(instance, method="exact", time_limit=60, threads=1)
            assert result.status == "optimal"
            assert result.objectives[0].value == pytest.approx(optimum[0])


def test_the_pyomo_model_takes_a_users_constraint():
    import pyomo.environ as pyo

    instance = tightgap.generate("vehicle-crew", 6, rules="belo-horizonte")
    model = build_model(instance)
    model.more_drivers = pyo.Constraint(expr=model.duties >= 3)
    assert solve_model(model, Deadline(60)).solved
    check = tightgap.check(instance, solution_of(instance, model))
    assert (check.feasible, check.breakdown["duties"]) == (True, 3)
    assert check.values["cost"] == pytest.approx(model.cost())
    with pytest.raises(tightgap.InputError, match="lists every duty"):
        build_model(example())


def test_the_hybrid_reports_what_it_saved_and_both_bounds():
    result = tightgap.solve(example(), iterations=150, threads=1)
    cost, details = result.objectives[0], result.details
    assert details["saved"] == pytest.approx(details["sequential_cost"] - cost.value)
    assert details["saved"] > 0
    assert details["independent_bound"] < details["integrated_bound"] == cost.bound
    assert cost.gap < 0.1


def test_sequential_keeps_the_optimal_blocks():
    instance = example("generic")
    result, blocks = tightgap.solve(instance, method="sequential", **QUICK), tightgap.solve(instance.vehicles)
    assert result.solution["blocks"] == blocks.solution["blocks"]


def test_sequential_makes_time_for_a_relief_in_a_task_that_is_too_long():
    import pandas as pd

    hourly = pd.DataFrame(
        {"trip_id": range(14), "start_min": range(300, 1140, 60), "end_min": range(360, 1200, 60)}
    )
    result = tightgap.solve(
        tightgap.read("vehicle-crew", hourly, rules="belo-horizonte"), method="sequential", **QUICK
    )
    assert (result.breakdown["vehicles"], result.breakdown["duties"]) == (2, 2)
    kept = tightgap.read(
        "vehicle-crew", hourly.assign(block_id="x"), rules="belo-horizonte", keep_blocks=True
    )
    assert tightgap.solve(kept, **QUICK).status == "infeasible"


def test_kept_blocks_keep_their_ids():
    result = tightgap.solve(example(keep_blocks=True), **QUICK)
    assert {block["id"] for block in result.solution["blocks"]} == {"101", "102", "201", "202", "203"}


def test_porto_alegre_needs_a_break_in_every_duty():
    result = tightgap.solve(example("porto-alegre"), iterations=60, threads=1)
    assert all("break" in {event["event"] for event in duty["events"]} for duty in result.solution["duties"])


@pytest.mark.parametrize("method", ["hybrid", "heuristic", "sequential", "ils-vnd-btra"])
def test_a_seed_repeats_and_a_start_is_never_lost(method):
    first, second = (tightgap.solve(example(), method=method, seed=3, **QUICK) for _ in range(2))
    assert first.solution == second.solution
    resumed = tightgap.solve(example(), method=method, start=first, iterations=2, threads=1)
    assert resumed.objectives[0].value <= first.objectives[0].value
