"""On tiny random instances: bound <= brute force == exact <= every other method. `make soak` runs more."""

import math
import threading
from importlib import import_module

import pytest

import tightgap
from support import seed_blocks
from tightgap.core.errors import Infeasible
from tightgap.hybrid.problems import problem_named
from tightgap.hybrid.run import Run
from tightgap.hybrid.supervisor import THREAD_NAME

QUICK = 30
LIMITS = (
    {"iterations": 3, "time_limit": 60},
    {"time_limit": 0.01},
    {"iterations": 1, "time_limit": 60},
    {"iterations": 8, "time_limit": 60},
    {"time_limit": 0.03},
)


def close(first, second):
    return math.isclose(first, second, rel_tol=1e-8)


def assert_sound(instance, result, optimum):
    if optimum is None:
        assert result.status in ("infeasible", "unknown"), "a plan where brute force has none"
        return
    assert result.status != "infeasible", f"falsely infeasible: {result.reason}"
    for objective, best in zip(result.objectives, optimum, strict=True):
        assert objective.bound <= best or close(objective.bound, best), f"a bound above {best}: {objective}"
    if result.solution is None:
        return
    verdict = tightgap.check(instance, result)
    assert verdict.feasible, f"an illegal plan: {verdict.violations[0]}"
    values = [objective.value for objective in result.objectives]
    assert all(map(close, values, verdict.values.values())), "the checker gives other values"
    differences = [
        value - best for value, best in zip(values, optimum, strict=True) if not close(value, best)
    ]
    assert not differences or differences[0] > 0, f"{values} beats brute force's {optimum}"
    assert not differences or result.status != "optimal", f"{values} is called optimal, not {optimum}"


def try_case(problem, seed):
    """`exact`, then one other method. Method, limit and threads cycle with the seed, each at its own pace."""
    oracle = import_module(f"oracles.{problem.replace('-', '_')}")
    instance = oracle.tiny_instance(seed)
    optimum = oracle.brute_force(instance)
    exact = tightgap.solve(instance, method="exact", time_limit=30, threads=1)
    assert_sound(instance, exact, optimum)
    assert exact.status in ("infeasible", "optimal"), f"exact proves nothing: {exact.objectives}"

    others = [method for method in problem_named(problem).methods if method != "exact"]
    turn, position = divmod(seed, len(others))
    method = others[position]
    try:
        result = tightgap.solve(
            instance, method=method, seed=seed, threads=1 + turn % 2, **LIMITS[turn % len(LIMITS)]
        )
    except tightgap.InputError:
        if method not in getattr(oracle, "REFUSALS", ()):
            raise
    else:
        assert_sound(instance, result, optimum)
    for thread in threading.enumerate():
        if thread.name == THREAD_NAME:
            thread.join(120)
            thread.name = "reported"
            assert not thread.is_alive(), f"{method} still runs after its deadline"


def faults(problem, seeds):
    for seed in seeds:
        try:
            try_case(problem, seed)
        except Exception as error:
            yield f"seed {seed}: {type(error).__name__}: {str(error).partition(chr(10))[0]}"


@pytest.mark.parametrize("seeds", seed_blocks(QUICK))
def test_no_method_beats_or_misjudges_brute_force(problem, seeds):
    if len(seeds) == 1:
        try_case(problem, seeds[0])
    elif found := list(faults(problem, seeds)):
        pytest.fail("\n".join([*found, "TIGHTGAP_SEEDS=SEED shows one case's traceback."]), pytrace=False)


def test_the_campaign_catches_bounds_one_percent_too_high(problem, monkeypatch):
    honest = Run.raise_bound
    monkeypatch.setattr(
        Run,
        "raise_bound",
        lambda run, name, value, *rest, **cap: honest(run, name, 1.01 * value, *rest, **cap),
    )
    assert any("above" in fault for fault in faults(problem, range(QUICK)))


@pytest.mark.parametrize("problem", ["crew", "pdptw"])
def test_the_campaign_catches_a_bound_that_the_run_itself_believes(problem, monkeypatch):
    """Declaring the first plan optimal ends the run before it can contradict itself: brute force must."""
    honest = Run.offer

    def boast(run, solution):
        if run.best is None and honest(run, solution):
            for name, value in zip(run.instance.objectives, run.values, strict=True):
                run.raise_bound(name, value, "wishful thinking")
        return False

    monkeypatch.setattr(Run, "offer", boast)
    assert any("AssertionError: a bound above" in fault for fault in faults(problem, range(10 * QUICK)))


def test_the_campaign_catches_a_false_proof_of_infeasibility(problem, monkeypatch):
    def give_up(run, *_, **__):
        raise Infeasible("no reason")

    monkeypatch.setattr(Run, "offer", give_up)
    assert any("falsely infeasible" in fault for fault in faults(problem, range(QUICK)))


def test_a_plan_one_tolerance_from_the_optimum_gives_way_to_it():
    try_case("pdptw", 5527)


def test_a_trip_of_no_length_never_slips_into_a_task():
    instance = import_module("oracles.vehicle_crew").tiny_instance(1611)
    for seed in (1611, *range(5)):
        result = tightgap.solve(instance, method="ils-vnd-btra", iterations=8, seed=seed, threads=1)
        assert tightgap.check(instance, result).feasible
