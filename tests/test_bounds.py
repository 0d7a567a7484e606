"""On tiny random instances: bound <= brute force == exact <= every other method. `make soak` runs more."""

import math
import os
from importlib import import_module

import pytest

import tightgap
from tightgap.hybrid.problems import NAMES, problem_named

CASES = int(os.environ.get("TIGHTGAP_CASES", "30"))


def at_most(first, second):
    return first <= second or math.isclose(first, second, rel_tol=1e-8)


def assert_sound(instance, result, optimum):
    if optimum is None:
        assert result.status in ("infeasible", "unknown")
        return
    assert result.status != "infeasible"
    values = [objective.value for objective in result.objectives]
    for objective, best in zip(result.objectives, optimum, strict=True):
        assert at_most(objective.bound, best)
    if result.solution is not None:
        assert tightgap.check(instance, result).feasible
        assert at_most(optimum[0], values[0])
    if result.status == "optimal":
        assert values == pytest.approx(optimum, rel=1e-8, abs=0)


@pytest.mark.parametrize("problem", NAMES)
def test_no_method_beats_or_misjudges_brute_force(problem):
    oracle = import_module(f"oracles.{problem.replace('-', '_')}")
    others = [method for method in problem_named(problem).methods if method != "exact"]
    for seed in range(CASES):
        instance = oracle.tiny_instance(seed)
        optimum = oracle.brute_force(instance)
        exact = tightgap.solve(instance, method="exact", time_limit=120, threads=1)
        print(f"seed {seed}: brute force {optimum}, exact {exact.objectives}")
        assert exact.status == ("infeasible" if optimum is None else "optimal")
        assert_sound(instance, exact, optimum)
        method = others[seed % len(others)]
        limits = {"time_limit": 0.01} if seed // len(others) % 3 == 2 else {"iterations": 8, "time_limit": 60}
        try:
            result = tightgap.solve(instance, method=method, seed=seed, threads=1 + seed % 2, **limits)
        except tightgap.InputError:
            assert method in getattr(oracle, "REFUSALS", ())
        else:
            assert_sound(instance, result, optimum)
