"""Whole solves: the known figures, the bounds, rules that cannot be met, and the Pyomo model."""

import re

import pandas as pd
import pyomo.environ as pyo
import pytest

import tightgap
from oracles.roster import brute_force, tiny_instance
from support import EXAMPLES
from tightgap.core.deadline import Deadline
from tightgap.instances.roster.arrays import RosterEncoding
from tightgap.models.pyomo_solver import solve_model
from tightgap.models.roster import build_model, solution_of
from tightgap.models.roster.days_off import DaysOffModel
from tightgap.models.roster.demands import fewest_drivers
from tightgap.models.roster.patterns import pattern_network


def synthetic(rules="belo-horizonte", **settings):
    return tightgap.read("roster", EXAMPLES / "synthetic_104.csv", rules=rules, **settings)


def weekdays(minutes, **settings):
    duties = pd.DataFrame({"duty_id": range(len(minutes)), "start": "06:00", "end": "17:00", "work": minutes})
    return tightgap.read("roster", duties.assign(kind="straight"), weeks=1, **settings)


@pytest.mark.parametrize(
    ("method", "days_off", "drivers"),
    [("hybrid", "5/1", 125), ("heuristic", "flexible", 118), ("exact", "5/1", 125)],
)
def test_the_synthetic_depot_is_solved_to_optimality(method, days_off, drivers):
    result = tightgap.solve(synthetic(days_off=days_off), method=method, iterations=400, threads=1)
    assert result.status == "optimal"
    assert [objective.value for objective in result.objectives] == [drivers, 20_489]


def test_balances_are_evened_out_even_when_any_plan_costs_the_same():
    result = tightgap.solve(synthetic("generic", normal_day=530), iterations=100, threads=1)
    idle = [driver["idle_minutes"] for driver in result.solution["drivers"]]
    assert result.status == "optimal" and max(idle) - min(idle) < 60


def test_the_days_off_model_sees_sundays_off_clash_with_days_in_a_row():
    encoding = RosterEncoding(synthetic("porto-alegre"))
    assert fewest_drivers(encoding)[0] == 108
    assert DaysOffModel(encoding, pattern_network(encoding.data).arcs).relax(Deadline()) == 111


def test_long_duties_need_more_drivers_than_their_total_work_shows():
    assert 5 * 20 * 600 / 2880 < 21
    assert fewest_drivers(RosterEncoding(weekdays([600] * 20))) == (25, "max_weekly_work")


def test_a_tight_weekly_limit_raises_the_bound_on_cost():
    """Two drivers share five duties of 400 minutes. Whoever has three is idle for at least 100."""
    duties = pd.DataFrame(
        {"duty_id": "1", "start": "06:00", "end": "17:00", "work": [500, 500, 360, 360, 360]}
    )
    duties["day_type"] = ["monday", "tuesday", "wednesday", "thursday", "friday"]
    instance = tightgap.read("roster", duties, weeks=1, normal_day=400, max_weekly_work=1100)
    cost = tightgap.solve(instance, method="heuristic", iterations=5, threads=1).objective("cost")
    assert (RosterEncoding(instance).net_balance / 60, cost.bound, cost.value) == (80, 280, 320)


@pytest.mark.parametrize(
    ("instance", "reason"),
    [
        (
            lambda: weekdays([400, 650], max_weekly_work=600),
            "duty 1 on Mon 1 has 650 minutes.*max_weekly_work",
        ),
        (
            lambda: weekdays([400, 400], drivers=pd.DataFrame({"id": ["a", "b"], "leave": ["", "3"]})),
            r"2 duties on Wed 3, and the 2 named drivers can work at most 1 of them \(one duty a day\)",
        ),
        (lambda: synthetic(drivers=pd.DataFrame({"id": range(122)})), r"624 duties on Mon 1, .*\(days_off\)"),
        (
            lambda: synthetic("porto-alegre", drivers=pd.DataFrame({"id": range(110)})),
            "110 named drivers are too few",
        ),
    ],
)
def test_rules_that_cannot_be_met_are_explained_by_day_and_rule(instance, reason):
    result = tightgap.solve(instance(), iterations=30, threads=1)
    assert result.status == "infeasible"
    assert re.search(reason, result.reason)


def test_named_drivers_keep_their_leave_and_the_spare_ones_are_left_out():
    people = pd.DataFrame(
        {"id": [f"p{n}" for n in range(22)], "leave": [f"{n + 1}..{n + 4}" for n in range(22)]}
    )
    instance = tightgap.read("roster", EXAMPLES / "roster.csv", drivers=people)
    result = tightgap.solve(instance, iterations=30, threads=1)
    assert 14 <= len(result.solution["drivers"]) < 22
    for driver in result.solution["drivers"]:
        first = int(driver["id"][1:])
        assert driver["days"][first : first + 4] == [None] * 4


@pytest.mark.parametrize("seed", range(25))
def test_the_pyomo_model_has_the_optimum_of_brute_force(seed):
    instance = tiny_instance(seed)
    if instance.staff == ():
        with pytest.raises(tightgap.InputError, match="list of drivers is empty"):
            build_model(instance)
        return
    model, optimum = build_model(instance), brute_force(instance)
    assert solve_model(model, Deadline()).solved == (optimum is not None)
    if optimum is not None:
        check = tightgap.check(instance, solution_of(instance, model))
        assert check.feasible and tuple(check.values.values()) == pytest.approx(optimum)


def test_a_users_constraint_shows_in_the_checked_plan():
    instance = weekdays([400, 500])
    model = build_model(instance, drivers=3)
    model.own = pyo.Constraint(expr=model.works["R03", 2, "1"] == 1)
    assert solve_model(model, Deadline()).solved
    plan = solution_of(instance, model)
    assert plan.drivers[2].days[1] == "1"
    assert tightgap.check(instance, plan).values["cost"] == pytest.approx(pyo.value(model.cost))


def test_the_days_off_model_never_asks_for_more_drivers_than_brute_force():
    raised = 0
    for seed in range(100, 170):
        instance = tiny_instance(seed)
        if not (optimum := brute_force(instance)) or not optimum[0]:
            continue
        encoding = RosterEncoding(instance)
        model = DaysOffModel(encoding, pattern_network(encoding.data).arcs)
        bound, outline = model.solve(int(model.relax(Deadline())), Deadline())
        assert bound == len(outline.team.grid) <= optimum[0]
        raised += bound > fewest_drivers(encoding)[0]
    assert raised
