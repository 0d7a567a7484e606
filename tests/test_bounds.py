"""The soak: random instances whose optimum, or one legal plan, is known. `make soak` runs many more.

| Family | Draws | Holds |
|---|---|---|
| tiny | Small, awkward instances | bound <= brute force == exact <= every other method |
| huge | One huge number among small ones | The same, but above `PROVABLE` a gap may stay open, with a note |
| shuffled | The rows in another order | The same optimum |
| forced | Caps so low that tiny cases take the paths of large ones | bound <= brute force <= every method |
| planted | 30 to 150 items round a legal plan | bound <= that plan |
"""

import math
import threading
from importlib import import_module

import pytest

import tightgap
from support import seed_blocks
from tightgap.core.errors import Infeasible
from tightgap.hybrid.engine.run import Run
from tightgap.hybrid.engine.supervisor import THREAD_NAME
from tightgap.hybrid.problems import problem_named

QUICK = 30
PROVABLE = 1e9
LIMITS = (
    {"iterations": 3, "time_limit": 60},
    {"time_limit": 0.01},
    {"iterations": 1, "time_limit": 60},
    {"iterations": 8, "time_limit": 60},
    {"time_limit": 0.03},
)
PLANTED_LIMITS = ({"time_limit": 0.05}, {"time_limit": 0.15}, {"time_limit": 0.4})


def close(first, second):
    """Whole numbers must be equal, and a huge term excuses no more than the rounding of a sum."""
    size = max(abs(first), abs(second))
    if size < 2**53 and float(first).is_integer() and float(second).is_integer():
        return first == second
    return abs(first - second) <= max(min(1e-8 * size, 2e-3), 1e-14 * size)


def differences(values, others):
    return [value - other for value, other in zip(values, others, strict=True) if not close(value, other)]


def checked_values(instance, result):
    verdict = tightgap.check(instance, result)
    assert verdict.feasible, f"an illegal plan: {verdict.violations[0]}"
    values = [objective.value for objective in result.objectives]
    assert not differences(values, verdict.values.values()), "the checker gives other values"
    return values


def assert_bounded(objectives, values):
    for objective, value in zip(objectives, values, strict=False):
        assert objective.bound <= value or close(objective.bound, value), (
            f"a bound above {value}: {objective}"
        )


def assert_sound(instance, result, optimum):
    if optimum is None:
        assert result.status in ("infeasible", "unknown"), "a plan where brute force has none"
        return
    assert result.status != "infeasible", f"falsely infeasible: {result.reason}"
    assert_bounded(result.objectives, optimum)
    if result.solution is None:
        return
    values = checked_values(instance, result)
    excess = differences(values, optimum)
    assert not excess or excess[0] > 0, f"{values} beats brute force's {optimum}"
    assert not excess or result.status != "optimal", f"{values} is called optimal, not {optimum}"


def assert_proved(instance, optimum):
    exact = tightgap.solve(instance, method="exact", time_limit=30, threads=1)
    assert_sound(instance, exact, optimum)
    if exact.status == "feasible" and max(optimum) >= PROVABLE:
        assert any("precision" in note for note in exact.notes), f"an unexplained gap: {exact.objectives}"
    else:
        assert exact.status in ("infeasible", "optimal"), f"exact proves nothing: {exact.objectives}"


def solve_in_turn(instance, seed, methods, limits):
    """Method, limit and threads cycle with the seed, each at its own pace. None if the method refuses."""
    turn, position = divmod(seed, len(methods))
    method = methods[position]
    try:
        return tightgap.solve(
            instance, method=method, seed=seed, threads=1 + turn % 2, **limits[turn % len(limits)]
        )
    except tightgap.InputError:
        if method not in getattr(oracle_of(instance.problem), "REFUSALS", ()):
            raise
        return None
    finally:
        for thread in threading.enumerate():
            if thread.name == THREAD_NAME:
                thread.join(120)
                thread.name = "reported"
                assert not thread.is_alive(), f"{method} still runs after its deadline"


def oracle_of(problem):
    return import_module(f"oracles.{problem.replace('-', '_')}")


def against_brute_force(instance, seed):
    """`exact`, then one other method."""
    optimum = oracle_of(instance.problem).brute_force(instance)
    assert_proved(instance, optimum)
    others = [method for method in problem_named(instance.problem).methods if method != "exact"]
    if result := solve_in_turn(instance, seed, others, LIMITS):
        assert_sound(instance, result, optimum)


def tiny(oracle, seed):
    against_brute_force(oracle.tiny_instance(seed), seed)


def huge(oracle, seed):
    against_brute_force(oracle.huge_instance(seed), seed)


def shuffled(oracle, seed):
    instance = oracle.tiny_instance(seed)
    assert_proved(oracle.shuffled(instance, seed), oracle.brute_force(instance))


def forced(oracle, seed):
    instance = (oracle.huge_instance if seed % 7 == 6 else oracle.tiny_instance)(seed)
    optimum = oracle.brute_force(instance)
    with pytest.MonkeyPatch.context() as monkeypatch:
        oracle.force(monkeypatch, seed)
        limits = [
            {"iterations": 40, "time_limit": 0.5},
            {"time_limit": 0.1},
            {"iterations": 5, "time_limit": 1},
        ]
        assert_sound(instance, solve_in_turn(instance, seed, ["exact", "hybrid"], limits), optimum)


def planted(oracle, seed):
    instance, plan = oracle.planted(seed)
    verdict = tightgap.check(instance, plan)
    assert verdict.feasible, f"the planted plan is illegal: {verdict.violations[0]}"
    known = list(verdict.values.values())
    methods = ["hybrid", "exact", *problem_named(instance.problem).methods]
    if not (result := solve_in_turn(instance, seed, methods, PLANTED_LIMITS)):
        return
    assert result.status != "infeasible", f"falsely infeasible: {result.reason}"
    values = checked_values(instance, result) if result.solution else [math.inf]
    # A later objective's bound holds only over the plans that are as good as ours on the first.
    assert_bounded(result.objectives, known if known[0] <= values[0] else known[:1])


def faults(problem, seeds, family=tiny):
    for seed in seeds:
        try:
            family(oracle_of(problem), seed)
        except Exception as error:
            yield f"seed {seed}: {type(error).__name__}: {str(error).partition(chr(10))[0]}"


def soak(problem, seeds, family):
    if len(seeds) == 1:
        family(oracle_of(problem), seeds[0])
    elif found := list(faults(problem, seeds, family)):
        pytest.fail("\n".join([*found, "TIGHTGAP_SEEDS=SEED shows one case's traceback."]), pytrace=False)


@pytest.mark.parametrize("seeds", seed_blocks(QUICK))
@pytest.mark.parametrize("family", [tiny, huge, shuffled, forced])
def test_no_method_beats_or_misjudges_brute_force(problem, family, seeds):
    soak(problem, seeds, family)


@pytest.mark.parametrize("seeds", seed_blocks(QUICK // 3))
def test_no_bound_exceeds_a_planted_plan(problem, seeds):
    soak(problem, seeds, planted)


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

    def boast(run, *plan):
        if run.best is None and honest(run, *plan):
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
    tiny(oracle_of("pdptw"), 5527)


def test_a_trip_of_no_length_never_slips_into_a_task():
    instance = oracle_of("vehicle-crew").tiny_instance(1611)
    for seed in (1611, *range(5)):
        result = tightgap.solve(instance, method="ils-vnd-btra", iterations=8, seed=seed, threads=1)
        assert tightgap.check(instance, result).feasible
