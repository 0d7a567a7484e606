"""Huge weights, very short limits, and what a result must say beside its plan."""

import math

import pandas as pd
import pytest

import tightgap
from oracles import crew as oracle
from support import EXAMPLES, ROOT, tightgap_cli
from tightgap.core.deadline import Deadline
from tightgap.core.rng import random_state
from tightgap.heuristics.crew.greedy import simple_duties
from tightgap.hybrid.crew.model_worker import ModelWorker
from tightgap.instances.duties.arrays import duty_data
from tightgap.models.colgen.columns import columns_of
from tightgap.models.colgen.diving import DiveParams, dive
from tightgap.models.crew.relaxation import costing
from tightgap.models.duties.subproblem import Subproblem

CASES = ROOT / "tests" / "cases"
COLUMNS = ["trip_id", "start_time", "end_time", "start_stop", "end_stop"]


@pytest.mark.parametrize("method", ["hybrid", "exact"])
@pytest.mark.parametrize("weight", [9999, 2147483647, 1e12])
def test_a_huge_weight_that_the_best_plan_avoids_changes_nothing(method, weight):
    settings = {"duty_cost.overtime": weight}
    instance = tightgap.read("crew", CASES / "numbers" / "huge_weight.csv", **settings)
    result = tightgap.solve(instance, method=method, time_limit=60)
    cost = result.objective("cost")
    assert (result.status, cost.value, cost.bound) == ("optimal", 1290, 1290)


@pytest.mark.parametrize("method", ["hybrid", "exact", "heuristic", "ace"])
@pytest.mark.parametrize("seconds", [0.05, 1e-6])
def test_there_is_a_plan_at_any_limit(method, seconds):
    instance = tightgap.read("crew", CASES / "tables" / "eight_trips.csv")
    result = tightgap.solve(instance, method=method, time_limit=seconds)
    assert result.status in ("feasible", "optimal") and tightgap.check(instance, result).feasible


@pytest.mark.parametrize("preset", ["generic", "porto-alegre", "belo-horizonte"])
def test_the_simple_plan_is_legal_under_each_preset(preset):
    instance = tightgap.read("crew", EXAMPLES / "line165.csv", rules=preset)
    assert tightgap.check(instance, instance.solution(simple_duties(instance))).feasible


def test_the_simple_plan_fails_only_under_lower_limits_or_a_fixed_count():
    for seed in range(200):
        instance = oracle.random_instance(seed, 12)
        rules = instance.rules.duty
        alone = tightgap.check(instance, instance.solution([trip] for trip in range(12)))
        if any(broken.rule.startswith("max_") for broken in alone.violations):
            continue
        if (duties := simple_duties(instance)) is None:
            assert rules.break_required or rules.min_spread or instance.crews is not None, seed
        else:
            assert tightgap.check(instance, instance.solution(duties)).feasible, seed


def test_a_break_that_is_all_travel_is_legal_with_a_note():
    folder = CASES / "tables" / "break_travel"
    done = tightgap_cli(
        "check", "crew", "trips.csv", "duties.csv", "--set", "deadheads=deadheads.csv", cwd=folder
    )
    said = " ".join(done.stdout.split())
    assert done.returncode == 0
    assert "Duty D1 is legal only because these rules count travel as a break" in said
    assert "from B to C takes 30 of the 30 minutes between trips t1 and t2" in said


@pytest.mark.parametrize(("limit", "noted"), [(270, True), (520, False)])
def test_the_note_on_travel_comes_only_where_the_break_is_needed(limit, noted):
    folder = CASES / "tables" / "break_travel"
    settings = {"deadheads": folder / "deadheads.csv", "max_continuous_driving": limit}
    result = tightgap.solve(tightgap.read("crew", folder / "trips.csv", **settings))
    assert result.objective("duties").value == 1
    assert any("travel as a break" in note for note in result.notes) == noted


def test_a_result_says_that_empty_runs_have_no_drivers():
    result = tightgap.solve(tightgap.read("crew", CASES / "tables" / "eight_trips.csv"))
    assert any("empty runs" in sentence and "vehicle-crew" in sentence for sentence in result.assumptions)


def test_trips_that_compete_for_one_partner_are_named_with_the_rule():
    rows = [("a", "6:00", "7:00", "A", "A"), ("b", "6:30", "7:20", "A", "A"), ("c", "8:00", "9:00", "A", "A")]
    result = tightgap.solve(tightgap.read("crew", pd.DataFrame(rows, columns=COLUMNS), break_required=True))
    assert result.status == "infeasible"
    assert "break_required" in result.reason and "a, b" in result.reason


def test_too_few_crews_are_named_as_the_cause():
    rows = [("a", "6:00", "7:00", "A", "B"), ("b", "8:00", "9:00", "A", "B")]
    instance = tightgap.read("crew", pd.DataFrame(rows, columns=COLUMNS), crews=1, change_place="never")
    result = tightgap.solve(instance)
    assert result.status == "infeasible" and "raise crews" in result.reason


def solve_forced(seed):
    with pytest.MonkeyPatch.context() as monkeypatch:
        oracle.force(monkeypatch, seed)
        return tightgap.solve(oracle.tiny_instance(seed), method="exact", iterations=40, threads=1)


def test_forced_cases_take_their_bounds_from_column_generation():
    sources = {item.bound_source for seed in range(40) for item in solve_forced(seed).objectives}
    assert sources >= {"set partitioning LP", "MIP over all duties that could improve"}


def test_forced_cases_catch_pricing_that_forgets_its_dropped_labels(monkeypatch):
    price = Subproblem.price

    def forgetful(*arguments):
        priced = price(*arguments)
        return priced and priced._replace(least=priced.best)

    monkeypatch.setattr(Subproblem, "price", forgetful)
    with pytest.raises(AssertionError, match="pricing overstates"):
        for seed in range(100):
            solve_forced(seed)


def test_the_model_worker_takes_a_step_in_a_cycle_that_has_nothing_to_do(monkeypatch):
    cycles = []

    def idle(_, cycle, listed):
        cycles.append(cycle)
        assert cycle < 1000, "the worker never gives way"
        return iter(())

    monkeypatch.setattr(ModelWorker, "_work_on_duties", idle)
    monkeypatch.setattr(ModelWorker, "_work_on_cost", idle)
    tightgap.solve(tightgap.generate("crew", 60), method="exact", iterations=400, threads=1)
    assert cycles


def test_a_dive_that_runs_out_of_time_rounds_what_is_left():
    data = duty_data((instance := tightgap.generate("crew", 60)).book, instance.pieces)
    root = costing(data, 5000.0, 10, random_state(0))
    assert list(root.converge(0.01, 100, Deadline()))
    with pytest.raises(StopIteration) as ended:
        next(dive(root, columns_of(), math.inf, DiveParams(), 0, Deadline(0)))
    rows = ended.value.value.rows.tolist()
    assert len(set(rows)) == len(rows) > 30


def test_a_bound_is_not_rounded_past_a_required_break_that_may_be_taken_in_parts():
    trips = pd.DataFrame(
        [("a", "06:00", "06:30", "A", "A"), ("b", "07:00", "08:30", "A", "A")],
        columns=["trip_id", "start_time", "end_time", "start_stop", "end_stop"],
    )
    rules = {"break_required": True, "break_parts": [[5, 5, 7]], "duty_cost.waiting": 1, "split": 0}
    cost = tightgap.solve(tightgap.read("crew", trips, **rules), method="exact", iterations=20).objectives[1]
    assert cost.bound == cost.value == 420 + 30 - 17
