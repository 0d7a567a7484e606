"""`validate` finds what is wrong with a heuristic, and survives it."""

import json
import os
import subprocess
import sys
import threading
import time
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest

import tightgap
from support import tightgap_cli
from tightgap.cli import run
from tightgap.hybrid import ctsp
from tightgap.hybrid.problems import NAMES
from tightgap.hybrid.validation.shrink import shrink

FAULTY = Path(__file__).with_name("faulty.py")
TINY = {"cases": 3, "size": 6, "clusters": 2}


def by_cluster(instance):
    return {"tour": sorted(instance.ids, key=lambda vertex: instance.clusters[instance.index[vertex]])}


def brute_force(instance):
    checks = [(tightgap.check(instance, {"tour": tour}), tour) for tour in permutations(instance.ids)]
    length, tour = min((check.values["length"], tour) for check, tour in checks if check.feasible)
    return {"tour": np.array(tour)}, np.float64(length)


@pytest.mark.parametrize("problem", NAMES)
def test_a_faulty_heuristic_is_caught_with_a_small_counterexample(problem, tmp_path, capsys):
    heuristic = f"{FAULTY}:{problem.replace('-', '_')}"
    small = ["--set", "weeks=1"] if problem == "roster" else ["--size", "9"]
    options = ["--heuristic", heuristic, "--cases", "3", *small, "--out", str(tmp_path), "--json"]
    assert run(["validate", problem, *options]) == 1
    found = json.loads(capsys.readouterr().out)["counterexample"]
    assert found["outcome"] == "infeasible"
    assert len(found["items"]) <= 5 and len(found["items"]) < found["shrunk_from"]

    saved = tmp_path / "counterexample"
    source = next(
        path
        for path in saved.iterdir()
        if path.suffix != ".toml" and path.stem not in ("optimal", "heuristic")
    )
    instance = tightgap.read(problem, source, rules=next(saved.glob("rules.toml"), None))
    assert tightgap.check(instance, saved / "heuristic.json").violations[0].message == found["message"]
    assert tightgap.check(instance, saved / "optimal.json").values == pytest.approx(found["optimum"])


def test_ctsp_an_exact_function_is_always_optimal():
    report = tightgap.validate("ctsp", brute_force, **TINY)
    assert report.sound and report.counts["optimal"] == 3 and report.counterexample is None
    assert report.gaps == {"length": {"mean": 0, "worst": 0, "cases": 3}}


def test_ctsp_gaps_are_to_the_optimum_and_the_same_on_two_jobs():
    report = tightgap.validate("ctsp", by_cluster, **TINY)
    gaps = []
    for seed in range(3):
        instance = tightgap.generate("ctsp", 6, seed, clusters=2)
        gaps.append(
            1 - brute_force(instance)[1] / tightgap.check(instance, by_cluster(instance)).values["length"]
        )
    assert report.sound and max(gaps) > 0
    assert report.gaps["length"] == pytest.approx({"mean": np.mean(gaps), "worst": max(gaps), "cases": 3})
    assert report.counterexample.verdict.outcome == "suboptimal" and len(report.counterexample.items) == 4
    assert tightgap.validate("ctsp", by_cluster, jobs=2, **TINY).gaps == report.gaps


@pytest.mark.parametrize(
    ("outcome", "words", "fault"),
    [
        ("raised", "ZeroDivisionError: division by zero (in <lambda>, line", lambda instance: 1 / 0),
        ("raised", "SystemExit", lambda instance: sys.exit(0)),
        ("raised", "ended with status 9", lambda instance: os._exit(9)),
        ("hung", "no answer within 1 s", lambda instance: time.sleep(600)),
        ("misreported", "it reports length 1,", lambda instance: (by_cluster(instance), 1)),
        ("infeasible", 'plan is an object with "tour"', lambda instance: [1, 2, 3]),
        ("no_plan", "though one exists", lambda instance: None),
    ],
)
def test_ctsp_a_failure_costs_one_case(outcome, words, fault):
    def heuristic(instance):
        print("noise")
        return fault(instance) if len(instance.ids) == 4 else by_cluster(instance)

    instances = [tightgap.generate("ctsp", size, clusters=1) for size in (4, 3)]
    report = tightgap.validate("ctsp", heuristic, instances=instances, time_limit=1)
    assert [verdict.outcome for verdict in report.verdicts] == [outcome, "optimal"]
    assert words in report.verdicts[0].message
    assert report.sound == (outcome == "no_plan")


def test_ctsp_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import tightgap\n"
        "def order(instance): return list(instance.ids)\n"
        "report = tightgap.validate('ctsp', lambda i: print(0) or {'tour': order(i)}, size=3, cases=2)\n"
        "print(report.counts['optimal'])\n"
    )
    assert subprocess.run([sys.executable, script], capture_output=True, text=True).stdout == "2\n"


def test_ctsp_a_module_in_the_working_folder_on_the_users_instances(tmp_path):
    (tmp_path / "mine.py").write_text("def solve(instance): return {'tour': instance.ids}")
    (tmp_path / "small").mkdir()
    (tmp_path / "small" / "README.md").write_text("Three corners.")
    (tmp_path / "small" / "corners.csv").write_text("id,x,y,cluster\na,0,0,1\nb,3,0,1\nc,0,4,2\n")
    done = tightgap_cli("validate", "ctsp", "small", "--heuristic", "mine:solve", cwd=tmp_path)
    assert done.returncode == 0 and "optimal in 1 of 1 cases" in done.stdout


def test_ctsp_a_method_with_a_wrong_bound_is_caught(monkeypatch):
    def boast(run):
        run.offer(tightgap.hybrid.api.load_solution(run.instance, by_cluster(run.instance)))
        run.raise_bound("length", run.values[0], "wishful thinking")

    monkeypatch.setattr(
        ctsp, "PROBLEM", replace(ctsp.PROBLEM, methods={**ctsp.PROBLEM.methods, "boast": boast})
    )
    found = tightgap.validate("ctsp", method="boast", **TINY).counterexample
    assert found.verdict.outcome == "misreported" and "above the optimum" in found.verdict.message


def test_ctsp_ctrl_c_keeps_the_cases_so_far():
    def interrupt(_):
        raise KeyboardInterrupt

    report = tightgap.validate("ctsp", method="exact", progress=interrupt, **TINY)
    assert report.interrupted and [verdict.outcome for verdict in report.verdicts] == ["optimal"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"heuristic": "no_such_module:solve"}, "No module named"),
        ({"heuristic": "math:pi"}, "not a function"),
        ({"heuristic": lambda instance, lock=threading.Lock(): None}, "cannot be sent"),  # noqa: B008
        ({"heuristic": by_cluster, "method": "exact"}, "Leave them out"),
        ({"method": "exactt"}, 'Did you mean "exact"'),
        ({"cases": 0}, "more than 0"),
        ({"instances": []}, "one or more"),
    ],
)
def test_bad_usage(options, cause):
    with pytest.raises(tightgap.InputError, match=cause):
        tightgap.validate("ctsp", **options)


def test_shrinking_keeps_only_what_the_failure_needs():
    items = [str(number) for number in range(40)]
    assert list(shrink(items, lambda kept: {"3", "17", "38"} <= set(kept)))[-1] == ["3", "17", "38"]
    assert list(shrink(items[:6], lambda kept: len(kept) % 2 == 0 and {"0", "5"} <= set(kept)))[-1] == [
        "0",
        "5",
    ]
