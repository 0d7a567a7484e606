"""Crew scheduling as users meet it."""

import pandas as pd
import pytest

import tightgap
from oracles.crew import brute_force, random_instance
from support import EXAMPLES, public, tightgap_cli
from tightgap.core.deadline import Deadline
from tightgap.models import crew as crew_model
from tightgap.models.pyomo_solver import solve_model

HEADER = "trip_id,start_time,end_time,start_stop,end_stop\n"


def written(tmp_path, text, name="trips.csv"):
    (tmp_path / name).write_text(text)
    return tmp_path / name


def test_line_165_takes_39_duties_and_nearly_its_bound():
    instance = tightgap.read("crew", EXAMPLES / "line165.csv", rules="porto-alegre")
    result = tightgap.solve(instance, method="exact", gap=0.001, iterations=5000, threads=1)
    duties, cost = result.objectives
    assert (duties.value, duties.bound, result.stop_reason) == (39, 39, "gap reached")
    assert cost.bound <= 29_130 and cost.value >= 29_125


@pytest.mark.parametrize("method", ["hybrid", "heuristic", "ace"])
def test_each_method_plans_a_generated_timetable(method):
    instance = tightgap.generate("crew", 60, 1, rules="porto-alegre")
    result = tightgap.solve(instance, method=method, iterations=60, threads=1)
    assert tightgap.check(instance, result).values == {item.name: item.value for item in result.objectives}


def test_ace_returns_several_legal_plans_best_first():
    instance = tightgap.generate("crew", 40, 2)
    result = tightgap.solve(instance, method="ace", iterations=20, threads=1)
    checks = [tightgap.check(instance, plan) for plan in result.details["plans"]]
    values = [tuple(check.values.values()) for check in checks]
    assert len(checks) == 4 and all(check.feasible for check in checks)
    returned = tuple(item.value for item in result.objectives)
    assert values == sorted(values) and returned <= values[0]
    assert (returned < values[0]) == any("ace found none better" in note for note in result.notes)


@pytest.mark.parametrize(("name", "crews", "optimum"), [("csp50", 27, 3139), ("csp300", 133, 9026)])
def test_or_library_optima(name, crews, optimum):
    instance = tightgap.read("crew", public(f"crew/orlib/{name}.txt"), crews=crews)
    result = tightgap.solve(instance, time_limit=120)
    assert (result.status, result.objectives[0].value) == ("optimal", optimum)


def test_an_or_library_file_is_solved_for_exactly_so_many_crews(tmp_path):
    path = written(tmp_path, "3 100\n0 10\n20 30\n40 120\n1 2 5\n2 3 7\n", "tasks.txt")
    results = [tightgap.solve(tightgap.read("crew", path, crews=crews)) for crews in (1, 2, 3)]
    assert [result.objectives[0].value for result in results] == [None, 5, 0]
    assert results[0].status == "infeasible"
    assert not any("empty runs" in sentence for sentence in results[1].assumptions)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 100\n0 10\n", "line 2: the file ends after 1 of its 3 tasks"),
        ("1 100\n0 x\n", 'line 2: "0 x" is not "start finish"'),
        ("1 100\n0 10\n1 2 5\n", "line 3: tasks are numbered from 1 to 1"),
        ("1000000000 100\n", "line 1: the limits are 5,000 tasks"),
    ],
)
def test_bad_or_library_files(tmp_path, text, message):
    with pytest.raises(tightgap.InputError, match=message):
        tightgap.read("crew", written(tmp_path, text, "tasks.txt"))


@pytest.mark.parametrize(
    ("rows", "duties"), [("", 0), ("1,6:00,7:00,A,B\n", 1), ("1,6:00,6:00,A,A\n2,6:00,6:00,A,A\n", 1)]
)
@pytest.mark.parametrize("method", ["hybrid", "exact", "heuristic", "ace"])
def test_no_trips_one_trip_and_trips_of_no_length(tmp_path, rows, duties, method):
    result = tightgap.solve(tightgap.read("crew", written(tmp_path, HEADER + rows)), method=method)
    assert (result.status, result.objective("duties").value) == ("optimal", duties)


def test_a_trip_too_long_for_any_duty_is_named_with_the_rule(tmp_path):
    done = tightgap_cli("solve", "crew", written(tmp_path, HEADER + "1,6:00,7:00,A,B\nlong,6:00,11:00,A,B\n"))
    assert done.returncode == 3
    assert "trip long" in done.stdout and "max_continuous_driving" in done.stdout


@pytest.mark.parametrize("method", ["hybrid", "heuristic", "ace"])
def test_a_trip_that_can_never_get_its_break_is_named(method):
    rows = [
        ("1", "6:00", "7:00", "A", "B"),
        ("2", "8:00", "9:00", "B", "A"),
        ("lone", "20:00", "21:00", "A", "B"),
    ]
    instance = tightgap.read(
        "crew", pd.DataFrame(rows, columns=HEADER.strip().split(",")), rules="porto-alegre"
    )
    result = tightgap.solve(instance, method=method)
    assert result.status == "infeasible"
    assert "trip lone" in result.reason and "break_required" in result.reason


def test_a_misspelt_rule_is_refused_with_the_nearest_match(tmp_path):
    rules = written(tmp_path, "[duty]\nmax_sprad = 600\n", "rules.toml")
    done = tightgap_cli("solve", "crew", EXAMPLES / "line165.csv", "--rules", rules)
    assert done.returncode == 2
    assert 'Did you mean "max_spread"?' in done.stderr and "Traceback" not in done.stderr


def test_the_pyomo_model_agrees_with_brute_force():
    instances = [random_instance(seed, 6) for seed in range(1, 12)]
    solvable = [(instance, optimum) for instance in instances if (optimum := brute_force(instance))]
    assert len(solvable) > 3
    for instance, optimum in solvable:
        model = crew_model.build_model(instance)
        assert solve_model(model, Deadline()).solved
        check = tightgap.check(instance, crew_model.solution_of(instance, model))
        assert check.feasible and tuple(check.values.values()) == pytest.approx(optimum, abs=1e-4)
