import json
import os
import signal

import pytest

import tightgap
from support import started, write_instance
from tightgap import Objective
from tightgap.hybrid.parallel.seeds import pooled, solve_seeds


def test_one_run_s_plan_meets_another_s_bound():
    planless = [Objective("length", None, 10, None, "LP")]
    assert pooled([planless, [Objective("length", 10, 5, 0.5, "tree")]]) == (
        1,
        [Objective("length", 10, 10, 0.0, "LP")],
    )


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_best_plan_and_bound_of_the_single_runs_are_kept(jobs):
    instance = tightgap.generate("ctsp", 300)
    options = {"method": "heuristic", "iterations": 1, "threads": 1}
    singles = [tightgap.solve(instance, seed=seed, **options) for seed in (4, 5, 6)]
    best = min(singles, key=lambda result: result.objectives[0].value)
    result = solve_seeds(instance, seeds=3, seed=4, jobs=jobs, **options)
    assert (result.seed, result.solution) == (best.seed, best.solution)
    assert result.objectives[0].bound == max(single.objectives[0].bound for single in singles)
    assert [run["seed"] for run in result.details["runs"]] == [4, 5, 6]


def test_a_proof_spares_the_other_seeds():
    result = solve_seeds(tightgap.generate("ctsp", 8), seeds=1000)
    assert (result.status, result.stop_reason, len(result.details["runs"])) == ("optimal", "gap closed", 1)


def test_ctrl_c_keeps_the_best_plan_of_runs_that_have_not_ended(tmp_path):
    instance = tightgap.generate("ctsp", 1000)
    source = write_instance(instance, tmp_path)
    with started("solve", "ctsp", *source, "--jobs", 2, "--time-limit", 600, "--json") as solve:
        next(line for line in solve.stderr if "best" in line and "best -" not in line)
        os.killpg(solve.pid, signal.SIGINT)
        document, log = solve.communicate(timeout=30)  # The workers hold the pipes too, so they have ended.
    assert (solve.returncode, "Traceback" in log) == (130, False)
    assert tightgap.check(instance, json.loads(document)).feasible
