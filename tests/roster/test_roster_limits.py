"""Huge numbers, the plan that comes first, and ids that look alike."""

import pandas as pd
import pytest

import tightgap
from oracles.roster import brute_force, huge_instance, planted, tiny_instance
from support import EXAMPLES
from tightgap.hybrid.roster import PROBLEM
from tightgap.instances.roster import Duty, Employee, RosterInstance
from tightgap.instances.rules import PRESETS, load_rules

HOUR = 3600


def example(**settings):
    return tightgap.read("roster", EXAMPLES / "roster.csv", weeks=2, **settings)


def figures(result):
    return [(objective.value, objective.bound) for objective in result.objectives]


@pytest.mark.parametrize("key", ["max_weekly_work", "max_days_in_row"])
@pytest.mark.parametrize("never", [9999, 2147483647, 1e15])
def test_a_huge_limit_is_no_limit(key, never):
    huge, none = (tightgap.solve(example(**{key: value}), iterations=5, threads=1) for value in (never, None))
    assert huge.solution == none.solution and figures(huge) == figures(none)


@pytest.mark.parametrize("method", ["exact", "hybrid"])
def test_a_huge_weight_hides_no_second(method):
    """Two drivers share two days. One way to pair the duties gives a second of overtime, the other none."""
    duties = {
        day_type: tuple(Duty(str(work), 6 * HOUR, 14 * HOUR, 7 * HOUR + work) for work in seconds)
        for day_type, seconds in {"saturday": (1, -30), "sunday": (0, -30)}.items()
    }
    instance = RosterInstance(duties, load_rules(None, {"weeks": 1, "overtime_weight": 1e12}))
    result = tightgap.solve(instance, method=method, iterations=30, threads=1)
    assert figures(result) == [(2, 2), (59 / 60, 59 / 60)]


@pytest.mark.parametrize(
    ("duty", "worked", "message"),
    [
        (Duty("a", 0, HOUR, 10**15), 0, "weekday duty a has .* work 1000000000000000"),
        (Duty("a", 0, 10**19, HOUR), 0, "weekday duty a has"),
        (Duty("a", HOUR, 0, HOUR), 0, "with the start first"),
        (Duty("a", 0, HOUR, HOUR), 10**15, "driver p has days_worked"),
    ],
)
def test_numbers_that_would_overflow_are_refused(duty, worked, message):
    with pytest.raises(tightgap.InputError, match=message):
        RosterInstance({"weekday": (duty,)}, load_rules(), (Employee("p", days_worked=worked),))


@pytest.mark.parametrize("method", PROBLEM.methods)
@pytest.mark.parametrize("rules", PRESETS)
def test_a_legal_roster_comes_with_no_time_at_all(method, rules):
    instance = example(rules=rules)
    result = tightgap.solve(instance, method=method, time_limit=0)
    assert result.status == "feasible" and tightgap.check(instance, result).feasible


def test_the_first_roster_keeps_every_rule():
    large = [planted(seed)[0] for seed in range(10)]
    for instance in (*map(tiny_instance, range(60)), *map(huge_instance, range(60)), *large):
        result = tightgap.solve(instance, time_limit=0)
        if result.solution is not None:
            assert tightgap.check(instance, result).feasible
        elif instance.staff is None:
            assert result.status == "infeasible" and brute_force(instance) is None


def test_the_first_roster_makes_do_with_few_spare_drivers():
    people = pd.DataFrame({"id": range(140), "leave": [f"{number % 28 + 1}" for number in range(140)]})
    instance = tightgap.read("roster", EXAMPLES / "synthetic_104.csv", drivers=people)
    assert tightgap.solve(instance, time_limit=0).status == "feasible"


@pytest.mark.parametrize("method", PROBLEM.methods)
def test_no_method_starts_from_the_first_roster(method, monkeypatch):
    def solved():
        return tightgap.solve(
            example(rules="belo-horizonte"), method=method, iterations=8, threads=1
        ).solution

    after_it = solved()
    monkeypatch.setitem(vars(PROBLEM), "first_plan", None)
    assert solved() == after_it


def test_ids_that_differ_only_in_case_are_pointed_out():
    duties = pd.DataFrame({"duty_id": ["early", "Early", "late"], "start": "06:00", "end": "13:00"})
    instance = tightgap.read("roster", duties, drivers=pd.DataFrame({"id": ["Ana", "ana", "Bo"]}))
    assert 'Drivers spelled differently are different people: "Ana" and "ana".' in instance.assumptions
    assert 'Duties spelled differently are different duties: "Early" and "early".' in instance.assumptions
