"""What other programs rely on, for every problem: exit statuses, the JSON document, seeds and `--start`."""

import json
import threading
from importlib import import_module

import pytest

import tightgap
from support import tightgap_cli, write_instance
from tightgap.hybrid.engine.bounds import is_better
from tightgap.hybrid.problems import problem_named

SIZE = 24
REPEATABLE = ("--iterations", 2, "--threads", 1, "--json")
KEYS = {
    "problem",
    "instance",
    "method",
    "seed",
    "seconds",
    "status",
    "stop_reason",
    "assumptions",
    "solution",
}
SHAPES = {
    "crew": (["duties", "cost"], {"duties": {"id", "trips"}}),
    "vehicles": (["vehicles", "cost"], {"blocks": {"id", "trips"}}),
    "vehicle-crew": (["cost"], {"blocks": {"id", "trips"}, "duties": {"id"}}),
    "roster": (["drivers", "cost"], {"drivers": {"id", "relief", "days"}}),
    "ctsp": (["length"], {"tour": None}),
    "pdptw": (["vehicles", "distance"], {"routes": {"stops"}}),
}


@pytest.fixture
def source(problem, tmp_path):
    return write_instance(tightgap.generate(problem, SIZE, seed=1), tmp_path / "in")


def document_of(done, status=0):
    assert done.returncode == status, done.stderr
    return json.loads(done.stdout, parse_constant=pytest.fail)


def values(document):
    return [objective["value"] for objective in document["objectives"]]


def test_json_is_one_document_the_same_as_on_disk_and_in_any_process(cli, problem, source, tmp_path):
    here = document_of(cli("solve", problem, *source, *REPEATABLE))
    document = document_of(tightgap_cli("solve", problem, *source, *REPEATABLE, "--out", tmp_path))
    assert document == json.loads((tmp_path / "result.json").read_text())
    assert (document["solution"], document["objectives"]) == (here["solution"], here["objectives"])

    names, parts = SHAPES[problem]
    assert document["format"] == 1
    assert document.keys() >= KEYS
    assert [objective["name"] for objective in document["objectives"]] in (names, ["cost"])
    for objective in document["objectives"]:
        value, bound = objective["value"], objective["bound"]
        assert objective["gap"] == pytest.approx((value - bound) / value if value != bound else 0, abs=1e-9)
        assert objective["bound_source"]
    assert (document["status"] == "optimal") == all(item["gap"] == 0 for item in document["objectives"])
    for part, keys in parts.items():
        entries = document["solution"][part]
        assert all(entry.keys() >= keys if keys else isinstance(entry, str) for entry in entries)


def test_every_method_repeats_with_its_seed(problem):
    instance = tightgap.generate(problem, SIZE // 2, seed=2)
    for method in problem_named(problem).methods:
        first, second = (
            tightgap.solve(instance, method=method, iterations=2, threads=1, seed=3) for _ in "12"
        )
        assert (first.solution, first.objectives) == (second.solution, second.objectives), method


def test_a_saved_plan_is_legal_and_no_start_gets_worse(cli, problem, source, tmp_path):
    given = document_of(cli("solve", problem, *source, *REPEATABLE, "--out", tmp_path))
    saved = tmp_path / "result.json"
    assert values(document_of(cli("check", problem, *source, saved, "--json"))) == values(given)
    assert values(document_of(cli("gap", problem, *source, saved, *REPEATABLE))) == values(given)
    for method in problem_named(problem).methods:
        for limit in (0, 0.05):
            options = ["--method", method, "--time-limit", limit, "--start", saved, "--json"]
            assert not is_better(values(given), values(document_of(cli("solve", problem, *source, *options))))


def test_an_illegal_plan_is_status_1(cli, problem, source, tmp_path):
    empty = tmp_path / "empty.json"
    empty.write_text(json.dumps({part: [] for part in SHAPES[problem][1]}))
    assert document_of(cli("check", problem, *source, empty, "--json"), 1)["violations"]
    assert document_of(cli("gap", problem, *source, empty, "--json"), 1)["violations"]
    assert document_of(cli("solve", problem, *source, "--start", empty, "--json"), 1)["violations"]


@pytest.mark.parametrize(
    "mistake",
    [
        "--method=best",
        "--set=colour=red",
        "--set=x",
        "--time-limit=-1",
        "--time-limit=nan",
        "--seed=-1",
        "--no",
    ],
)
def test_bad_usage_is_status_2_with_nothing_on_standard_output(cli, problem, source, mistake):
    done = cli("solve", problem, *source, mistake, "--json")
    assert (done.returncode, done.stdout) == (2, "")
    assert "error:" in done.stderr.lower()


@pytest.mark.parametrize("name", ["absent.csv", "empty.csv", "."])
def test_a_useless_input_is_status_2(cli, problem, tmp_path, name):
    (tmp_path / "empty.csv").touch()
    done = cli("solve", problem, tmp_path / name)
    assert done.returncode == 2
    assert (tmp_path / name).name in done.stderr


@pytest.mark.parametrize("problem", ["crew", "pdptw"])
def test_a_proof_that_no_plan_exists_is_status_3(cli, problem, tmp_path):
    oracle = import_module(f"oracles.{problem}")
    instances = map(oracle.tiny_instance, range(500))
    source = write_instance(next(item for item in instances if oracle.brute_force(item) is None), tmp_path)
    document = document_of(cli("solve", problem, *source, "--json"), 3)
    assert (document["status"], document["solution"]) == ("infeasible", None)
    assert document["reason"]


def test_a_simple_plan_comes_first_at_any_limit_and_no_thread_is_left(problem):
    instance, before = tightgap.generate(problem, SIZE, seed=1), threading.enumerate()
    for method in problem_named(problem).methods:
        for limit in (0, 0.02):
            result = tightgap.solve(instance, method=method, time_limit=limit)
            assert tightgap.check(instance, result).feasible
            assert result.objectives[0].bound > 0
            assert set(threading.enumerate()) <= set(before), method


def test_no_time_for_a_plan_is_status_4_and_keeps_the_bound(cli, problem, source, monkeypatch):
    monkeypatch.setitem(vars(problem_named(problem)), "first_plan", None)
    document = document_of(cli("solve", problem, *source, "--time-limit", 0, "--json"), 4)
    assert (document["status"], values(document)[0]) == ("unknown", None)
    assert document["objectives"][0]["bound"] > 0


def test_a_results_table_is_a_plan(problem):
    instance = tightgap.generate(problem, SIZE, seed=1)
    result = tightgap.solve(instance, iterations=1, threads=1)
    verdict = tightgap.check(instance, result.to_frame())
    assert verdict.feasible
    assert list(verdict.values.values()) == pytest.approx(values(result.to_dict()))


def test_a_fault_of_ours_is_not_mistaken_for_a_broken_rule(cli, monkeypatch):
    monkeypatch.setattr("tightgap.hybrid.api.solve", lambda *_, **__: 1 / 0)
    done = cli("demo")
    assert done.returncode == 70
    assert "Please report it" in done.stderr
